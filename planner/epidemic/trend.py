"""Forecasts from the cases alone. Each is [origin, area, day], without the weekday pattern."""

import numpy as np

from planner.epidemic.evidence import Evidence
from planner.records import Floats

_FEW = 3.0
"""Cases added to a week before taking its logarithm, so that 1 after 0 is no explosion."""


def moving_average(evidence: Evidence, days: int) -> Floats:
    """He's baseline: each day is 0.7, 0.2 and 0.1 of the three before it."""
    series = list(np.moveaxis(evidence.cases[..., -3:], -1, 0))
    for _ in range(days):
        series.append(0.7 * series[-1] + 0.2 * series[-2] + 0.1 * series[-3])
    return np.stack(series[3:], axis=-1)


def damped_trend(evidence: Evidence, days: int) -> Floats:
    """The last known week's cases, with its growth over the week before dying away."""
    weeks = weekly(last_days(evidence, 14))
    growth = np.diff(log_cases(weeks))
    since = (evidence.counts.lag[..., None] + 4 + np.arange(days)) / 7
    damping = evidence.disease.settings.damping
    repeated = since if damping == 1 else (1 - damping**since) * damping**0.5 / -np.log(max(damping, 1e-9))
    trend: Floats = weeks[..., -1:] / 7 * np.exp(growth.clip(-1.5, 1.5) * repeated)
    return trend


def carried(kept: float, weeks: Floats) -> Floats:
    """How many times a week's growth adds up over these weeks, if each keeps this share of the last."""
    return kept * (1 - kept**weeks) / (1 - kept)


def last_days(evidence: Evidence, count: int) -> Floats:
    """The cases of the `count` days that end on each area's last known one."""
    cases = evidence.counts.cases
    index = cases.shape[-1] - evidence.counts.lag[..., None] + np.arange(-count, 0)
    return np.take_along_axis(cases, index.clip(0), axis=-1)


def weekly(daily: Floats) -> Floats:
    totals: Floats = daily.reshape(*daily.shape[:-1], -1, 7).sum(axis=-1)
    return totals


def log_cases(cases: Floats) -> Floats:
    return np.log(cases + _FEW)


def from_log(logs: Floats) -> Floats:
    return np.maximum(np.exp(logs) - _FEW, 0)
