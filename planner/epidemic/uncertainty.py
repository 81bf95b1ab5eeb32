"""Paths of daily cases around a forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import stdtrit

from planner.epidemic.trend import from_log, weekly
from planner.records import Floats

PATHS = 400
_DEGREES = 4
"""Student's t with these degrees of freedom has heavy tails and a mean size of 1."""
_REACH = 1.25
"""The most by which log cases can exceed their median in the first week."""
_TRACE = 0.01
_BLOCK_CELLS = 1_000


def path_quantiles(paths: Floats, levels: Sequence[float]) -> Floats:
    """[level, ...] from [path, ...]. One sort is several times quicker than `np.quantile`."""
    ordered = np.sort(paths, axis=0)
    position = (np.array(levels) * len(paths) - 0.5).clip(0, len(paths) - 1)
    low, high = ordered[np.floor(position).astype(int)], ordered[np.ceil(position).astype(int)]
    quantiles: Floats = low + (high - low) * (position % 1).reshape(-1, *[1] * (paths.ndim - 1))
    return quantiles


@dataclass(frozen=True)
class Paths:
    """A forecast for every area, from which the same `PATHS` equally likely futures are always drawn."""

    shape: Floats
    """[area, day]: how cases run within each week, before the weekday pattern."""
    centres: Floats
    """[area, week]: the median of log cases."""
    scales: Floats
    """[area, week]: the mean size of their error."""
    weekdays: Floats
    scatter: Floats
    population: Floats

    @property
    def curve(self) -> Floats:
        """[area, day]: the median course, without the weekday pattern."""
        weeks = np.minimum(from_log(self.centres), self.population[:, None])
        return _scaled_to(weeks, self._bent(weeks, slice(None)))

    def blocks(self, areas: range) -> list[slice]:
        """The areas in blocks small enough to draw at once."""
        size = max(1, _BLOCK_CELLS // self.shape.shape[-1])
        return [slice(first, min(first + size, areas.stop)) for first in areas[::size]]

    def draw(self, areas: slice) -> Floats:
        """[path, area, day]: whole cases."""
        count = self.centres.shape[-1]
        errors, noise, offsets = _draws(count)
        errors = errors * self.scales[areas]
        # A log scale would let an erratic area's upper tail run to millions.
        reach = _REACH * np.sqrt(np.arange(1, count + 1))
        weeks = from_log(self.centres[areas] + np.where(errors > 0, reach * np.tanh(errors / reach), errors))
        expected = self._bent(weeks, areas) * np.tile(self.weekdays[areas], count)
        spread = np.sqrt(np.log1p(self.scatter[areas, None] + 1 / (expected + 1)))
        so_far = _scaled_to(weeks, expected * np.exp(spread * noise)).cumsum(axis=-1)
        whole: Floats = np.floor(np.minimum(so_far, self.population[areas, None]) + offsets)
        return np.diff(whole, prepend=0)

    def _bent(self, weeks: Floats, areas: slice) -> Floats:
        """The shape, bent smoothly to pass near these weekly totals."""
        shape = self.shape[areas] + _TRACE
        factors = np.log((weeks + 7 * _TRACE) / weekly(shape))
        bent: Floats = shape * np.exp(factors @ _between_weeks(weeks.shape[-1]))
        return bent


def _scaled_to(weeks: Floats, daily: Floats) -> Floats:
    scaled: Floats = daily * np.repeat(weeks / weekly(daily), 7, axis=-1)
    return scaled


@cache
def _between_weeks(count: int) -> Floats:
    """[week, day]: straight lines between the weeks' middles, from nothing in the week before."""
    middles = 7 * np.arange(-1, count) + 3
    return np.stack([np.interp(np.arange(7 * count), middles, row) for row in np.eye(count + 1)[1:]])


@cache
def _draws(weeks: int) -> tuple[Floats, Floats, Floats]:
    """[path, 1, ...]: each week's standard error, each day's noise, and where rounding starts.

    All areas share them, so an area's forecast does not depend on its place in the table. Each week's errors
    are the evenly spaced quantiles of Student's t, in an order that mostly persists from the week before.
    """
    generator = np.random.default_rng(0)
    offsets = generator.permutation(PATHS) / PATHS
    half = generator.standard_normal((weeks, 8, PATHS // 2))
    normal = np.concatenate([half, -half], axis=-1)
    walk = normal[:, 0]
    for week in range(1, weeks):
        kept = (week / (week + 1)) ** 0.3
        walk[week] = kept * walk[week - 1] + np.sqrt(1 - kept**2) * walk[week]
    errors = stdtrit(_DEGREES, (walk.argsort().argsort() + 0.5) / PATHS)
    return errors.T[:, None], normal[:, 1:].reshape(-1, PATHS).T[:, None], offsets[:, None, None]
