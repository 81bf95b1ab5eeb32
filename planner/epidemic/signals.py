"""What the recent counts say about where cases are heading, and how far they can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner.epidemic.evidence import DAYS, FIT_DAYS, Evidence
from planner.epidemic.reports import Flags, Whole
from planner.epidemic.trend import last_days, log_cases, weekly
from planner.records import Floats

_SETTLED_WEEKS = 4
_TELLING_CASES = 30
"""An area with this many cases a week has half a full say in what all areas have in common."""


@dataclass(frozen=True)
class Signals:
    """Arrays are [origin, area, ...]. Growth is the change of log cases from one week to the next."""

    weeks: Floats
    """The cases of the ten weeks that end on the last known day."""
    lag: Whole
    """Days since that day."""
    newest_growth: Floats
    """From the last three days to the same days a week before."""
    scatter: Floats
    """The variance of a day's count around its week's mean, beyond chance, ÷ that mean squared."""
    population: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> "Signals":
        days = last_days(evidence, DAYS)
        newest, week_ago = (log_cases(part.mean(axis=-1) * 7) for part in (days[..., -3:], days[..., -10:-7]))
        lag, population = evidence.counts.lag, evidence.disease.population
        return cls(weekly(days), lag, newest - week_ago, _scatter(evidence), population)

    @property
    def level(self) -> Floats:
        return self.weeks[..., -1]

    @cached_property
    def logs(self) -> Floats:
        return log_cases(self.weeks)

    @cached_property
    def growth(self) -> Floats:
        return np.diff(self.logs).clip(-1, 1)

    @cached_property
    def say(self) -> Floats:
        return self.level / (self.level + _TELLING_CASES)

    def common(self, values: Floats) -> Floats:
        """[origin, 1, ...]: the mean over the areas, by their say."""
        say = np.expand_dims(self.say + 1e-9, tuple(range(2, values.ndim)))
        mean: Floats = (values * say).sum(axis=1, keepdims=True) / say.sum(axis=1, keepdims=True)
        return mean

    def weeks_ahead(self, count: int) -> Floats:
        """[origin, area, week]: how many weeks each forecast week ends after the last known day."""
        ahead: Floats = np.arange(1, count + 1) + self.lag[..., None].clip(0, FIT_DAYS) / 7
        return ahead

    @property
    def settled(self) -> Flags:
        """Whether the outbreak is past its first weeks, whose errors say little about later ones."""
        settled: Flags = ((self.weeks > 0).sum(axis=-1) >= _SETTLED_WEEKS) & (self.lag <= 14)
        return settled

    @cached_property
    def unsteady(self) -> Floats:
        """How much growth has been changing from week to week, on a log scale on which 0 is usual."""
        unsteady: Floats = np.log(5 * np.abs(np.diff(self.logs, 2))[..., -4:].mean(axis=-1) + 0.3)
        return unsteady

    @property
    def few(self) -> Floats:
        """From 1 with no cases to 0 with very many."""
        return 1 / np.sqrt(self.level / 3 + 1)

    @property
    def momentum(self) -> Floats:
        """[origin, 1]: 1 unless all areas' growth is slowing, and near 0 once it has stopped."""
        shared = self.common(self.growth)
        now, before = (
            growth.clip(0) + 0.05 for growth in (shared[..., -1], shared[..., -4:-1].mean(axis=-1))
        )
        momentum: Floats = np.minimum(now / before, 1) ** 2
        return momentum

    def risks(self) -> dict[str, Floats]:
        """What makes a forecast less sure."""
        growth = self.growth[..., -1]
        return {
            "few": self.few,
            "unsteady": self.unsteady,
            "changing": np.abs(growth),
            "all_changing": np.abs(self.common(growth)),
            "last_days_differ": np.abs(self.newest_growth - growth).clip(max=1),
            "scatter": np.log1p(10 * self.scatter),
        }

    def heading(self) -> dict[str, Floats]:
        """Signs of a turn that the members miss. Each is 0 while nothing changes."""
        growth, say = self.growth, self.say
        shared, apart = self.common(growth), self.logs - self.common(self.logs)
        per_head = self.logs[..., -1] - np.log(self.population)
        moving = np.tanh(np.abs(growth[..., -4:]).mean(axis=-1) / 0.15)
        rise = (self.logs[..., -1] - self.logs.mean(axis=-1)).clip(-2, 2) / 2
        return {
            "last_days": (self.newest_growth - growth[..., -1]).clip(-0.5, 0.5),
            "earlier_growth": growth[..., -4:-1].mean(axis=-1),
            "blip": (apart[..., -1] - apart[..., -4:-1] @ [0.2, 0.3, 0.5]).clip(-1, 1) * self.few,
            "ahead_of_others": ((per_head - self.common(per_head)) / 3).clip(-1, 1) * say * moving,
            "all_speeding_up": (shared[..., -1] - shared[..., -2]).clip(-0.5, 0.5) * say,
            "all_surging": np.broadcast_to(shared[..., -1].clip(0) ** 2, say.shape),
            "all_risen": self.common(rise) * say,
        }


def _scatter(evidence: Evidence) -> Floats:
    cases = evidence.cases[..., -FIT_DAYS:]
    smooth = uniform_filter1d(cases, 7, axis=-1, mode="nearest").clip(0)
    excess = ((cases - smooth) ** 2 - smooth) / (smooth + 3) ** 2
    scatter: Floats = (excess * evidence.counts.by_day[..., -FIT_DAYS:]).mean(axis=-1).clip(0.01, 2)
    return scatter
