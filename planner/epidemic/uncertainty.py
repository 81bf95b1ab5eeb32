"""Paths of daily cases around a forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from planner.epidemic.trend import weekly
from planner.records import Floats

PATHS = 400
HUB_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
LEVELS = np.array([0.5 / PATHS, *HUB_LEVELS, 1 - 0.5 / PATHS])
"""The levels at which a week's forecast is held: the hubs', and those of the outermost paths."""
MEDIAN = len(LEVELS) // 2
_STRATA, _GOLDEN = 8, 0.618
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

    curve: Floats
    """[area, day]: the median course, without the weekday pattern."""
    weeks: Floats
    """[area, week, level]: quantiles of each week's cases."""
    weekdays: Floats
    scatter: Floats
    population: Floats

    def scaled(self, factors: Floats) -> "Paths":
        """With each [area, day] so many times as high."""
        by_week = weekly((self.curve + _TRACE) * factors) / weekly(self.curve + _TRACE)
        curve = np.minimum(self.curve * factors, self.population[:, None])
        return replace(self, curve=curve, weeks=self.weeks * by_week[..., None])

    def blocks(self, areas: range) -> list[slice]:
        """The areas in blocks small enough to draw at once."""
        size = max(1, _BLOCK_CELLS // self.curve.shape[-1])
        return [slice(first, min(first + size, areas.stop)) for first in areas[::size]]

    def draw(self, areas: slice) -> Floats:
        """[path, area, day]: whole cases."""
        count = self.weeks.shape[1]
        ranks, noise, offsets = _draws(count)
        weeks = (ranks.swapaxes(0, 1) @ self.weeks[areas].transpose(1, 2, 0)).transpose(1, 2, 0).clip(0)
        expected = _bent(weeks, self.curve[areas] + _TRACE) * np.tile(self.weekdays[areas], count)
        spread = np.sqrt(np.log1p(self.scatter[areas, None] + 1 / (expected + 1)))
        so_far = _scaled_to(weeks, expected * np.exp(spread * noise)).cumsum(axis=-1)
        whole: Floats = np.floor(np.minimum(so_far, self.population[areas, None]) + offsets)
        return np.diff(whole, prepend=0)


def smoothed(weeks: Floats, shape: Floats) -> Floats:
    """[..., day]: the shape, bent to add up to the weeks' totals with no step from one week to the next."""
    shape = shape + _TRACE
    for _ in range(8):
        shape = _bent(weeks, shape)
    return _scaled_to(weeks, shape)


def between_levels(levels: Floats, wanted: Floats) -> Floats:
    """[wanted, level]: weights that read quantiles at other levels, along straight lines in normal scores."""
    have, want = ndtri(levels), ndtri(wanted.ravel())
    above = np.searchsorted(have, want).clip(1, len(have) - 1)
    share = ((want - have[above - 1]) / (have[above] - have[above - 1]))[:, None]
    weights: Floats = np.eye(len(have))[above - 1] * (1 - share) + np.eye(len(have))[above] * share
    return weights.reshape(*wanted.shape, -1)


def _bent(weeks: Floats, shape: Floats) -> Floats:
    """The shape, bent smoothly to pass near these weekly totals."""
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
    """[path, ...]: how to read each week from its quantiles, each day's noise, and where rounding starts.

    All areas share them, so an area's forecast does not depend on its place in the table. Each week's paths
    lie at evenly spaced levels, in an order that mostly persists from the week before.
    """
    generator = np.random.default_rng(0)
    offsets = generator.permutation(PATHS) / PATHS
    walk = generator.standard_normal((weeks, PATHS))
    for week in range(1, weeks):
        kept = (week / (week + 1)) ** 0.3
        walk[week] = kept * walk[week - 1] + np.sqrt(1 - kept**2) * walk[week]
    order = walk.argsort().argsort()
    # Every few neighbouring paths share out a day's noise evenly, or the daily quantiles would wobble.
    strata = generator.random((weeks, 7, PATHS // _STRATA, _STRATA)).argsort()
    within = (np.arange(PATHS // _STRATA)[:, None] * _GOLDEN + 0.5) % 1
    noise = np.take_along_axis(ndtri((strata + within) / _STRATA).reshape(weeks, 7, -1), order[:, None], -1)
    ranks = between_levels(LEVELS, (order.T + 0.5) / PATHS)
    return ranks, noise.reshape(-1, PATHS).T[:, None], offsets[:, None, None]
