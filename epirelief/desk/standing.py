"""Whether a plan is the latest word, and if not, why."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from data_contracts.ledger.journal import Journal
from data_contracts.wording import listed
from epirelief.desk.inputs import changed_at
from epirelief.desk.plan import OpenPlan
from epirelief.desk.state import Desk
from epirelief.desk.wording import long_day
from planner.errors import Refused

_COPIES = ("inputs/orders.csv", "inputs/purchase_orders.csv")
"""Decisions are copied to these."""


@dataclass(frozen=True)
class PlanStanding:
    state: Literal["none", "failed", "old", "behind", "current"]
    headline: str
    details: Sequence[str] = ()
    other: str | None = None
    """The version that the last run gave, if it is not this one."""


def standing(desk: Desk, plan: OpenPlan | None, journal: Journal) -> PlanStanding:
    try:
        due = desk.request.plan_date(None)
    except Refused as refusal:
        return PlanStanding("failed", "No plan can be made until the settings are mended.", refusal.faults)
    runs = filter(None, [desk.warehouse.last_run(), desk.replanner.failure])
    last = max(runs, key=lambda run: run.started_at, default=None)
    if last and last.faults:
        below = f" Below is the last good plan, for {long_day(plan.date)}." if plan else ""
        return PlanStanding("failed", f"The last run failed.{below}", last.faults)
    if plan is None:
        return PlanStanding("none", "There is no plan yet.")
    if plan.date < due:
        return PlanStanding("old", f"This plan is old. Today is {long_day(due)}.")
    made = last.version if last and last.version and desk.warehouse.has(last.version) else plan.version
    other = made if made != plan.version else None
    if other and desk.opened(other).date == plan.date:
        held = "An earlier plan was put back in force. It stays until a changed plan is made."
        return PlanStanding("behind", held, other=other)
    entries = entries_since(desk, plan, journal)
    news = [f"{entries:,} {'entry' if entries == 1 else 'entries'} in the ledger"] if entries else []
    if files := [file for file in _files_changed(desk, plan) if not (entries and file in _COPIES)]:
        news.append(f"changes to {listed(files, 3)}")
    if news:
        return PlanStanding(
            "behind", f"Since this plan: {', and '.join(news)}. Replan before you print.", other=other
        )
    return PlanStanding("current", "This plan is current.", other=other)


def _files_changed(desk: Desk, plan: OpenPlan) -> list[str]:
    """A file from a computer whose clock is ahead would otherwise count as changed after every run."""
    request, since = desk.request, _last_confirmed(desk, plan)
    return [name for name, time in changed_at(request).items() if since < time <= request.now]


def entries_since(desk: Desk, plan: OpenPlan, journal: Journal) -> int:
    """How many entries a new plan for the same day would follow, and this one does not."""
    rows = journal.entries
    rows = rows[(rows["recorded_at"] > _last_confirmed(desk, plan)) & (rows["known_on"] <= plan.day)]
    return rows["entry"][(rows["kind"] != "use") | (rows["counted_on"] < plan.day)].nunique()


def _last_confirmed(desk: Desk, plan: OpenPlan) -> dt.datetime:
    last = desk.warehouse.last_run()
    return last.started_at if last and last.version == plan.version else plan.published_at
