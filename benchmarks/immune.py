"""The immune algorithm beside the exact solver, on `hubei_mutual_aid`: `python -m benchmarks.immune`.

Both plan through the whole pipeline, and the audit checks every plan.
"""

import time
from statistics import median
from typing import NamedTuple

from data_contracts.as_of import as_of
from data_contracts.workspace import load_settings, read_inputs
from epirelief import examples
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner
from tasks.stages.pipeline import Carried, plan_day

WORKSPACE = examples.FOLDER / "hubei_mutual_aid"
SEEDS = range(10)


class Run(NamedTuple):
    cost: float
    shortage: float
    cpu_seconds: float


def run(scenario: str | None, *overrides: str) -> Run:
    settings = load_settings(WORKSPACE, overrides, scenario)
    assert settings.plan.date
    day = Day(
        settings.plan.date, settings, as_of(read_inputs(WORKSPACE, settings).tables, settings.plan.date)
    )
    carried = Carried(build_catalogue(day.inputs, settings))
    started = time.process_time()
    planned = plan_day(day, carried, Runner())
    seconds = time.process_time() - started
    audit(planned.morning, planned.tables)
    totals = planned.tables["plans"]
    return Run(float(totals["total_cost"].iloc[0]), float(totals["total_shortage"].iloc[0]), seconds)


def main() -> None:
    print(
        "| Scenario | Exact cost | Exact CPU seconds | Immune cost, median | Above exact, median (range) "
        "| Immune CPU seconds, median | Seeds with more shortage |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for scenario in (None, *load_settings(WORKSPACE).scenarios):
        exact = run(scenario)
        runs = [run(scenario, "plan.solver=immune", f"plan.seed={seed}") for seed in SEEDS]
        above = [found.cost / exact.cost - 1 for found in runs]
        cells = (
            scenario or "base",
            f"{exact.cost:,.0f}",
            f"{exact.cpu_seconds:.1f}",
            f"{median(found.cost for found in runs):,.0f}",
            f"{median(above):.1%} ({min(above):.1%} to {max(above):.1%})",
            f"{median(found.cpu_seconds for found in runs):.1f}",
            f"{sum(found.shortage > exact.shortage + 1e-6 for found in runs)} of {len(runs)}",
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
