"""What the recent counts say about where cases are heading, and how far they can be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner.epidemic.evidence import FIT_DAYS, Evidence
from planner.epidemic.reports import Flags
from planner.epidemic.trend import last_days, log_cases, weekly
from planner.records import Floats

_SETTLED_WEEKS = 4
_TELLING_CASES = 30
"""An area with this many cases a week has half a full say in what all areas have in common."""


@dataclass(frozen=True)
class Signals:
    """Arrays are [origin, area, ...]. Growth is the change of log cases from one week to the next."""

    level: Floats
    """Cases in the last known week."""
    heading: Floats
    """Growth; its change since the week before; its change in the last three days; all areas' growth;
    and cases a head compared with all areas'."""
    risk: Floats
    """1; how unsteady growth has been; how few the cases are; and how fast they are changing."""
    scatter: Floats
    """The variance of a day's count around its week's mean, beyond chance, ÷ that mean squared."""
    settled: Flags
    """Whether the outbreak is past its first weeks, whose errors say little about later ones."""

    @classmethod
    def of(cls, evidence: Evidence) -> "Signals":
        days = last_days(evidence, 56)
        weeks = weekly(days)
        level, growths = weeks[..., -1], np.diff(log_cases(weeks))
        growth, before = growths[..., -1].clip(-1, 1), growths[..., -2].clip(-1, 1)
        newest, week_ago = (log_cases(part.mean(axis=-1) * 7) for part in (days[..., -3:], days[..., -10:-7]))
        say = level / (level + _TELLING_CASES)

        def common(values: Floats) -> Floats:
            mean = (values * say).sum(axis=-1, keepdims=True) / (say.sum(axis=-1, keepdims=True) + 1e-9)
            return np.broadcast_to(mean, values.shape)

        per_head = log_cases(level) - np.log(evidence.disease.population)
        heading = [
            growth,
            (growth - before).clip(-0.5, 0.5),
            (newest - week_ago - growth).clip(-0.5, 0.5),
            common(growth) * say,
            ((per_head - common(per_head)) / 3).clip(-1, 1) * say,
        ]
        unsteady = np.abs(np.diff(growths))[..., -4:].mean(axis=-1)
        risk = [np.ones_like(level), np.log(5 * unsteady + 0.3), 1 / np.sqrt(level / 3 + 1), np.abs(growth)]
        settled = ((weeks > 0).sum(axis=-1) >= _SETTLED_WEEKS) & (evidence.counts.lag <= 14)
        return cls(level, np.stack(heading, axis=-1), np.stack(risk, axis=-1), _scatter(evidence), settled)


def _scatter(evidence: Evidence) -> Floats:
    cases = evidence.cases[..., -FIT_DAYS:]
    smooth = uniform_filter1d(cases, 7, axis=-1, mode="nearest").clip(0)
    excess: Floats = (((cases - smooth) ** 2 - smooth) / (smooth + 3) ** 2).mean(axis=-1)
    return excess.clip(0.01, 2)
