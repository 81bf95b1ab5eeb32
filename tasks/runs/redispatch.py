"""Plans today's rounds again after the fleet has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from data_contracts.wording import listed
from planner.errors import Refused
from planner.records import Check
from tasks.job import Job
from tasks.last_mile.rounds import with_fleet_change
from tasks.last_mile.routes import route_catalogue
from tasks.request import Request
from tasks.runner import Runner, log
from tasks.runs.daily import Result, carry_out
from warehouse import Draft, Warehouse


def run_redispatch(
    request: Request,
    runner: Runner,
    minute: float,
    joins: Sequence[str] = (),
    drops_out: Sequence[str] = (),
    site: str | None = None,
    capacity_kg: float | None = None,
    capacity_m3: float | None = None,
    cold: bool = False,
) -> Result:
    """Plans the rounds of the version in force again from `minute`. All else of its first day stays."""
    warehouse = request.warehouse
    warehouse.resolve("current")
    if request.overrides:
        log.warning("A replan keeps the settings of the version in force, so overrides are not applied.")
    with warehouse.writing():
        in_force = warehouse.recall(warehouse.resolve("current"))
        if in_force.inputs["vehicles"].empty:
            raise Refused(
                f"Version {in_force.version} has no last-mile fleet. Add the vehicles and roads tables."
            )
        job = Job.again(in_force, route_catalogue(in_force.inputs, in_force.settings, warehouse))
        joiner = site, capacity_kg, capacity_m3, cold
        settings = with_fleet_change(in_force.settings, minute, joins, drops_out, *joiner)
        job = replace(
            job,
            day=replace(job.day, settings=settings),
            carried=replace(job.carried, under_way=in_force.tables),
            checks=[*job.checks, *_decisions_unseen(in_force, warehouse)],
        )
        return carry_out(job, warehouse, runner)


def _decisions_unseen(plan: Draft, warehouse: Warehouse) -> Iterator[Check]:
    """A replan keeps the loads of the version in force, so it cannot follow a later cut."""
    rows = warehouse.journal().entries
    rows = rows[(rows["kind"] == "order") & (rows["version"] == plan.version)]
    rows = rows[rows["departs"] == pd.Timestamp(plan.date)].drop_duplicates(["order", "item"], keep="last")
    differs = (rows["action"] == "change") | ((rows["approved"] - rows["planned_quantity"]).abs() > 1e-6)
    if orders := list(rows["order"][differs & (rows["status"] != "cancelled")]):
        message = (
            f"These orders were changed or rejected after the day was planned: {listed(orders)}. The rounds "
            "still show the old quantities. Load what was decided, or plan again with `epirelief run`."
        )
        yield Check("orders", "decisions_unseen", "warning", len(orders), message)
