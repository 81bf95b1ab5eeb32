"""Learns from a workspace's own past forecasts how to combine the models, and how wrong they will be."""

from dataclasses import dataclass

import numpy as np

from planner.epidemic.fit import Fit
from planner.epidemic.reports import window
from planner.epidemic.trend import log_cases, weekly
from planner.epidemic.uncertainty import Paths
from planner.records import Floats

_ASSUMED_RISK = np.array([np.log(0.17), 0.3, 0.6, 0.4])
"""Before any error is seen: the log of the first week's mean error, for each of `Signals.risk`."""
_WIDENING = 0.75
"""Errors are assumed to grow as this power of the weeks ahead."""
_HEADING_RESTRAINT, _RISK_RESTRAINT = 100.0, 5.0
_AREAS_WORTH = 10
"""Areas err together, so all of one origin's errors count as at most this many."""
_HALF_LIFE_DAYS = 365
_WIDEST = 0.8
"""In an outbreak's first days every warning sign is extreme at once, and their product would say nothing."""
_FRESH_ERRORS = 1.15
"""Errors to come exceed those fitted, which were made on counts that have since been revised."""


@dataclass(frozen=True)
class _Lesson:
    """Weights of the signals for one week ahead, which is also where the next week's learning starts."""

    heading: Floats
    risk: Floats


def predict(fit: Fit, model: str) -> Paths:
    """Today's forecast by one of the fitted models. Only the ensemble's median is corrected."""
    attempts = fit.attempts
    heading = np.concatenate([attempt.signals.heading for attempt in attempts])
    risk = np.concatenate([attempt.signals.risk for attempt in attempts])
    members = ("trend", "seiar") if model == "ensemble" else (model,)
    weeks = [log_cases(np.concatenate([weekly(each.curves[name]) for each in attempts])) for name in members]
    difference = (weeks[-1] - weeks[0]).clip(-1, 1)
    expected = weeks[0] + difference / 2
    errors, weights = _outcomes(fit, expected.shape[-1]) - expected, _weights(fit)

    lesson = _Lesson(np.zeros(heading.shape[-1] + 1), _ASSUMED_RISK)
    centres, scales = [], []
    for week in range(expected.shape[-1]):
        signals = np.concatenate([heading, difference[..., week, None]], axis=-1) * (model == "ensemble")
        seen = np.isfinite(errors[..., week]) & (weights > 0)
        lesson = _learn(lesson, week + 1, signals[seen], risk[seen], errors[seen, week], weights[seen])
        centres.append(expected[0, :, week] + signals[0] @ lesson.heading)
        scale = np.exp(risk[0] @ lesson.risk) * (week + 1) ** _WIDENING * _FRESH_ERRORS
        scales.append(np.minimum(scale, _WIDEST * np.sqrt(week + 1)))

    today = fit.today
    return Paths(
        shape=np.mean([today.curves[name][0] for name in members], axis=0),
        centres=np.stack(centres, axis=-1),
        scales=np.stack(scales, axis=-1),
        weekdays=today.weekdays[0],
        scatter=today.signals.scatter[0],
        population=fit.disease.population,
    )


def _outcomes(fit: Fit, weeks: int) -> Floats:
    """[origin, area, week]: the log of the cases that followed, NaN unless the week is over and reported."""
    known = np.where(fit.counts.known, fit.counts.cases, np.nan)
    return log_cases(weekly(window(known, fit.back - 7 * weeks, 7 * weeks)))


def _weights(fit: Fit) -> Floats:
    """[origin, area]: recent origins count more, and so do busy areas, where an error costs more."""
    level = np.concatenate([attempt.signals.level for attempt in fit.attempts])
    settled = np.concatenate([attempt.signals.settled for attempt in fit.attempts])
    size = (level + 3) ** 0.4 * settled
    worth = np.minimum(settled.sum(axis=1), _AREAS_WORTH) / np.maximum(size.sum(axis=1), 1e-9)
    # Origins less than a week apart see much the same days.
    distinct = np.diff(fit.back, prepend=0) / 7
    weights: Floats = size * (worth * distinct * 0.5 ** (fit.back / _HALF_LIFE_DAYS))[:, None]
    return weights


def _learn(
    assumed: _Lesson, week: int, signals: Floats, risk: Floats, errors: Floats, weights: Floats
) -> _Lesson:
    """A robust regression of the errors on the signals, in turn with one of their size on the risks."""
    heading, trust = assumed.heading, assumed.risk
    restraint = _HEADING_RESTRAINT / week * np.eye(len(heading))
    information = (risk.T * weights) @ risk + _RISK_RESTRAINT * np.eye(len(trust))
    for _ in range(6):
        scale = np.clip(np.exp(risk @ trust) * week**_WIDENING, 0.01, 10)
        weighted = signals.T * (weights / (scale * np.maximum(np.abs(errors - signals @ heading), scale / 2)))
        heading = np.linalg.solve(
            weighted @ signals + restraint, weighted @ errors + restraint @ assumed.heading
        )
        surprise = np.minimum(np.abs(errors - signals @ heading) / scale, 5) - 1
        pull = (risk.T * weights) @ surprise - _RISK_RESTRAINT * (trust - assumed.risk)
        trust = trust + np.linalg.solve(information, pull).clip(-0.7, 0.7)
    return _Lesson(heading, trust)
