"""What the latest counts should reach, judged by how the counts of earlier reports were revised."""

import numpy as np
import pandas as pd

from data_contracts.counts import observed
from planner.records import Floats

_OPEN_DAYS = 21
"""Counts older than this at their report are taken as final."""
_LONGEST_PERIOD = 32
_TIME_TO_REVISE = pd.Timedelta(days=7)
_REPORTS = 12
_OWN_DOUBT, _SHARED_DOUBT = 4, 1
"""All areas' revisions count as this many of an area's own; no revision counts as this many of theirs."""
_LEAST_RISE = 0.005


def with_late_reports(cases: pd.DataFrame) -> pd.DataFrame:
    """The latest report of each count, with `expected_cases` where such counts usually rise."""
    latest = observed(cases)
    if len(latest) == len(cases) or cases["reported_on"].isna().all():
        return latest
    newest = cases["reported_on"].max()
    days = cases["reported_on"][cases["reported_on"] <= newest - _TIME_TO_REVISE].drop_duplicates()
    if days.empty:
        return latest
    areas = pd.Index(latest["area"].unique())
    rises = _usual_rises(*_then_and_now(cases, latest, areas, days.nlargest(_REPORTS)))

    age = (newest - latest["date"]).dt.days.to_numpy()
    rise = rises[areas.get_indexer(pd.Index(latest["area"])), age.clip(0, _OPEN_DAYS - 1)]
    # A zero stays one, so that the repairs can still tell a day on which nobody reported.
    still_open = (age >= 0) & (age < _OPEN_DAYS) & (rise > _LEAST_RISE) & (latest["new_cases"] > 0)
    expected = ((latest["new_cases"] + 1) * np.exp(rise) - 1).round(2).where(still_open)
    return latest.assign(expected_cases=latest["expected_cases"].fillna(expected))


def _then_and_now(cases: pd.DataFrame, latest: pd.DataFrame, areas: pd.Index, days: pd.Series) -> Floats:
    """[then or now, report, area, age in days]: the newest counts of those days, and what they became."""
    reported = days.to_numpy()[:, None]

    def by_report(rows: pd.DataFrame, oldest: int, as_known: bool) -> pd.DataFrame:
        """Each report's newest rows, with a number for each pair of report and area in place of the area."""
        rows = rows[(days.min() - rows["date"]).dt.days <= oldest]
        age = (reported - rows["date"].to_numpy()) // np.timedelta64(1, "D")
        later = (rows["reported_on"].to_numpy() > reported) & as_known
        report, row = np.nonzero((age >= 0) & (age <= oldest) & ~later)
        area = areas.get_indexer(pd.Index(rows["area"]))[row]
        newest: pd.DataFrame = rows.take(row)
        return newest.assign(area=report * len(areas) + area, age=age[report, row])

    # A running total needs the one before it.
    then = observed(by_report(cases, _OPEN_DAYS + _LONGEST_PERIOD, as_known=True))
    counts = np.full((2, len(days) * len(areas), _OPEN_DAYS), np.nan)
    for grid, rows in zip(counts, (then, by_report(latest, _OPEN_DAYS, as_known=False)), strict=True):
        fresh = rows[(rows["age"] < _OPEN_DAYS) & rows["days"].notna() & (rows["new_cases"] > 0)]
        grid[fresh["area"], fresh["age"]] = fresh["new_cases"]
    return counts.reshape(2, len(days), len(areas), _OPEN_DAYS)


def _usual_rises(then: Floats, now: Floats) -> Floats:
    """[area, age]: the usual log rise, from [report, area, age]."""
    rises = np.log((now + 1) / (then + 1))
    seen = np.isfinite(rises)
    reports = seen.sum(axis=0)
    # One backlog is no habit, so an area's largest rise counts as its next largest, and so does its least.
    ordered = np.sort(rises, axis=0)
    ranks = np.stack([np.minimum(1, reports - 1), reports - 2]).clip(0)
    low, high = np.take_along_axis(ordered, ranks, axis=0)
    totals = np.nansum(np.minimum(np.maximum(rises, low), high), axis=0) * (reports > 1)
    size = np.sqrt(np.nansum(then, axis=0) + 1) * (reports > 0)
    shared = (totals * size).sum(axis=0) / (((reports + _SHARED_DOUBT) * size).sum(axis=0) + 1e-9)
    usual: Floats = (totals + _OWN_DOUBT * shared) / (reports + _OWN_DOUBT)
    return usual
