"""When sites begin to run short. A shortage today calls for other action than one in ten days."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

from data_contracts.wording import counted


@dataclass(frozen=True)
class Onset:
    today: int = 0
    """How many sites are short today."""
    later: int = 0
    """How many more are short on a later day."""
    next: dt.date | None = None
    """The first of those days."""
    wait: str = ""
    """How far off it is, such as "in 10 days"."""

    @classmethod
    def of(cls, first_days: "pd.Series[pd.Timestamp]", date: dt.date) -> "Onset":
        later = first_days[first_days > pd.Timestamp(date)]
        if later.empty:
            return cls(len(first_days))
        first = later.min().date()
        wait = "tomorrow" if (days := (first - date).days) == 1 else f"in {days} days"
        return cls(len(first_days) - len(later), len(later), first, wait)

    @property
    def sites(self) -> int:
        return self.today + self.later

    @property
    def sentence(self) -> str:
        if not self.sites:
            return "No site runs short."
        today = f"Short today: {counted(self.today, 'site') if self.today else 'no site'}."
        later = f" Short later: {counted(self.later, 'site')}, the first {self.wait}, on {self.next}."
        return today + later * bool(self.later)
