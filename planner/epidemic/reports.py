"""The `cases` table laid out as a grid of areas and days, before any repair."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.records import Floats, Tables

Flags = NDArray[np.bool_]
Whole = NDArray[np.int64]

_LEAD_DAYS = 28
"""Room before the first report, for the days that it covers."""
_LONGEST_OPENING = 365


@dataclass(frozen=True)
class Reports:
    """Arrays are [area, day], NaN where nothing was reported. The last day is the one before `end`."""

    areas: tuple[str, ...]
    end: dt.date
    cases: Floats
    covers: Floats
    """How many days each count covers."""
    excluded: Flags
    deaths: Floats
    recovered: Floats

    @classmethod
    def of(cls, inputs: Tables, end: dt.date) -> "Reports":
        areas = pd.Index(inputs["areas"]["area"])
        rows = _located(inputs["cases"], areas, end)
        length = _LEAD_DAYS - int(rows["day"].to_numpy().min(initial=0))

        def grid(source: pd.DataFrame, values: "pd.Series[float] | float") -> Floats:
            cells = np.full((len(areas), length), np.nan)
            cells[source["row"], source["day"]] = values
            return cells

        exclusions = _located(inputs["exclusions"], areas, end)
        cases, covers = _with_openings(grid(rows, rows["new_cases"]), grid(rows, rows["days"]))
        return cls(
            tuple(areas),
            end,
            cases,
            covers,
            excluded=grid(exclusions[exclusions["day"] >= -length], 1.0) == 1,
            deaths=grid(rows, rows["new_deaths"].where(rows["days"].notna())),
            recovered=grid(rows, rows["new_recovered"].where(rows["days"].notna())),
        )

    @classmethod
    def expected(cls, inputs: Tables, end: dt.date) -> "Reports":
        """With the counts that are still to be revised at what they should reach."""
        cases = inputs["cases"]
        revised = cases["expected_cases"].where(cases["new_cases"].notna()).fillna(cases["new_cases"])
        return cls.of({**inputs, "cases": cases.assign(new_cases=revised)}, end)

    @property
    def length(self) -> int:
        return int(self.cases.shape[1])

    def date(self, day: int) -> dt.date:
        return self.end - dt.timedelta(days=self.length - int(day))


def _located(table: pd.DataFrame, areas: pd.Index, end: dt.date) -> pd.DataFrame:
    """The rows before `end`, with their area's position and their day, counted from -1 backwards."""
    rows = table.assign(
        row=areas.get_indexer(pd.Index(table["area"])), day=(table["date"] - pd.Timestamp(end)).dt.days
    )
    return rows[(rows["row"] >= 0) & (rows["day"] < 0)]


def _with_openings(cases: Floats, covers: Floats) -> tuple[Floats, Floats]:
    """A first cumulative count covers the days it would take at the next two weeks' pace, after none."""
    area, day = np.nonzero(np.isfinite(cases) & np.isnan(covers))
    following = (area[:, None], day[:, None] + np.arange(1, 15))
    count = np.nansum(np.pad(cases, ((0, 0), (0, 15)))[following].clip(0), axis=1)
    days = np.nansum(np.pad(covers, ((0, 0), (0, 15)))[following], axis=1)
    span = np.where(days > 0, cases[area, day] * days / np.maximum(count, 1), 7)
    cases, covers = cases.copy(), covers.copy()
    covers[area, day] = span.round().clip(1, _LONGEST_OPENING)
    eve = day - covers[area, day].astype(int)
    quiet = area[eve >= 0], eve[eve >= 0]
    cases[quiet], covers[quiet] = 0, _LONGEST_OPENING
    return cases, covers


def window(values: Floats, back: Whole, days: int) -> Floats:
    """[origin, area, day]: the last `days` days as they stood each of `back` days ago, NaN off the grid."""
    index = values.shape[1] - back[:, None] + np.arange(-days, 0)
    inside = (index >= 0) & (index < values.shape[1])
    return np.where(inside[:, None], values[:, np.where(inside, index, 0)].swapaxes(0, 1), np.nan)
