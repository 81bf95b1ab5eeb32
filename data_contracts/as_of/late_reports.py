"""What the latest counts should reach, judged by how the counts of earlier reports were revised."""

import numpy as np
import pandas as pd

from data_contracts.counts import observed
from planner.records import Floats

_OPEN_DAYS = 21
"""Counts older than this at their report are taken as final."""
_LONGEST_PERIOD = pd.Timedelta(days=32)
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
    recent = cases[cases["date"] >= _first_needed(days.nlargest(_REPORTS).min())]
    then, now = np.stack([_then_and_now(recent, latest, areas, day) for day in days.nlargest(_REPORTS)], 1)
    rises = _usual_rises(then, now)

    age = (newest - latest["date"]).dt.days.to_numpy()
    rise = rises[areas.get_indexer(pd.Index(latest["area"])), age.clip(0, _OPEN_DAYS - 1)]
    # A zero stays one, so that the repairs can still tell a day on which nobody reported.
    still_open = (age >= 0) & (age < _OPEN_DAYS) & (rise > _LEAST_RISE) & (latest["new_cases"] > 0)
    expected = ((latest["new_cases"] + 1) * np.exp(rise) - 1).round(2).where(still_open)
    return latest.assign(expected_cases=latest["expected_cases"].fillna(expected))


def _first_needed(day: pd.Timestamp) -> pd.Timestamp:
    """A running total needs the one before it."""
    return day - pd.Timedelta(days=_OPEN_DAYS) - _LONGEST_PERIOD


def _then_and_now(cases: pd.DataFrame, latest: pd.DataFrame, areas: pd.Index, day: pd.Timestamp) -> Floats:
    """[then or now, area, age in days]: the newest counts of that day's report, and what they became."""
    known = cases[cases["date"].between(_first_needed(day), day) & ~(cases["reported_on"] > day)]
    counts = np.full((2, len(areas), _OPEN_DAYS), np.nan)
    for grid, rows in zip(counts, (observed(known), latest), strict=True):
        age = (day - rows["date"]).dt.days
        fresh = rows[age.between(0, _OPEN_DAYS - 1) & rows["days"].notna() & (rows["new_cases"] > 0)]
        grid[areas.get_indexer(pd.Index(fresh["area"])), age[fresh.index]] = fresh["new_cases"]
    return counts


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
