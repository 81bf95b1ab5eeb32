"""Who runs short, when and why."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tasks.report import summary
from tasks.report.briefing import text
from tasks.report.names import Names, day
from tasks.report.onset import Onset
from warehouse import Draft

_MOST_SITES = 30
_SHADES = (0, 0.1, 0.5)
"""A day is one shade darker for each of these that its unmet share exceeds."""


@dataclass(frozen=True)
class ShortSite:
    name: str
    shades: list[int]
    served: str


@dataclass(frozen=True)
class Shortages:
    by_cause: dict[tuple[str, str], list[ShortSite]]
    """The sites that first run short on the same day for the same reason, the soonest first."""
    shown: int
    onset: Onset
    with_demand: int


def shortages(plan: Draft, names: Names) -> Shortages:
    balances, date = plan.tables["balances"], pd.Timestamp(plan.date)
    with_demand = balances["site"][balances["demand"] > 0].nunique()
    if not (balances["shortage"] > 0).any():
        return Shortages({}, 0, Onset(), with_demand)
    rows = summary.running_short(plan.tables)
    shown = rows.head(_MOST_SITES)
    ledger = balances[balances["site"].isin(shown["site"])]
    unmet = (ledger["shortage"] / ledger["demand"]).groupby([ledger["site"], ledger["date"]]).max().fillna(0)
    by_cause: dict[tuple[str, str], list[ShortSite]] = {}
    for site, start, served, why in shown.itertuples(index=False):
        cause = "today" if start == date else day(start), names.within(text(why))
        shades = np.searchsorted(_SHADES, unmet[site].to_numpy()).tolist()
        by_cause.setdefault(cause, []).append(ShortSite(names[site], shades, served))
    return Shortages(by_cause, len(shown), Onset.of(rows["from"], plan.date), with_demand)
