"""Plans each scenario beside the base plan, and compares them."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from data_contracts.estimates import reads_alike
from data_contracts.tables.studies import SCENARIO_RESULTS
from data_contracts.wording import shown, suggestion
from planner.errors import Refused
from tasks.job import Job
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import reused
from tasks.stages.ingest import read_and_validate
from tasks.stages.pipeline import Planned, plan_day
from tasks.stages.publish import publish
from tasks.stages.scenario_faults import naming, require_possible
from warehouse.identity import digest


def run_scenarios(
    request: Request, runner: Runner, date: dt.date | None = None, names: Sequence[str] = ()
) -> pd.DataFrame:
    """Publishes a version for the base and each scenario named, or all, and returns the comparison."""
    base, warehouse, date = request.settings(), request.warehouse, request.plan_date(date)
    if not base.scenarios:
        raise Refused(
            "epirelief.toml has no scenario. Add one, such as [scenarios.surge] with scale.demand = 1.3."
        )
    require_scenarios(request, names)
    with warehouse.writing():
        reading = read_and_validate(request, base, runner, warehouse)
        jobs = [Job.of(reading, base, date, warehouse)]
        for name in names or base.scenarios:
            settings = request.settings(name)
            with naming(name):
                theirs = (
                    reading if reads_alike(settings, base) else read_and_validate(request, settings, runner)
                )
            jobs.append(Job.of(theirs, settings, date, warehouse, name))
        require_possible({job.scenario: job.day for job in jobs})
        new = [job for job in jobs if not reused(job, warehouse)]
        for job, planned in zip(new, runner.spread(_plan, new), strict=True):
            runner.stage(publish)(job, planned, warehouse)

        rows = []
        for version, _ in (job.identity for job in jobs):
            tables = warehouse.read(version)
            by_item = tables["balances"].groupby("item")[["served", "demand"]].sum()
            fill_rate = (by_item["served"] / by_item["demand"]).mean()
            rows.append(tables["plans"].assign(version=version, fill_rate=fill_rate))
        comparison = SCENARIO_RESULTS.conform(pd.concat(rows, ignore_index=True))
        warehouse.record(
            f"scenarios-{date:%Y%m%d}-{digest(list(comparison['version']))[:10]}",
            {SCENARIO_RESULTS.name: comparison},
        )
    return comparison


def require_scenarios(request: Request, names: Sequence[str]) -> None:
    known = request.settings().scenarios
    for name in names:
        if name not in known:
            raise Refused(f"epirelief.toml has no scenario {shown(name)}.{suggestion(name, known)}")


def _plan(job: Job) -> Planned:
    with naming(job.scenario):
        return plan_day(job.day, job.carried, Runner())
