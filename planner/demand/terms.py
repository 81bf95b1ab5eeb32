"""What a forecast of use starts from: the latest level, and how fast things were growing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.demand.hindsight import Hindsight
from planner.demand.observed import WEEK, at, ratio
from planner.epidemic.reports import Whole
from planner.records import Floats

_DRIFT = 0.2**2 / WEEK
"""Until its past says otherwise, a level is taken to drift by a fifth in a week."""
_HALF_LIFE = 30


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
    """[series, origin, term], in units a day. Last week's growth of routine use, of the series, of its site
    and of all series; that of all in three days; that of the driver and of cases; and last, the way back to
    the usual level, as far as noise explains the difference."""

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
        explained = np.maximum(before.mean(rate) + slope * (mean - before.mean(driver)), 0)
        terms = [
            (1 - share) * growth(level, explained, before.days, 2 * noise),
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


def _pooled(growth: Floats, weight: Floats, group: Whole) -> Floats:
    above, below = (pd.DataFrame(each).groupby(group).transform("sum") for each in (growth * weight, weight))
    return ratio(above.to_numpy(), below.to_numpy())


def _window_days(hindsight: Hindsight) -> Floats:
    """[series, 1]: the days to take the level from. A longer mean has less noise, and is more out of date.

    For a level that drifts at random, √(3 × noise² ÷ drift²) days balance the two.
    """
    observed, period, week = hindsight.observed, hindsight.period, max(WEEK, hindsight.period)
    days = np.array(max(112, 12 * period))
    size = hindsight.window(days).mean(observed.rate)[:, 0]
    noise = ratio(hindsight.noise(days)[:, 0], size) ** 2 * period
    before = hindsight.window(week, 2 * week)
    now, earlier = hindsight.week.mean(observed.rate), before.mean(observed.rate)
    weights = hindsight.weights(_HALF_LIFE) * (before.days > 0) * min(1, hindsight.step / (2 * week))
    moved = ratio((now - earlier) ** 2, size[:, None] ** 2 * np.ones_like(now)) - 2 * noise[:, None] / week
    drift = ((weights * moved).sum(axis=1).clip(0) / (2 * week) + _DRIFT) / (weights.sum(axis=1) + 1)
    best: Floats = np.sqrt(3 * noise / drift).clip(1, days)
    return np.where(observed.in_stock.sum(axis=1) < WEEK, WEEK, best)[:, None]
