"""Someone else's quantile forecast, from the `case_forecasts` table."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.epidemic.reports import Flags, Whole
from planner.epidemic.trend import weekly
from planner.epidemic.uncertainty import LEVELS, MEDIAN, Paths, between_levels, smoothed
from planner.records import Floats

PASSED = 7
"""The days before the plan date that are kept, since the first week may have begun."""


def quantile_rows(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The table's quantiles, each with its `level`, its `target_end_date`, and whether it is `daily`."""
    rows = forecasts[forecasts["output_type"].fillna("quantile").str.casefold() == "quantile"]
    targets = rows["target"].fillna("")
    daily = targets.str.contains(r"\bday\b|daily", case=False)
    ahead = pd.to_timedelta(rows["horizon"].astype(float) * np.where(daily, 1, 7), unit="D")
    ends = rows["target_end_date"].fillna(rows["reference_date"] + ahead)
    same = [rows["reference_date"], rows["location"], targets]
    # Without a word from the target, weeks are told from days by ending on one weekday.
    daily |= ends.dt.day_of_week.groupby(same).transform("nunique") > 1
    level = pd.to_numeric(rows["output_type_id"].str.replace(",", "."), errors="coerce").astype(float)
    return rows.assign(target_end_date=ends, daily=daily, level=level.round(6))


@dataclass(frozen=True)
class Given:
    """Each area's latest forecast. Days start `PASSED` days before the plan date."""

    cases: Floats
    """[area, level, day]: each quantile, spread smoothly over its days. The first and the last go on."""
    covered: Flags
    """[area, day]: whether the forecast speaks of the day."""
    daily: Flags
    """[area]: whether it gives each day, and so has its own weekday pattern."""

    @classmethod
    def of(
        cls, forecasts: pd.DataFrame, areas: tuple[str, ...], date: dt.date, days: int, lead_days: int
    ) -> "Given":
        today, length = pd.Timestamp(date), PASSED + days
        rows = quantile_rows(forecasts[(forecasts["reference_date"] - today).dt.days <= lead_days])
        rows = rows.assign(
            area=pd.Index(areas).get_indexer(pd.Index(rows["location"])),
            end=(rows["target_end_date"] - today).dt.days + PASSED,
        ).query("area >= 0")
        rows = rows[rows.groupby(["area", "reference_date"])["end"].transform("max") >= PASSED]
        rows = rows[rows["reference_date"] == rows.groupby("area")["reference_date"].transform("max")]

        cases, daily = np.zeros((len(areas), len(LEVELS), length)), np.zeros(len(areas), bool)
        covered = np.zeros((len(areas), length), bool)
        daily[rows["area"]] = rows["daily"]
        table = _at_our_levels(rows.pivot_table("value", ["area", "end"], "level"))
        for area, periods in table.groupby("area"):
            row, ends = int(str(area)), periods.index.get_level_values("end").to_numpy(int)
            span = 1 if daily[row] else 7
            cases[row] = _by_day(periods.to_numpy().T, ends, span, length)
            covered[row] = np.isin(np.arange(length), ends[:, None] - np.arange(span))
        return cls(cases, covered, daily)

    @property
    def areas(self) -> Flags:
        """[area]: whether it has a forecast that reaches the plan date."""
        reaches: Flags = np.logical_or.reduce(self.covered[:, PASSED:], axis=1)
        return reaches

    def over(self, own: Paths, factors: Floats) -> Paths:
        """This forecast × the factors [area, day] where there is one, and ours in the other areas."""
        ahead, here = self.cases[..., PASSED:] * factors[:, None], self.areas[:, None]
        return replace(
            own,
            curve=np.where(here, ahead[:, MEDIAN], own.curve),
            weeks=np.where(here[..., None], np.sort(weekly(ahead).swapaxes(1, 2)), own.weeks),
            weekdays=np.where(self.daily[:, None], 1, own.weekdays),
            scatter=np.where(self.daily, 0, own.scatter),
        )


def _at_our_levels(table: pd.DataFrame) -> pd.DataFrame:
    """From a column for each of the table's levels, some of them blank, to one for each of `LEVELS`."""
    values, ours = table.to_numpy(float), np.zeros((len(table), len(LEVELS)))
    patterns, pattern = np.unique(np.isfinite(values), axis=0, return_inverse=True)
    for index, given in enumerate(patterns):
        weights = between_levels(table.columns.to_numpy(float)[given], LEVELS)
        ours[pattern == index] = values[pattern == index][:, given] @ weights.T
    return pd.DataFrame(ours.clip(0), table.index)


def _by_day(totals: Floats, ends: Whole, span: int, length: int) -> Floats:
    """[level, day] from the totals [level, period] of the `span` days up to each end."""

    def at(days: Floats | Whole) -> Floats:
        return np.stack([np.interp(days, ends, level) for level in totals])

    if span == 1:
        return at(np.arange(length))
    weeks = np.arange(ends[0] % 7, length + 7, 7)
    days = np.arange(weeks[0] - 6, weeks[-1] + 1)
    return smoothed(at(weeks), at(days + 3) / 7)[:, -days[0] :][:, :length]
