"""An invented country of 300 hospitals and 10 items: planned by region, beside the whole model's optimum."""

import datetime as dt
import time

from benchmarks.country import country
from data_contracts.settings import Settings
from planner.network.solve.assembled import Assembled
from planner.network.solve.highs import Relaxation
from planner.network.solve.plan import allocate_network, begin_bound, stow_network, with_bound
from tasks.day import Day
from tasks.processes import Processes
from tasks.runner import DirectRunner, Runner
from tasks.stages.allocate import situation_of
from tasks.stages.pipeline import Carried, assess

DATE = dt.date(2020, 6, 25)


def main() -> None:
    settings = Settings()
    morning = assess(Day(DATE, settings, country(300, 10, settings.plan.horizon_days, DATE)), Runner())
    situation = situation_of(morning.day, morning.outlook, morning.needs, Carried({}).earlier)
    network, pricing = situation.network, situation.pricing()

    print("| Method | Seconds | Priced shortage | Below the plan by |\n|---|--:|--:|--:|")
    started = time.perf_counter()
    with DirectRunner(Processes()) as runner:
        early = begin_bound(network, pricing, runner.elsewhere)
        allocated = allocate_network(network, pricing)
        plan, *_ = with_bound(allocated, stow_network(allocated, runner.spread), runner.spread, early)
    seconds = time.perf_counter() - started
    print(f"| By region, in whole vehicles and packs | {seconds:.0f} | {plan.objective:.3f} | |")
    print(f"| Its published bound | | {plan.bound:.3f} | {plan.gap:.1%} |", flush=True)

    started, whole = time.perf_counter(), Assembled(network, pricing)
    relaxation, shortage = Relaxation(whole.matrix), whole.objectives[0]
    relaxation.minimise(shortage.costs)
    least, seconds = shortage.at(relaxation.values), time.perf_counter() - started
    print(
        f"| The whole model, in fractions | {seconds:.0f} | {least:.3f} | {1 - least / plan.objective:.1%} |"
    )


if __name__ == "__main__":
    main()
