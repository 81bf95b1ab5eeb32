"""What a reader of the plan should know about the counts and the fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from planner.epidemic.evidence import DAYS, FIT_DAYS
from planner.epidemic.fit import Fit
from planner.epidemic.given import PASSED, Given
from planner.epidemic.reports import Flags
from planner.records import Check, Floats

_LISTED = 20
_STALE_DAYS = 7
_HIGH_R = 10
_NOTES = {
    "late_reports": "The latest counts are usually revised upward, so the forecast adds these cases",
    "repaired_dump": "Dumps were cut back, and the excess counts as earlier cases",
    "repaired_fall": "Negative counts were netted against the count beside them, or else filled in",
    "repaired_excluded": "Excluded counts were replaced by the mean of nearby days",
    "repaired_batch": "Counts that follow zeros were spread over those days",
    "repaired_silence": "The latest zeros were read as not yet reported, and filled in",
    "repaired_gap": "Days without a count were given the mean of nearby days",
    "no_reports": "No counts were reported, so our own forecast is next to no cases",
    "stale_counts": f"The next count is overdue. The last one's level is assumed for {DAYS} days",
    "no_cases": "There were no cases in four weeks, so our own forecast is next to none",
    "borrowed_rate": "With too few cases in four weeks, R leans on other areas' (or on 1 if all have few)",
    "fit_failed": "The mechanistic model could not be fitted, so the damped trend stands in for it",
    "very_high_r": f"R is over {_HIGH_R}, which mostly means that testing is catching up, or a cluster",
    "migration_scaled": "More people leave in a day than live there, so the flows were scaled down",
    "given_missing": "`case_forecasts` has no forecast that reaches the plan date, so the ensemble stands in",
    "given_incomplete": "`case_forecasts` lacks some days of the plan, which follow the nearest that it has",
}
_WARNINGS = {"repaired_dump", "no_reports", "stale_counts", "fit_failed", "migration_scaled"}
_WARNINGS |= {"given_missing", "given_incomplete"}


def late_reports(cases: pd.DataFrame, names: Mapping[str, str]) -> Iterator[Check]:
    added = (cases["expected_cases"] - cases["new_cases"]).dropna().groupby(cases["area"]).sum()
    if len(added := added[added >= 1].sort_values(ascending=False, kind="stable")):
        listed = [f"{names[str(area)]} ({count:,.0f})" for area, count in added.items()]
        yield _check("cases", "late_reports", listed, len(added))


def repairs(fit: Fit, names: Sequence[str]) -> Iterator[Check]:
    """One check for each kind of repair in the weeks that the fit reads, with the largest listed."""
    reports, counts = fit.reports, fit.counts
    reported = np.isfinite(reports.cases)
    kinds: dict[str, tuple[Flags, Floats]] = {
        "repaired_dump": (counts.backlog > 0, reports.cases),
        "repaired_fall": (counts.falls, reports.cases),
        "repaired_excluded": (reports.excluded & reported, reports.cases),
        "repaired_batch": (counts.batches, reports.cases),
        "repaired_silence": (counts.silences, counts.cases),
        "repaired_gap": (counts.begun & ~counts.known & ~reported, counts.cases),
    }
    for kind, (flags, sizes) in kinds.items():
        area, day = np.nonzero(flags & (np.arange(reports.length) >= reports.length - DAYS))
        if len(area):
            largest = np.argsort(-np.abs(sizes[area, day]), kind="stable")[:_LISTED]
            points = zip(area[largest], day[largest], strict=True)
            listed = [f"{names[a]} {reports.date(d)} ({sizes[a, d]:,.0f})" for a, d in points]
            yield _check("cases", kind, listed, len(area))


def fallbacks(fit: Fit, names: Sequence[str]) -> Iterator[Check]:
    """Which areas have no sound fit of their own, and what they got instead."""
    counts, today = fit.counts, fit.today
    reporting = counts.lag < fit.reports.length
    has_cases = counts.cases[:, -FIT_DAYS:].sum(axis=1) > 0
    last_span = counts.spans[np.arange(len(counts.lag)), -1 - counts.lag.clip(max=fit.reports.length - 1)]
    kinds = {
        "no_reports": np.flatnonzero(~reporting),
        "stale_counts": np.flatnonzero(reporting & (counts.lag > last_span.clip(_STALE_DAYS, 31))),
        "no_cases": np.flatnonzero(reporting & ~has_cases),
        "borrowed_rate": np.flatnonzero(has_cases & today.borrowed[0]),
        "fit_failed": np.flatnonzero(reporting & today.failed[0]),
        "very_high_r": np.flatnonzero(today.parameters["effective_r"][0] > _HIGH_R),
        "migration_scaled": fit.travel.overdrawn if fit.travel else np.array([]),
    }
    for kind, areas in kinds.items():
        if len(areas):
            yield _check("areas", kind, [names[area] for area in areas.tolist()], len(areas))


def gaps_in(given: Given, days: int, names: Sequence[str]) -> Iterator[Check]:
    whole = given.covered[:, PASSED : PASSED + days].all(axis=1)
    for kind, flags in {"given_missing": ~given.areas, "given_incomplete": given.areas & ~whole}.items():
        if areas := np.flatnonzero(flags).tolist():
            yield _check("case_forecasts", kind, [names[area] for area in areas], len(areas))


def _check(table: str, kind: str, names: Sequence[str], count: int) -> Check:
    message = f"{_NOTES[kind]}: {listing(names, count)}."
    return Check(table, kind, "warning" if kind in _WARNINGS else "info", count, message)


def listing(names: Sequence[str], count: int) -> str:
    """The first of `count` names, so that a message stays readable with thousands of areas."""
    return "; ".join(names[:_LISTED]) + (f"; and {count - _LISTED:,} more" if count > _LISTED else "")
