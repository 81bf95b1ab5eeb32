"""The Python API. Each function runs the same stages as the commands do, without Prefect."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path

import pandas as pd

from data_contracts.tables import PUBLISHED
from epirelief.results import Checked, Forecast, Plan
from planner.demand.needs import LEVELS
from planner.errors import Refused
from planner.network.explain.frames import by_cell
from tasks.audit import audit
from tasks.job import Job
from tasks.processes import Processes
from tasks.request import Request
from tasks.runner import DirectRunner
from tasks.runs.check import run_check
from tasks.runs.daily import run_daily
from tasks.stages.ingest import read_and_validate
from tasks.stages.pipeline import Planned, assess, gather, plan_day
from tasks.stages.publish import published_tables
from tasks.studies.scenarios import require_scenarios
from warehouse.log import BASE

Folder = str | PathLike[str]
Workspace = Folder | Mapping[str, pd.DataFrame]

_LEVELS = {"low": 0.1, "median": 0.5, "high": 0.9}


def plan(
    workspace: Workspace,
    date: dt.date | str | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    scenario: str | None = None,
    warehouse: Folder | None = None,
) -> Plan:
    """Plans one day and audits the plan. Nothing is written.

    Args:
        workspace: A workspace folder, or a DataFrame for each input table by its name.
        date: The day to plan, as a date or "YYYY-MM-DD". By default `plan.date`, else today.
        overrides: Settings that replace the workspace's, such as {"plan.policy": "urgency"}.
        scenario: One of the workspace's scenarios, to plan in place of the base.
        warehouse: Where earlier plans are read from. By default, the workspace's own, if it has one.

    Raises:
        Refused: The inputs or settings cannot be used. Its `faults` lists each fault.
    """
    request = _request(workspace, overrides, warehouse)
    with _runner(request) as runner:
        job = _job(request, runner, date, scenario)
        planned = plan_day(job.day, job.carried, runner)
    audit(planned.morning, planned.tables)
    return Plan(job.day.date, published_tables(job, planned))


def forecast(
    workspace: Workspace,
    date: dt.date | str | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
) -> Forecast:
    """Forecasts cases and demand without planning any supplies. Nothing is written.

    Args:
        workspace: A workspace folder, or a DataFrame for each input table by its name.
        date: The first day to forecast, as a date or "YYYY-MM-DD". By default `plan.date`, else today.
        overrides: Settings that replace the workspace's, such as {"plan.policy": "urgency"}.

    Raises:
        Refused: The inputs or settings cannot be used. Its `faults` lists each fault.
    """
    request = _request(workspace, overrides)
    with _runner(request) as runner:
        job = _job(request, runner, date)
        morning = assess(job.day, runner)
    tables = published_tables(job, Planned(morning.day, gather(morning.outputs)))
    needs, dates = morning.needs, pd.date_range(job.day.date, periods=job.day.settings.plan.horizon_days)
    levels = {name: needs.quantiles[LEVELS.index(level)] for name, level in _LEVELS.items()}
    demand = by_cell(dates, needs.sites, needs.items, planned=needs.planned, **levels)
    return Forecast(
        job.day.date,
        tables["forecasts"],
        tables["parameters"],
        demand,
        tables["checks"],
        job.day.settings.notice,
    )


def check(
    workspace: Workspace,
    date: dt.date | str | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
) -> Checked:
    """Reads and validates the inputs. Nothing is written.

    Args:
        workspace: A workspace folder, or a DataFrame for each input table by its name.
        date: The day to check them for, as a date or "YYYY-MM-DD". By default `plan.date`, else today.
        overrides: Settings that replace the workspace's, such as {"plan.policy": "urgency"}.

    Raises:
        Refused: The inputs or settings cannot be used. Its `faults` lists each fault.
    """
    request = _request(workspace, overrides)
    day = request.plan_date(_as_date(date))
    with _runner(request) as runner:
        reading, _ = run_check(request, runner, day)
    checks = PUBLISHED["checks"].conform([{**asdict(one), "stage": "validate"} for one in reading.checks])
    return Checked(day, {name: rows for name, rows in reading.tables.items() if len(rows)}, checks)


def run(
    workspace: Workspace,
    date: dt.date | str | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    warehouse: Folder | None = None,
) -> Plan:
    """Plans one day and publishes the plan, as `epirelief run --direct` does.

    Args:
        workspace: A workspace folder, or a DataFrame for each input table by its name.
        date: The day to plan, as a date or "YYYY-MM-DD". By default `plan.date`, else today.
        overrides: Settings that replace the workspace's, such as {"plan.policy": "urgency"}.
        warehouse: Where plans are kept. By default, the workspace's own. DataFrames need one.

    Raises:
        Refused: The inputs or settings cannot be used. Its `faults` lists each fault.
        Failure: The plan could not be made or stored. The last good one stays in force.
    """
    if isinstance(workspace, Mapping) and warehouse is None:
        raise Refused('DataFrames have no warehouse to publish to. Name a folder, as in warehouse="plans".')
    request = _request(workspace, overrides, warehouse)
    with _runner(request) as runner:
        version = run_daily(request, runner, _as_date(date)).version
    tables = request.warehouse.read(version)
    return Plan(tables["plans"]["plan_date"].iloc[0].date(), tables, version)


def _request(
    workspace: Workspace, overrides: Mapping[str, object] | None, warehouse: Folder | None = None
) -> Request:
    folder = None if warehouse is None else Path(warehouse).expanduser()
    if isinstance(workspace, Mapping):
        return Request(Path(), folder, overrides or {}, frames=workspace)
    return Request(Path(workspace).expanduser(), folder, overrides or {})


def _runner(request: Request) -> DirectRunner:
    return DirectRunner(Processes(request.settings().compute.workers))


def _job(
    request: Request, runner: DirectRunner, date: dt.date | str | None, scenario: str | None = None
) -> Job:
    scenario = None if scenario == BASE else scenario
    require_scenarios(request, [scenario] if scenario else [])
    settings, day = request.settings(scenario), request.plan_date(_as_date(date))
    has_warehouse = request.frames is None or request.warehouse_folder
    reading = read_and_validate(request, settings, runner)
    return Job.of(reading, settings, day, request.warehouse if has_warehouse else None, scenario or BASE)


def _as_date(date: dt.date | str | None) -> dt.date | None:
    if isinstance(date, dt.datetime):
        return date.date()
    try:
        return date if date is None or isinstance(date, dt.date) else dt.date.fromisoformat(str(date))
    except ValueError:
        raise Refused(f"date: {date!r} is not a date. Write it as YYYY-MM-DD.") from None
