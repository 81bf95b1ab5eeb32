"""Forecasts that know that waves end: by saturation, and by what followed in earlier seasons and waves.

Each is the change of log cases from the last known week to each week after it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.epidemic.repair import Repaired
from planner.epidemic.reports import Whole
from planner.epidemic.signals import Signals
from planner.epidemic.trend import carried, from_log, log_cases
from planner.records import Floats

_YEAR_WEEKS = 52.18
_REMEMBERED_WEEKS = 170
_THIS_WAVE_WEEKS = 8
"""The latest weeks are no precedent: they belong to the present wave, and their sequel is not known."""
_REAL_SUPPORT = 0.2
_TRUSTED_CASES = 500
"""With this many cases a week, half of the pull of all areas' growth on an area's own is gone."""
_PERSISTENCE = 0.8
_USUAL_BRAKE, _HARDEST_BRAKE = 0.12, 0.4
"""What growth loses in a week: at the height of the area's worst week so far, and at most at today's."""
_STEEPEST_FALL = -0.7


def saturation(signals: Signals, peak: Floats, weeks: int) -> Floats:
    """[origin, area, week]: each case above the recent floor slows growth, as when a wave uses up its fuel.

    The brake is partly what the last five weeks show, and partly the usual one for an earlier `peak`.
    """
    cases, level = signals.weeks, signals.level
    pull = (_TRUSTED_CASES / (level + _TRUSTED_CASES) / 2)[..., None]
    growths = (signals.growth + pull * (signals.common(signals.growth) - signals.growth))[..., -5:]
    so_far = np.cumsum((cases[..., 1:] + cases[..., :-1]) / 2, axis=-1)[..., -5:]
    so_far -= so_far.mean(axis=-1, keepdims=True)
    seen = (-(so_far * growths).sum(axis=-1) / ((so_far**2).sum(axis=-1) + 10)).clip(0)
    usual = _USUAL_BRAKE / (np.maximum(peak, cases.max(axis=-1)) + 3)
    brake = np.minimum(seen / 2 + usual, _HARDEST_BRAKE / (level + 3))

    growth, floor, logs = growths[..., -2:] @ [0.3, 0.7], cases.min(axis=-1), [signals.logs[..., -1]]
    for _ in range(weeks):
        growth = (_PERSISTENCE * growth - brake * (from_log(logs[-1]) - floor).clip(0)).clip(_STEEPEST_FALL)
        logs.append(logs[-1] + growth)
    change: Floats = np.stack(logs[1:], axis=-1) - logs[0][..., None]
    return change


@dataclass(frozen=True)
class Precedent:
    change: Floats
    """[origin, 1, week]: what followed, in all areas together."""
    support: Floats
    """[origin, 1]: from 0 where the history holds nothing like it, towards 1."""


@dataclass(frozen=True)
class EarlierWeeks:
    """The weeks before each origin."""

    peak: Floats
    """[origin, area]: the most cases in a week before the present wave."""
    youth: Floats
    """[origin, area]: 1 before the first case, and falling with each week that had any."""
    curve: Floats
    """[origin, week]: all areas' mean log cases, NaN before the first report."""

    @classmethod
    def of(cls, counts: Repaired, back: Whole, signals: Signals) -> "EarlierWeeks":
        begun, length = counts.begun, counts.cases.shape[-1]
        so_far = np.pad((counts.cases * begun).cumsum(axis=-1), ((0, 0), (1, 0)))
        count = int(np.clip(length // 7, 2 * _THIS_WAVE_WEEKS, _REMEMBERED_WEEKS))
        last_known = length - back - np.median(signals.lag, axis=1).astype(int)
        edges = (last_known[:, None] + 7 * np.arange(-count, 1)).clip(0)
        weeks = np.diff(so_far[:, edges]).swapaxes(0, 1).clip(0)
        reported = np.logical_or.reduce(begun)[edges[:, :-1].clip(max=length - 1)] & (np.diff(edges) == 7)
        return cls(
            peak=weeks[..., :-_THIS_WAVE_WEEKS].max(axis=-1),
            youth=np.exp(-(weeks > 1e-6).sum(axis=-1) / 4),
            curve=np.where(reported, signals.common(log_cases(weeks))[:, 0], np.nan),
        )

    def earlier_seasons(self, weeks: int) -> Precedent:
        """What followed this time of year."""
        return self._precedent(self._in_season(0.7) * (self._ago > _YEAR_WEEKS / 2), weeks, doubt=0.3)

    def earlier_waves(self, weeks: int) -> Precedent:
        """What followed weeks of like level and growth, above all at this time of year."""
        growth = self._growth
        likeness = [(self.curve, 0.8), (growth, 0.08), (np.roll(growth, 1, axis=-1), 0.15)]
        distance = sum(((values - values[:, -1:]) / width) ** 2 for values, width in likeness)
        return self._precedent(np.exp(-distance / 2) * (1 + 4 * self._in_season(3)), weeks, doubt=0.5)

    def seasonal_surprise(self) -> Floats:
        """[origin, 1]: how far the two weeks after this date strayed from their trend, as at a holiday."""
        surprise = self._followed(2)[..., -1] - self._growth * carried(0.7, np.array(2.0))
        weights = self._in_season(0.5) * (self._ago > _YEAR_WEEKS / 2) * np.isfinite(surprise)
        total = (weights * np.nan_to_num(surprise).clip(-1.5, 1.5)).sum(axis=-1, keepdims=True)
        mean: Floats = total / (weights.sum(axis=-1, keepdims=True) + 1)
        return mean

    @cached_property
    def _ago(self) -> Whole:
        return np.arange(self.curve.shape[-1])[::-1]

    @cached_property
    def _growth(self) -> Floats:
        return np.diff(self.curve, prepend=np.nan)

    def _in_season(self, width: float) -> Floats:
        weeks_off = (self._ago + _YEAR_WEEKS / 2) % _YEAR_WEEKS - _YEAR_WEEKS / 2
        return np.exp(-((weeks_off / width) ** 2) / 2)

    def _followed(self, weeks: int) -> Floats:
        """[origin, earlier week, week after it]. Past the weeks that every precedent has, the last stays."""
        later = np.arange(self.curve.shape[-1])[:, None] + np.arange(1, weeks + 1).clip(max=_THIS_WAVE_WEEKS)
        return self.curve[:, later.clip(max=self.curve.shape[-1] - 1)] - self.curve[..., None]

    def _precedent(self, likeness: Floats, weeks: int, doubt: float) -> Precedent:
        followed = self._followed(weeks)
        weights = np.nan_to_num(likeness) * (self._ago > _THIS_WAVE_WEEKS) * np.isfinite(self._growth)
        total = weights.sum(axis=-1, keepdims=True)
        change = (weights[..., None] * np.nan_to_num(followed).clip(-2, 2)).sum(axis=1) / (total + 1e-9)
        support = total / (total + doubt)
        # What followed weeks that are hardly like this one must not widen the members' range.
        return Precedent((change * np.minimum(support / _REAL_SUPPORT, 1))[:, None], support)
