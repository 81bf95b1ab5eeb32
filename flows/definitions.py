"""The Prefect flows. Their parameters are flat, and their docstrings label the run form."""

import datetime as dt
from collections.abc import Sequence

from flows.entries import approve, change, count, receive, reject, rollback, undo, use
from flows.form import Ended, Name, with_form
from flows.orchestration import orchestrate
from planner.network.policies import PolicyName
from tasks.operations import backtest as backtests
from tasks.operations import comparisons, planning

__all__ = ["approve", "change", "count", "receive", "reject", "rollback", "undo", "use"]
"""The flows that are defined elsewhere, and deployed from here like the rest."""


@with_form
def daily(
    workspace: str, date: dt.date | None = None, warehouse: str = "", overrides: Sequence[str] = ()
) -> Ended:
    """Plan one day, from reading the inputs to publishing the plan.

    Args:
        date: The day to plan. By default plan.date, else the day for which the run is scheduled.
    """
    return orchestrate(planning.daily, workspace, warehouse, overrides, date)


@with_form
def redispatch(
    workspace: str,
    minute: float,
    joins: Sequence[Name] = (),
    drops_out: Sequence[Name] = (),
    site: Name = "",
    capacity_kg: float | None = None,
    warehouse: str = "",
    overrides: Sequence[str] = (),
    capacity_m3: float | None = None,
    cold: bool = False,
) -> Ended:
    """Plan today's remaining rounds again after vehicles join or drop out.

    Args:
        minute: The minute of the shift at which the fleet changes. Rounds that have started stay.
        joins: Vehicles that join.
        drops_out: Vehicles that drop out.
        site: The centre of a joining vehicle that is not in the vehicles table.
        capacity_kg: The capacity of such a vehicle.
        capacity_m3: The volume that it carries, if that is a limit.
        cold: Whether it can carry cold items.
    """
    changes = joins, drops_out, site or None, capacity_kg, capacity_m3, cold
    return orchestrate(planning.redispatch, workspace, warehouse, overrides, minute, *changes)


@with_form
def ingest(workspace: str, warehouse: str = "", overrides: Sequence[str] = ()) -> Ended:
    """Read, validate and store the inputs without planning."""
    return orchestrate(planning.ingest, workspace, warehouse, overrides)


@with_form
def routes(workspace: str, warehouse: str = "", overrides: Sequence[str] = ()) -> Ended:
    """Prepare the catalogue of last-mile tours ahead of an emergency."""
    return orchestrate(planning.routes, workspace, warehouse, overrides)


@with_form
def backfill(
    workspace: str, first: dt.date, last: dt.date, warehouse: str = "", overrides: Sequence[str] = ()
) -> Ended:
    """Publish a plan for each date, with what was known on that date. Run it again to resume.

    Args:
        first: The first date to plan.
        last: The last date to plan.
    """
    return orchestrate(planning.backfill, workspace, warehouse, overrides, first, last)


@with_form
def backtest(
    workspace: str,
    first: dt.date,
    last: dt.date,
    every: int = 7,
    out: str = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
    of: backtests.Subject = "cases",
    hub_dates: bool = False,
) -> Ended:
    """Forecast as of past dates, and score each model against what followed.

    Args:
        first: The first date to forecast from.
        last: The last date to forecast from.
        every: Days between forecasts.
        out: A CSV or Parquet file for the forecasts, in hubverse shape. A bare name goes in the workspace.
        of: What to forecast: weekly cases, or each site's daily use of each item.
        hub_dates: Date the file as forecast hubs do: target_end_date is reference_date + 7 × horizon.
    """
    return orchestrate(
        backtests.backtest, workspace, warehouse, overrides, first, last, every, out, of, hub_dates
    )


@with_form
def replay(
    workspace: str,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[Name] = (),
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Plan, carry out and score past days under each policy, beside perfect foresight.

    Args:
        first: The first day to replay.
        last: The last day to replay.
        policies: By default, the workspace's policy, min_max and pro_rata.
        scenarios: By default, base alone.
    """
    return orchestrate(comparisons.replay, workspace, warehouse, overrides, first, last, policies, scenarios)


@with_form
def scenarios(
    workspace: str,
    date: dt.date | None = None,
    names: Sequence[Name] = (),
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Plan each scenario beside the base plan, and compare cost, shortage and fairness.

    Args:
        date: The day to plan. By default plan.date, else the day for which the run is scheduled.
        names: The scenarios to plan. By default, all.
    """
    return orchestrate(comparisons.scenarios, workspace, warehouse, overrides, date, names)
