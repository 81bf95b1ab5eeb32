"""Simulates 3,000 invented areas at once, beside SciPy's `solve_ivp` area by area."""

import time

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from data_contracts.tables.surveillance import AREAS
from planner.epidemic.compartments import Seir
from planner.epidemic.disease import Disease
from planner.epidemic.settings import EpidemicSettings
from planner.epidemic.simulate import simulate
from planner.records import Floats

COUNT, DAYS = 3_000, 60
SETTINGS = EpidemicSettings()


def area_by_area(start: Floats, transmission: Floats, population: Floats, tolerance: float) -> Floats:
    """The ill on the last day."""
    onset, cure = 1 / SETTINGS.incubation_days, 1 / SETTINGS.infectious_days
    death, turnover = SETTINGS.death_rate, SETTINGS.natural_death_rate

    def slope(_: float, state: Floats, rate: float, people: float) -> list[float]:
        susceptible, exposed, ill, recovered = state
        infected = rate * susceptible * ill / people
        return [
            turnover * (people - susceptible) - infected,
            infected - (onset + turnover) * exposed,
            onset * exposed - (cure + death + turnover) * ill,
            cure * ill - turnover * recovered,
        ]

    areas = zip(start[:4].T, transmission, population, strict=True)
    return np.array(
        [solve_ivp(slope, (0, DAYS), state, args=rest, rtol=tolerance).y[2, -1] for state, *rest in areas]
    )


def main() -> None:
    generator = np.random.default_rng(0)
    population, transmission = generator.uniform(1e4, 5e6, COUNT), generator.uniform(0.03, 0.4, COUNT)
    areas = AREAS.conform(pd.DataFrame({"area": np.arange(COUNT), "population": population}))
    model = Seir(Disease.of(areas, SETTINGS, vulnerable_share=0))
    onsets = generator.uniform(1, 50, (1, 1, COUNT))
    start = model.start(onsets, 8 * onsets, 0 * onsets)

    began = time.process_time()
    ill = simulate(model, start, np.broadcast_to(transmission, (DAYS, 1, 1, COUNT)))[0][2, 0, 0]
    ours = time.process_time() - began
    began = time.process_time()
    default = area_by_area(start[:, 0, 0], transmission, population, 1e-3)
    theirs = time.process_time() - began
    exact = area_by_area(start[:, 0, 0], transmission, population, 1e-9)

    print("| Figure | epirelief | `solve_ivp`, area by area | Ratio |\n|---|---|---|---|")
    print(f"| CPU seconds for {COUNT:,} areas | {ours:.3f} | {theirs:.2f} | {theirs / ours:.0f}× faster |")
    mine, scipys = (np.abs(values / exact - 1).max() for values in (ill, default))
    print(f"| Largest relative error | {mine:.1e} | {scipys:.1e} | {scipys / mine:.0f}× smaller |")


if __name__ == "__main__":
    main()
