"""A 300-site, 10-item, 14-day allocation: region by region, and the same model handed whole to HiGHS."""

import datetime as dt
import time
from functools import partial

import highspy
import numpy as np

from benchmarks.country import country
from data_contracts.settings import Settings
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Network
from planner.network.solve.allocate import allocate
from planner.network.solve.assembled import Assembled
from planner.network.solve.regions import allocate_to_regions, stow_by_region
from tasks.day import Day
from tasks.processes import Processes
from tasks.runner import DirectRunner, Runner
from tasks.stages.allocate import situation_of
from tasks.stages.pipeline import Carried, assess

DATE = dt.date(2020, 6, 25)
PATIENCE_SECONDS = 180.0


def allocation_problem(sites: int = 300, items: int = 10) -> tuple[Network, Pricing]:
    """With no firm day, so that both sides solve a linear programme."""
    settings = Settings()
    settings = settings.model_copy(update={"plan": settings.plan.model_copy(update={"firm_days": 0})})
    day = Day(DATE, settings, country(sites, items, settings.plan.horizon_days, DATE))
    morning = assess(day, Runner())
    problem = situation_of(morning.day, morning.outlook, morning.needs, Carried({}).earlier)
    return problem.network, problem.pricing()


def whole(network: Network, pricing: Pricing) -> tuple[float, float | None]:
    """The seconds and the objective, solving for the same goals in turn as each region does."""
    started = time.perf_counter()
    least = allocate(network, pricing).solves[0].objective
    return time.perf_counter() - started, least


def shortage_only(network: Network, pricing: Pricing, method: str) -> tuple[float, float | None]:
    """The same with cost left out, and the objective only if it ends."""
    started = time.perf_counter()
    assembled = Assembled(network, pricing)
    matrix, costs = assembled.matrix, assembled.objectives[0].costs * assembled.matrix.unit
    highs, _ = matrix.load(matrix.unit, whole=False)
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / costs.max())
    highs.setOptionValue("solver", method)
    highs.setOptionValue("time_limit", PATIENCE_SECONDS)
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return time.perf_counter() - started, highs.getObjectiveValue() * costs.max() if solved else None


def main() -> None:
    network, pricing = allocation_problem()
    started = time.perf_counter()
    with DirectRunner(Processes()) as runner:
        ours = stow_by_region(allocate_to_regions(network, pricing), runner.spread).solves[0]
    seconds = time.perf_counter() - started
    print("| Method | Seconds | Priced shortage | By region is |\n|---|---|---|---|")
    print(f"| By region | {seconds:.1f} | {ours.objective:.4f} (its own bound: {ours.bound:.4f}) | |")
    baselines = {
        "Whole": partial(whole, network, pricing),
        "Whole, shortage only, dual simplex": partial(shortage_only, network, pricing, "simplex"),
        "Whole, shortage only, interior point": partial(shortage_only, network, pricing, "ipm"),
    }
    for name, baseline in baselines.items():
        theirs, least = baseline()
        verdict = f"not ended | more than {theirs / seconds:.1f} times faster"
        if least is not None:
            verdict = (
                f"{least:.4f} | {theirs / seconds:.1f} times faster, {ours.objective / least - 1:.2%} above"
            )
        print(f"| {name} | {theirs:.1f} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
