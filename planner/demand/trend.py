"""From the latest level of use to the days ahead, by a regression on the workspace's own past.

use = level + Σ coefficient × term. The first term is the change that the driver calls for. The others are
recent growth: the series' own, its site's, the whole workspace's, the driver's and that of cases.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.demand.hindsight import Hindsight
from planner.demand.observed import WEEK, at, ratio
from planner.epidemic.reports import Whole
from planner.records import Floats

LEADS = np.array([1, 3, 7, 14, 28, 56, 112])
"""The days after the last report for which a regression is fitted. Those between are interpolated."""
_DRIFT = 0.2**2 / 7
_HALF_LIFE = 120
_ROWS = 20_000
_POOLED, _BY_ITEM = 2.0, 100.0
"""How firmly coefficients are held to "follow the driver, and no trend", and an item's to those of all."""


@dataclass(frozen=True)
class Terms:
    """What was known of each series at each origin. Arrays are [series, origin]."""

    hindsight: Hindsight
    level: Floats
    noise: Floats
    driver: Floats
    """Its mean over the days that gave the level."""
    slope: Floats
    """The units of use that a unit of the driver then stood for."""
    growth: Floats
    """[series, origin, term], in units a day."""

    @classmethod
    def of(
        cls, hindsight: Hindsight, driver: Floats, cases: Floats, slope: Floats, routine: Floats
    ) -> "Terms":
        """`driver` and `cases` are [series, day], as reported. `slope` and `routine` are [series, 1]."""
        rate = hindsight.observed.rate
        days = _window_days(hindsight)
        step = np.maximum(days, WEEK)
        now, before, lately = hindsight.window(days), hindsight.window(days, step), hindsight.window(days, 3)
        level, mean = now.mean(rate), now.mean(driver)
        noise = hindsight.noise(np.maximum(days, max(28, 6 * hindsight.period)))
        one_unit = ratio(np.ones_like(level), now.days, 1.0)
        # Rates drift, so the line is scaled to pass through the latest level.
        slope = slope * (level + one_unit) / (routine + slope * mean + one_unit)

        def growth(later: Floats, earlier: Floats, known: Floats, floor: Floats | float) -> Floats:
            return (ratio(later - earlier, (later + earlier) / 2 + floor) * (known > 0)).clip(-0.7, 0.7)

        own = growth(level, before.mean(rate), before.days, 2 * noise)
        short = growth(level, lately.mean(rate), lately.days, 2 * noise)
        on_time = hindsight.observed.length - hindsight.step * np.arange(level.shape[1]) - hindsight.last
        steady = ratio(level, 0.1 * level + noise) ** 2 * (on_time <= 2 * max(WEEK, hindsight.period))
        everyone, share = np.zeros(len(level), int), ratio(slope * mean, level).clip(max=1)
        last = hindsight.last.clip(0)
        terms = [
            own,
            _pooled(own, steady, hindsight.observed.site),
            _pooled(own, steady, everyone),
            _pooled(short, steady, everyone),
            share * growth(mean, before.mean(driver), before.days, 0),
            share
            * growth(at(cases, last), at(cases, (last - max(WEEK, hindsight.period)).clip(0)), level, 1),
        ]
        usual = hindsight.window(3 * days).mean(rate) - level
        usual *= ratio(noise, noise + np.abs(usual))
        return cls(hindsight, level, noise, mean, slope, np.stack([*(level * terms), usual], axis=-1))


@dataclass(frozen=True)
class Misses:
    """How far the regression was off at one lead. Arrays are [past forecast]."""

    error: Floats
    """(use − forecast) ÷ (forecast + noise)."""
    noisiness: Floats
    """noise ÷ (forecast + noise)."""
    weight: Floats
    """They add up to the number of separate trials that they are worth."""


@dataclass(frozen=True)
class Trend:
    terms: Terms
    coefficients: Floats
    """[lead, series, term]."""
    misses: list[Misses]
    """For each of `LEADS`."""

    @classmethod
    def fitted(cls, terms: Terms, driver: Floats) -> "Trend":
        fits = [_fit(terms, driver, lead) for lead in LEADS]
        item = terms.hindsight.observed.item
        return cls(terms, np.stack([by_item[item] for by_item, _ in fits]), [misses for _, misses in fits])

    @cached_property
    def _today(self) -> tuple[Floats, Floats]:
        terms = self.terms
        return _line(
            self.coefficients,
            *(each[:, 0] for each in (terms.level, terms.slope, terms.driver, terms.growth)),
        )

    def line(self, lead: Whole) -> tuple[Floats, Floats]:
        """[series, day]: use is the first plus the second times the driver, at these leads."""
        position = np.interp(lead, LEADS, np.arange(len(LEADS)))
        low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
        base, gain = (
            at(each.T, low) + position % 1 * (at(each.T, high) - at(each.T, low)) for each in self._today
        )
        return base, gain


def _line(
    coefficients: Floats, level: Floats, slope: Floats, driver: Floats, growth: Floats
) -> tuple[Floats, Floats]:
    gain = coefficients[..., 0].clip(0, 1.5) * slope
    trend = (coefficients[..., 1:] * growth).sum(axis=-1)
    return level + np.maximum(trend, -0.8 * level) - gain * driver, gain


def _fit(terms: Terms, driver: Floats, lead: int) -> tuple[Floats, Misses]:
    """Coefficients [item, term], by Huber's regression, so that a mistyped report moves them little."""
    hindsight, observed = terms.hindsight, terms.hindsight.observed
    target = (hindsight.last + lead).clip(max=observed.length - 1)
    weights = (
        hindsight.weights(_HALF_LIFE)
        * (hindsight.last + lead == target)
        * (at(observed.in_stock, target) > 0)
    )
    change = terms.slope * (at(driver, target) - terms.driver)
    size = terms.level + terms.noise + change.clip(0)
    # A large site's error costs more. Items have different units, so each is measured against its own kind.
    typical = np.bincount(observed.item, terms.level.mean(axis=1)) / np.bincount(observed.item).clip(1)
    importance = np.sqrt(ratio(terms.level + terms.noise, typical[observed.item, None])).clip(max=3)
    found = np.flatnonzero(weights * size > 0)
    if len(found) > _ROWS:
        found = np.random.default_rng(0).choice(found, _ROWS, replace=False)
    rows = np.unravel_index(found, weights.shape)
    item, size, use = observed.item[rows[0]], size[rows], at(observed.rate, target)[rows]
    level, noise, growth = terms.level[rows], terms.noise[rows], terms.growth[rows]
    # Forecasts made a few days apart share most of their error.
    weight = weights[rows] * min(1, hindsight.step / lead)
    x, y = np.column_stack([change[rows], growth]) / size[:, None], (use - level) / size

    tolerance, identity = 0.02 + 2 * noise / size, np.eye(x.shape[1])
    pooled = prior = identity[0]
    for _ in range(5):
        off = np.maximum(np.abs(y - x @ pooled), tolerance)
        weighted = x.T * (weight * importance[rows] / (off * (tolerance + 0.1)))
        pooled = prior + np.linalg.solve(weighted @ x + _POOLED * identity, weighted @ (y - x @ prior))
    by_item = np.tile(pooled, (len(typical), 1))
    for each in np.unique(item):
        own, left = weighted[:, item == each], (y - x @ pooled)[item == each]
        by_item[each] += np.linalg.solve(own @ x[item == each] + _BY_ITEM * identity, own @ left)

    base, gain = _line(by_item[item], level, terms.slope[rows], terms.driver[rows], growth)
    forecast = (base + gain * at(driver, target)[rows]).clip(0)
    scale = forecast + noise
    return by_item, Misses(ratio(use - forecast, scale), ratio(noise, scale), weight * (scale > 0))


def _pooled(growth: Floats, weight: Floats, group: Whole) -> Floats:
    above, below = (pd.DataFrame(each).groupby(group).transform("sum") for each in (growth * weight, weight))
    return ratio(above.to_numpy(), below.to_numpy())


def _window_days(hindsight: Hindsight) -> Floats:
    """[series, 1]: the days to take the level from. A longer mean has less noise, and is more out of date.

    For a level that drifts at random, √(3 × noise² ÷ drift²) days balance the two.
    """
    observed, period, week = hindsight.observed, hindsight.period, max(WEEK, hindsight.period)
    days = np.array(max(112, 12 * period))
    size = np.sqrt(hindsight.window(days).mean(observed.rate)[:, 0] ** 2)
    noise = ratio(hindsight.noise(days)[:, 0], size) ** 2 * period
    before = hindsight.window(week, 2 * week)
    now, earlier = hindsight.week.mean(observed.rate), before.mean(observed.rate)
    weights = hindsight.weights(_HALF_LIFE / 4) * (before.days > 0) * min(1, hindsight.step / (2 * week))
    moved = ratio((now - earlier) ** 2, size[:, None] ** 2 * np.ones_like(now)) - 2 * noise[:, None] / week
    drift = ((weights * moved).sum(axis=1).clip(0) / (2 * week) + _DRIFT) / (weights.sum(axis=1) + 1)
    best: Floats = np.sqrt(3 * noise / drift).clip(1, days)
    return np.where(observed.in_stock.sum(axis=1) < WEEK, WEEK, best)[:, None]
