"""The daily run, for one date or for each of many."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from planner.errors import faults_of
from tasks.job import Job
from tasks.request import Request, dates_between
from tasks.runner import Runner, log
from tasks.stages.ingest import Settle, validating
from tasks.stages.pipeline import plan_day
from tasks.stages.publish import publish
from warehouse import Warehouse
from warehouse.last_run import LastRun


@dataclass(frozen=True)
class Result:
    version: str
    outcome: Literal["published", "unchanged", "restored"]


def run_daily(request: Request, runner: Runner, date: dt.date | None = None) -> Result:
    """It notes how it ended, so that the desk can say whether the plan in force is the latest word."""
    date, warehouse = request.plan_date(date), request.warehouse
    with warehouse.reserved():
        started = dt.datetime.now(dt.UTC)
        try:
            [result] = run_backfill(request, runner, date, date)
        except Exception as error:
            warehouse.note_run(LastRun(started_at=started, faults=faults_of(error)))
            raise
        warehouse.note_run(LastRun(started_at=started, version=result.version))
    return result


def run_backfill(request: Request, runner: Runner, first: dt.date, last: dt.date) -> list[Result]:
    """One plan for each date, as of that date. Dates that are done already are reused, so it resumes."""
    settings, warehouse, results = request.settings(), request.warehouse, []
    dates = dates_between(first, last)
    # Held from reading to publishing, or a slow run on old inputs could overtake one on new inputs.
    with warehouse.reserved(), validating(request, settings, runner, warehouse) as (reading, settle):
        for date in dates:
            results.append(carry_out(Job.of(reading, settings, date, warehouse), warehouse, runner, settle))
            if len(dates) > 1:
                log.info("%s: %s (%d of %d)", date, results[-1].outcome, len(results), len(dates))
    return results


def carry_out(job: Job, warehouse: Warehouse, runner: Runner, settle: Settle = lambda: None) -> Result:
    if warehouse.has(job.identity[0]):
        settle()
    if before := reused(job, warehouse):
        return before
    planned = plan_day(job.day, job.carried, runner)
    return Result(runner.stage(publish)(job, planned, warehouse, settle), "published")


def reused(job: Job, warehouse: Warehouse) -> Result | None:
    """The version that this job made before, if any."""
    version, _ = job.identity
    if not warehouse.has(version):
        return None
    return Result(version, "restored" if warehouse.reuse(version) else "unchanged")
