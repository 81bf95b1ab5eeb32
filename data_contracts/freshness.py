"""Warnings about feeds: those that have gone quiet, and those that rewrite their past."""

import datetime as dt
from collections.abc import Iterator

import pandas as pd

from data_contracts.counts import observed
from data_contracts.wording import counted, listed, shown
from planner.records import Check, Tables

GRACE_DAYS = 2
"""A count may be this much overdue before the feed is called stale."""
OLD_DAYS = {"migration": 14, "stock": 7}
RECENT_DAYS = 28
LARGE_SHARE = 0.25
LARGE_CASES = 50
"""A revision is large if it moves a count by this many cases and by `LARGE_SHARE` of it."""


def warnings_as_of(tables: Tables, date: dt.date) -> list[Check]:
    """What is missing or old on `date`, given the tables as of that date."""
    day = pd.Timestamp(date)
    return [*_quiet_cases(tables, day), *_old_flows_and_stock(tables, day), *_demand_ended(tables, day)]


def revisions(earlier: pd.DataFrame, later: pd.DataFrame) -> list[Check]:
    """Warns of counts that changed much, or went missing, between two results of `observed`."""
    both = earlier.merge(later, "left", ["area", "date"], suffixes=("_before", ""), indicator=True)
    checks = _large_revisions(both, "since the last ingest")
    # A feed that keeps only its last weeks has not withdrawn the older ones.
    gone = both[(both["_merge"] == "left_only") & (both["date"] >= later["date"].min())]
    if len(gone):
        message = (
            f"{counted(len(gone), 'count')} of the last ingest can no longer be found, for "
            f"{_areas(gone['area'])}, up to {shown(gone['date'].max())}. See whether the file is whole."
        )
        checks.append(Check("cases", "counts_withdrawn", "warning", len(gone), message))
    return checks


def reported_revisions(cases: pd.DataFrame) -> list[Check]:
    """Warns of counts that one of the file's recent reports changed much."""
    reported = cases["reported_on"]
    if reported.isna().all():
        return []
    since = reported.max() - pd.Timedelta(days=RECENT_DAYS)
    ordered = cases.sort_values("reported_on", na_position="first")
    revising = ordered.duplicated(["area", "date"]) & (ordered["reported_on"] > since)
    both = observed(ordered[~revising]).merge(observed(cases), on=["area", "date"], suffixes=("_before", ""))
    return _large_revisions(both, f"in the reports after {shown(since)}")


def _large_revisions(counts: pd.DataFrame, when: str) -> list[Check]:
    """Warns of rows whose `new_cases` is far from their `new_cases_before`."""
    change = (counts["new_cases"] - counts["new_cases_before"]).abs()
    large = counts[(change >= LARGE_CASES) & (change >= LARGE_SHARE * counts["new_cases_before"].abs())]
    if large.empty:
        return []
    worst = large.loc[[change[large.index].idxmax()]].iloc[0]
    message = (
        f"{counted(len(large), 'count')} of {_areas(large['area'])} changed by {LARGE_SHARE:.0%} or more "
        f"{when}. Most of all, {shown(worst['area'])} on {shown(worst['date'])} went from "
        f"{worst['new_cases_before']:,.0f} to {worst['new_cases']:,.0f} new cases. "
        "If a revision is wrong, list its day in `exclusions`."
    )
    return [Check("cases", "large_revisions", "warning", len(large), message)]


def _quiet_cases(tables: Tables, day: pd.Timestamp) -> Iterator[Check]:
    areas, cases = tables["areas"]["area"], tables["cases"].dropna(subset="new_cases")
    if cases.empty:
        if len(areas):
            message = "No case count is dated before the plan date, so our own forecast is next to no cases."
            yield Check("cases", "no_counts", "warning", len(areas), message)
        return
    latest = cases["date"].max()
    # An area is expected as often as it has lately reported, so a weekly one is not late after three days.
    last_rows = cases.groupby("area").tail(5).groupby("area")
    last, period = last_rows["date"].max(), last_rows["days"].median().fillna(1)
    if (age := (day - latest).days) > period.median() + GRACE_DAYS:
        message = f"The latest count is of {shown(latest)}, {age} days before the plan. Update the case file."
        yield Check("cases", "stale_feed", "warning", int((last == latest).sum()), message)
    if len(quiet := last[(latest - last).dt.days >= period + GRACE_DAYS]):
        since = listed([f"{shown(area)} after {shown(date)}" for area, date in quiet.items()])
        message = f"Other areas go on to {shown(latest)}, but counts stop for {since}. Has an id changed?"
        yield Check("cases", "areas_vanished", "warning", len(quiet), message)
    if len(absent := areas[~areas.isin(last.index)]):
        message = f"There is no count yet for {_areas(absent)}. Is a spelling missing from `aliases`?"
        yield Check("cases", "areas_without_cases", "warning", len(absent), message)
    recent = pd.date_range(max(cases["date"].min(), day - pd.Timedelta(days=RECENT_DAYS)), latest)
    if period.median() == 1 and len(gaps := recent.difference(pd.DatetimeIndex(cases["date"].unique()))):
        message = f"No area has a count for {listed(gaps.tolist(), 10)}. These days are not taken as zero."
        yield Check("cases", "days_missing", "warning", len(gaps), message)


def _old_flows_and_stock(tables: Tables, day: pd.Timestamp) -> Iterator[Check]:
    flows, stock = tables["migration"]["date"], tables["stock"]
    if flows.notna().any() and (day - flows.max()).days > OLD_DAYS["migration"]:
        message = f"The latest flows are of {shown(flows.max())}, and are carried forward. Update them."
        yield Check("migration", "stale_feed", "warning", int((flows == flows.max()).sum()), message)
    if len(old := stock[(day - stock["date"]).dt.days > OLD_DAYS["stock"]]):
        message = (
            f"Stock at {listed([shown(site) for site in old['site'].unique()])} was last counted more than "
            f"{OLD_DAYS['stock']} days ago, as early as {shown(old['date'].min())}. Count it again."
        )
        yield Check("stock", "stale_count", "warning", len(old), message)
    if stock.empty and tables["supply"].empty and len(tables["items"]):
        message = (
            f"No stock is counted on or before {shown(day)}, and nothing can be bought. Check the dates."
        )
        yield Check("stock", "no_stock", "warning", 0, message)


def _demand_ended(tables: Tables, day: pd.Timestamp) -> Iterator[Check]:
    dates = tables["demand"]["date"]
    if len(dates) and dates.max() < day:
        message = f"The stated demand ends on {shown(dates.max())}, before the plan begins. Extend it."
        yield Check("demand", "stale_feed", "warning", len(dates), message)


def _areas(areas: pd.Series) -> str:
    return listed([shown(area) for area in areas.unique()])
