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
        given = sites["demand_share"].to_numpy(float)
        splits = np.isnan(given) & sites["kind"].isin(["depot", "hospital"]).to_numpy()
        taken, sharers = (np.bincount(area + 1, one)[area + 1] for one in (np.nan_to_num(given), splits))
        share = np.where(splits, (1 - taken).clip(0) / sharers.clip(1), np.nan_to_num(given))
        return cls(area, np.where(area >= 0, share, 0))

    def to_sites(self, by_area: Floats) -> Floats:
        """From [..., area, item, day] to [..., site, item, day]."""
        return by_area[..., self.area, :, :] * self.share[:, None, None]


def places(ids: "pd.Series[str]", table: pd.DataFrame) -> Whole:
    """The row of the table that each id names."""
    if not len(ids):
        return np.zeros(0, int)
    codes, distinct = ids.factorize(use_na_sentinel=False)  # Looking up text is slow, so each is sought once.
    row = {name: number for number, name in enumerate(table[str(ids.name)].tolist())}
    return np.take([row.get(name, -1) for name in distinct.tolist()], codes)


def days_after(first: dt.date, dates: "pd.Series[pd.Timestamp]") -> Whole:
    return np.asarray((dates.to_numpy().astype("datetime64[D]") - np.datetime64(first, "D")).astype(int))


def given_demand(inputs: Tables, first: dt.date, days: int) -> tuple[Flags, Floats]:
    """[site, item, 1]: which pairs have `demand` rows; and [site, item, day]: those rows, else zero."""
    rows, sites, items = inputs["demand"], inputs["sites"], inputs["items"]
    site, item = places(rows["site"], sites), places(rows["item"], items)
    day = days_after(first, rows["date"])
    given, quantity = np.zeros((len(sites), len(items), 1), bool), np.zeros((len(sites), len(items), days))
    given[site, item] = True
    within = (day >= 0) & (day < days)
    quantity[site[within], item[within], day[within]] = rows["quantity"].to_numpy()[within]
    return given, quantity
