"""What an epidemic uses in each area, and which sites that falls to."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.epidemic.reports import Flags, Whole
from planner.epidemic.states import STATES, Caseload
from planner.records import Floats, Tables


def usage(caseload: Caseload, item: "pd.Series[float]") -> Floats:
    """[..., area, day]: units of one item, which are linear in the epidemic's state."""
    units = item["per_new_case"] * caseload.recent(item["days_of_use"])
    for state in STATES:
        if rate := item[f"per_{state}"]:
            units += rate * caseload.states[state]
    return units


@dataclass(frozen=True)
class Catchments:
    """The area that each site serves, and its share of that area's demand."""

    area: Whole
    share: Floats

    @classmethod
    def of(cls, inputs: Tables) -> "Catchments":
        sites = inputs["sites"]
        area = pd.Index(inputs["areas"]["area"]).get_indexer(sites["area"])
        given = sites["demand_share"]
        splits = given.isna() & sites["kind"].isin(["depot", "hospital"])
        rest = (1 - given.groupby(area).transform("sum")).clip(lower=0)
        share = given.fillna((rest / splits.groupby(area).transform("sum")).where(splits, 0))
        return cls(area, np.where(area >= 0, share, 0))

    def to_sites(self, by_area: Floats) -> Floats:
        """From [..., area, item, day] to [..., site, item, day]."""
        return by_area[..., self.area, :, :] * self.share[:, None, None]


def places(ids: "pd.Series[str]", table: pd.DataFrame) -> Whole:
    """The row of the table that each id names."""
    codes, distinct = ids.factorize(use_na_sentinel=False)  # Looking up text is slow, so each is sought once.
    return np.asarray(pd.Index(table[str(ids.name)]).get_indexer(distinct)[codes])


def given_demand(inputs: Tables, first: dt.date, days: int) -> tuple[Flags, Floats]:
    """[site, item, 1]: which pairs have `demand` rows; and [site, item, day]: those rows, else zero."""
    rows, sites, items = inputs["demand"], inputs["sites"], inputs["items"]
    site, item = places(rows["site"], sites), places(rows["item"], items)
    day = (rows["date"] - pd.Timestamp(first)).dt.days.to_numpy()
    given, quantity = np.zeros((len(sites), len(items), 1), bool), np.zeros((len(sites), len(items), days))
    given[site, item] = True
    within = (day >= 0) & (day < days)
    quantity[site[within], item[within], day[within]] = rows["quantity"].to_numpy()[within]
    return given, quantity
