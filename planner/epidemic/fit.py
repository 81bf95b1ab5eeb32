"""Fits the chosen model as of today, and as of earlier days so that its errors can be measured."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.epidemic.arrival import Visitors
from planner.epidemic.compartments import MODELS
from planner.epidemic.disease import Disease
from planner.epidemic.evidence import FIT_DAYS, Evidence
from planner.epidemic.members import Members
from planner.epidemic.prior import SCORED_WEEKS
from planner.epidemic.repair import Repaired, repair
from planner.epidemic.reports import Flags, Reports, Whole
from planner.epidemic.signals import Signals
from planner.epidemic.transmission import fit_transmission, relative_error
from planner.epidemic.travel import Travel
from planner.epidemic.trend import damped_trend, moving_average
from planner.epidemic.waves import EarlierWeeks
from planner.records import Floats, Spread, in_turn

_PAST_FORECASTS = 20_000
"""About how many past forecasts, of one area each, are enough to learn from."""
_FEWEST_ORIGINS, _ENOUGH_ORIGINS, _MOST_ORIGINS = 6, 12, 60
"""Twelve show the size of a model's errors. The ensemble needs more, to learn their direction too."""
_PIECE = 4_000


@dataclass(frozen=True)
class Attempt:
    """The forecasts from some origins. Arrays are [origin, area, ...]."""

    curves: dict[str, Floats]
    """Cases each day by each model that the chosen one draws on, without the weekday pattern."""
    signals: Signals
    members: Members
    weekdays: Floats
    parameters: dict[str, Floats]
    borrowed: Flags
    failed: Flags
    state: Floats
    future: Floats
    """The mechanistic model's state at the first origin, and its transmission from then on."""


@dataclass(frozen=True)
class Fit:
    reports: Reports
    counts: Repaired
    """The whole history, [area, day]."""
    disease: Disease
    back: Whole
    """How many days ago each origin lies. The first is today."""
    attempts: list[Attempt]
    travel: Travel | None
    visitors: Visitors

    @property
    def found(self) -> Disease:
        """The disease with the rates of recovery and death that today's reports show."""
        rates = self.today.parameters
        return replace(
            self.disease, infectious_days=1 / rates["recovery_rate"][0], death_rate=rates["death_rate"][0]
        )

    @property
    def today(self) -> Attempt:
        """The attempt whose first origin is today."""
        return self.attempts[0]


def fit_models(
    reports: Reports,
    disease: Disease,
    travel: Travel | None,
    visitors: Visitors,
    days: int,
    spread: Spread = in_turn,
) -> Fit:
    """Forecast at least `days` days, in whole weeks, from today and from earlier origins."""
    counts = repair(reports.cases, reports.covers, reports.excluded)
    back = _origins(counts, disease.settings.model)
    pieces = np.array_split(back, min(len(back), math.ceil(len(back) * len(reports.areas) / _PIECE)))
    work = partial(attempt, reports, counts, disease, travel, 7 * max(SCORED_WEEKS, math.ceil(days / 7)))
    return Fit(reports, counts, disease, back, spread(work, pieces), travel, visitors)


def _origins(counts: Repaired, model: str) -> Whole:
    """Today, then weekly back through the outbreak; more often while it is young."""
    age = int(np.logical_or.accumulate((counts.known & (counts.cases > 0)).any(axis=0)).sum())
    limit = _MOST_ORIGINS if mechanism(model) == "seiar" else _ENOUGH_ORIGINS
    most = int(np.clip(_PAST_FORECASTS // len(counts.cases), _FEWEST_ORIGINS, limit))
    stride = 7 if age > 7 * min(most, _ENOUGH_ORIGINS) else 3
    return np.concatenate([[0], np.arange(7, age - 6, stride)[:most]])


def mechanism(model: str) -> str:
    """The mechanistic model that is fitted. The ensemble and the models of cases alone report its R."""
    return model if model in MODELS else "seiar"


def attempt(
    reports: Reports, counts: Repaired, disease: Disease, travel: Travel | None, days: int, back: Whole
) -> Attempt:
    """Forecast `days` days from each of the origins that lie `back` days ago."""
    evidence = Evidence.of(reports, disease, travel, back)
    name, trend = mechanism(disease.settings.model), damped_trend(evidence, days)
    with np.errstate(all="ignore"):  # An area whose numbers overflow falls back; the rest go on.
        course = fit_transmission(MODELS[name](evidence.disease), evidence, days)
    known = evidence.counts.known[..., -FIT_DAYS:]
    error = relative_error(evidence.cases[..., -FIT_DAYS:] * known, course.fitted * known)
    failed = ~np.isfinite(course.ahead.sum(axis=-1) + error) | (evidence.counts.lag >= FIT_DAYS)
    fitted = {"transmission_rate": course.transmission, "effective_r": course.effective_r, "fit_error": error}
    curves = {
        name: np.where(failed[..., None], trend, course.ahead),
        "trend": trend,
        "moving_average": moving_average(evidence, days),
    }
    curves = {model: np.minimum(curve, disease.population[:, None]) for model, curve in curves.items()}
    signals = Signals.of(evidence)
    history = EarlierWeeks.of(counts, back, signals)
    return Attempt(
        curves=curves,
        signals=signals,
        members=Members.of(signals, history, curves["trend"], curves[name]),
        weekdays=evidence.weekdays,
        parameters={
            **{parameter: np.where(failed, np.nan, value) for parameter, value in fitted.items()},
            "recovery_rate": 1 / evidence.disease.infectious_days,
            "death_rate": evidence.disease.death_rate,
        },
        borrowed=course.borrowed & ~failed,
        failed=failed,
        state=course.state[:, :, :1],
        future=course.future[:, :, :1],
    )
