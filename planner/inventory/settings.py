"""The `[ledger]` settings."""

import datetime as dt
from typing import Literal

from pydantic import Field

from planner.section import Section


class LedgerSettings(Section):
    """How counts, purchases and expiry are followed from day to day."""

    lots_counted_apart: bool = False
    """Whether a count replaces only the lots that it names. Then count a lot as 0 when it is used up."""
    budget_period: Literal["week", "month", "quarter", "year"] | None = None
    """Makes `plan.purchase_budget` cover this calendar period. What was ordered in it counts against it."""
    budget_from: dt.date | None = None
    """Makes `plan.purchase_budget` cover all that is ordered from this day on."""
    expiry_warning_days: int = Field(90, ge=0, le=3650)
    """How far ahead `expiries` looks, if that is past the horizon."""

    def budget_start(self, date: dt.date) -> dt.date | None:
        """The first day whose purchases count against the budget of `date`, if there is a period."""
        starts = {
            "week": date - dt.timedelta(date.weekday()),
            "month": date.replace(day=1),
            "quarter": date.replace(month=date.month - (date.month - 1) % 3, day=1),
            "year": date.replace(month=1, day=1),
            None: None,
        }
        return max(filter(None, (starts[self.budget_period], self.budget_from)), default=None)
