"""Learns from a workspace's own past forecasts how to weigh the models, and how wrong they will be.

Every origin learns only from what had happened by then, so the errors of earlier origins are true errors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.epidemic.fit import Fit
from planner.epidemic.prior import MEMBERS, PRIOR, SCORED_WEEKS, lasting, near_members, quantiles
from planner.epidemic.reports import window
from planner.epidemic.trend import from_log, log_cases, weekly
from planner.epidemic.uncertainty import LEVELS, Paths, smoothed
from planner.records import Floats

_AREAS_WORTH = 10
"""Areas err together, so all of one origin's errors count as at most this many."""
_HALF_LIFE_DAYS = 730
_KEENNESS, _UNSCORED = 4, 10
"""How fast a member's weight falls with its excess error, and how much error the prior weights count as."""
_RESTRAINT = 150
_MOST_CORRECTION = 0.25
"""The most by which learning moves log cases in the first week. It grows as the root of the weeks."""
_WORTHLESS = 0.1
"""A correction that has added this share to the errors, in cases or in their logs, is dropped."""
_UNMEASURED = 40
"""The assumed size of errors counts as this many measured ones."""


def predict(fit: Fit, model: str) -> Paths:
    """Today's forecast by one of the fitted models."""
    record, today = _Record(fit), fit.today
    if model == "ensemble":
        centres = _ensemble(record)
        shape = (today.curves["trend"][0] + today.curves["seiar"][0]) / 2
    else:
        centres = log_cases(np.concatenate([weekly(attempt.curves[model]) for attempt in fit.attempts]))
        shape = today.curves[model][0]
    size, skew = np.log(_error_sizes(record, centres)), today.members.risks[0] @ PRIOR.skew
    weeks = quantiles(centres[0], size, skew, today.signals.weeks_ahead(centres.shape[-1])[0], LEVELS)
    population = fit.disease.population
    return Paths(
        curve=smoothed(np.minimum(from_log(centres[0]), population[:, None]), shape),
        weeks=weeks,
        weekdays=today.weekdays[0],
        scatter=today.signals.scatter[0],
        population=population,
    )


def member_weights(fit: Fit) -> dict[str, Floats]:
    """Each member's weight in each area today."""
    return dict(zip(MEMBERS, _weights(_Record(fit))[0].T, strict=True))


@dataclass(frozen=True)
class _Record:
    """The forecasts from all origins, and what followed them. Arrays are [origin, area, week, ...]."""

    fit: Fit

    @cached_property
    def members(self) -> Floats:
        return np.concatenate([attempt.members.logs for attempt in self.fit.attempts])

    @cached_property
    def assumed_errors(self) -> Floats:
        """The mean error of log cases that forecasts usually make in such a state."""
        errors: Floats = np.exp(
            np.concatenate([each.members.risks @ PRIOR.size for each in self.fit.attempts])
        )
        return errors

    @cached_property
    def outcomes(self) -> Floats:
        """The log of the cases that followed, NaN unless the week is over and reported."""
        counts, days = self.fit.counts, 7 * SCORED_WEEKS
        known = np.where(counts.known, counts.cases, np.nan)
        return log_cases(weekly(window(known, self.fit.back - days, days)))

    def errors(self, logs: Floats) -> Floats:
        """Outcome less forecast in the scored weeks, or 0 where the outcome is not known."""
        outcomes = np.expand_dims(self.outcomes, tuple(range(3, logs.ndim)))
        errors: Floats = np.nan_to_num(outcomes - logs[:, :, :SCORED_WEEKS])
        return errors

    @cached_property
    def importance(self) -> Floats:
        """Busy areas count more: an error costs cases, and the same error of logs is more cases there."""
        level = np.concatenate([attempt.signals.level for attempt in self.fit.attempts])
        settled = np.concatenate([attempt.signals.settled for attempt in self.fit.attempts])
        size = (level + 3) ** 0.45 * settled
        worth = np.minimum(3 * np.sqrt(settled.sum(axis=1)), _AREAS_WORTH) / (size.sum(axis=1) + 1e-9)
        # Origins less than a week apart see much the same days.
        distinct = np.diff(self.fit.back, prepend=0) / 7
        importance: Floats = (size * (worth * distinct)[:, None])[..., None] * np.isfinite(self.outcomes)
        return importance

    def recalled(self, totals: Floats) -> Floats:
        """[origin, week, ...]: the sum of the totals of the weeks that were over by each origin."""
        age = self.fit.back - self.fit.back[:, None]
        over = age >= 7 * np.arange(1, SCORED_WEEKS + 1)[:, None, None]
        recalled: Floats = np.einsum(
            "wnp,pw...->nw...", over * 0.5 ** (np.abs(age) / _HALF_LIFE_DAYS), totals
        )
        return recalled

    def total(self, values: Floats) -> Floats:
        """[origin, ...]: the sum by importance of what each origin could know of the values."""
        total: Floats = self.recalled(np.einsum("oaw,oaw...->ow...", self.importance, values)).sum(axis=1)
        return total


def _ensemble(record: _Record) -> Floats:
    """[origin, area, week]: the median of log cases, which never lies far outside the members'."""
    members, attempts = record.members, record.fit.attempts
    signs = np.concatenate([attempt.members.signs for attempt in attempts])
    week = np.arange(members.shape[2]).clip(max=SCORED_WEEKS - 1)
    mean = np.einsum("oawm,oam->oaw", members, _weights(record))
    assumed = mean + (signs @ PRIOR.turn)[..., None] * lasting(len(week))
    correction = _correction(record, assumed, signs)
    centres = assumed + correction[..., week] * _merit(record, assumed, correction)
    # What was learned while a wave rose does not hold near its peak.
    momentum = np.concatenate([attempt.signals.momentum for attempt in attempts])[..., None]
    return near_members(np.minimum(centres, mean + (centres - mean) * momentum), members)


def _weights(record: _Record) -> Floats:
    """[origin, area, member]: the prior weights, less for those that have erred more than the rest."""
    members = [attempt.members for attempt in record.fit.attempts]
    support = np.concatenate([each.support for each in members])[:, :, None]
    errors = np.abs(record.errors(record.members))
    usual = (errors * support).sum(axis=-1, keepdims=True) / support.sum(axis=-1, keepdims=True)
    excess = record.total((errors - usual) * support) / (record.total(usual * support) + _UNSCORED)
    prior = np.concatenate([each.state @ PRIOR.weights for each in members])
    weights = np.exp(prior - _KEENNESS * excess[:, None]) * support[:, :, 0]
    shares: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return shares


def _correction(record: _Record, centres: Floats, signs: Floats) -> Floats:
    """A robust, restrained regression of the errors on the signs of a turn."""
    errors, size = record.errors(centres), record.assumed_errors[..., :SCORED_WEEKS]
    weights = record.importance / (size * np.maximum(np.abs(errors), size / 2))
    weighted = np.einsum("oaw,oas->owsa", weights, signs)
    weeks = np.arange(1, SCORED_WEEKS + 1)
    restraint = _RESTRAINT / weeks[:, None, None] * np.eye(signs.shape[-1])
    effects = np.linalg.solve(
        record.recalled(weighted @ signs[:, None]) + restraint,
        record.recalled(weighted @ errors.swapaxes(1, 2)[..., None]),
    )
    # A sign stronger than any that was learned from counts as the strongest that was.
    learned_from = signs[record.importance[..., 0] > 0]
    within = signs.clip(learned_from.min(axis=0, initial=0), learned_from.max(axis=0, initial=0))
    most = _MOST_CORRECTION * np.sqrt(weeks)
    correction: Floats = most * np.tanh(np.einsum("oas,ows->oaw", within, effects[..., 0]) / most)
    return correction


def _merit(record: _Record, centres: Floats, correction: Floats) -> Floats:
    """[origin, 1, 1]: 1 while correcting has done no harm, in cases or in logs, and down to 0 if it has."""
    plain = centres[..., :SCORED_WEEKS]
    scored, outcomes = record.importance > 0, np.nan_to_num(record.outcomes)

    def harm(weights: Floats, truth: Floats, before: Floats, after: Floats) -> Floats:
        errors = [(weights * np.abs(truth - forecast)).sum(axis=1) for forecast in (before, after)]
        without, corrected = (record.recalled(each).sum(axis=1) for each in errors)
        added: Floats = (corrected - without) / (without + 1e-9)
        return added

    in_logs = harm(record.importance, outcomes, plain, plain + correction)
    in_cases = harm(scored.astype(float), from_log(outcomes), from_log(plain), from_log(plain + correction))
    merit: Floats = (1 - np.maximum(in_logs, in_cases) / _WORTHLESS).clip(0, 1)[:, None, None]
    return merit


def _error_sizes(record: _Record, centres: Floats) -> Floats:
    """[area, week]: today's assumed errors, scaled by how the past ones compared with theirs."""
    assumed = record.assumed_errors
    ratios = np.minimum(np.abs(record.errors(centres)) / assumed[..., :SCORED_WEEKS], 5)
    factor = (record.total(ratios)[0] + _UNMEASURED) / (record.total(np.ones_like(ratios))[0] + _UNMEASURED)
    sizes: Floats = assumed[0] * factor
    return sizes
