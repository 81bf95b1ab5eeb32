"""From the latest level of use to the days ahead, by a regression on the workspace's own past.

use = level + Σ coefficient × term. The first term is the change that the driver calls for. The others are
recent growth, as `Terms` lists it.
"""

from dataclasses import dataclass

import numpy as np

from planner.demand.observed import WEEK, at, ratio
from planner.demand.terms import Terms
from planner.epidemic.reports import Whole
from planner.records import Floats

LEADS = np.array([1, 3, 7, 14, 28, 56, 112])
"""The days after the last report for which a regression is fitted. Those between are interpolated."""
_HALF_LIFE = 240
_ROWS = 20_000
_FIRMNESS = 100.0
"""Coefficients stay within about 1 ÷ √this of those for the lead before, and an item's of those for all."""
_DAMPING = 0.6
_SHARED_ERROR = 0.15
"""How far all series are off together a week ahead, as when a wave turns."""


@dataclass(frozen=True)
class Misses:
    """How far the regression was off at one lead. Arrays are [past forecast]."""

    lead: float
    error: Floats
    """(use − forecast) ÷ (forecast + noise)."""
    noisiness: Floats
    """noise ÷ (forecast + noise)."""
    weight: Floats
    """They add up to the number of separate trials that they are worth."""


@dataclass(frozen=True)
class Trend:
    terms: Terms
    leads: Floats
    """Each is the middle of the report that it foretells. The first is that of the latest report."""
    coefficients: Floats
    """[lead, series, term]."""
    misses: list[Misses]

    @classmethod
    def fitted(cls, terms: Terms, driver: Floats, furthest: int) -> "Trend":
        """Each lead starts from the one before, as a short past tells most about the nearest days."""
        period, item = terms.hindsight.period, terms.hindsight.observed.item
        leads, middle = LEADS[period <= LEADS], (period - 1) / 2
        leads = leads[: np.searchsorted(leads - middle, furthest) + 1]
        pooled = np.eye(1 + terms.growth.shape[-1])[0]
        coefficients, misses = [np.tile(pooled, (len(item), 1))], []
        # With nothing to learn from, use follows the driver, and its routine part keeps some of its trend.
        pooled[1] = _DAMPING * _reach(1)
        for lead, before in zip(leads, [1, *leads], strict=False):
            pooled[1:-1] *= _reach(lead) / _reach(before)
            past = Precedents.of(terms, driver, lead)
            pooled, by_item = past.regression(pooled, item.max() + 1)
            coefficients.append(by_item[item])
            misses.append(past.misses(by_item))
        return cls(terms, np.r_[0, leads] - middle, np.stack(coefficients), misses)

    def line(self, lead: Whole) -> tuple[Floats, Floats]:
        """[series, day]: use is the first plus the second times the driver, at these leads."""
        position = np.interp(lead, self.leads, np.arange(len(self.leads)))
        low, high = np.floor(position).astype(int), np.ceil(position).astype(int)
        base, gain = (
            at(each.T, low) + position % 1 * (at(each.T, high) - at(each.T, low))
            for each in _line(self.coefficients, self.terms, np.s_[:, 0])
        )
        return base, gain


@dataclass(frozen=True)
class Precedents:
    """The forecasts that could have been made at one lead, with what followed. Arrays are [past forecast]."""

    terms: Terms
    lead: int
    where: tuple[Whole, ...]
    """The series and the origin."""
    use: Floats
    driver: Floats
    """Both on the day forecast."""
    weight: Floats

    @classmethod
    def of(cls, terms: Terms, driver: Floats, lead: int) -> "Precedents":
        hindsight, observed = terms.hindsight, terms.hindsight.observed
        target = (hindsight.last + lead).clip(max=observed.length - 1)
        known = (hindsight.last + lead == target) & (at(observed.in_stock, target) > 0)
        # Forecasts made a few days apart share most of their error.
        weights = hindsight.weights(_HALF_LIFE) * known * min(1, hindsight.step / lead)
        use, driver = at(observed.rate, target), at(driver, target)
        in_use = (terms.level + terms.noise > 0) | (terms.slope * (driver - terms.driver) > 0)
        found = np.flatnonzero(weights * in_use)
        if len(found) > _ROWS:
            found = np.random.default_rng(0).choice(found, _ROWS, replace=False)
        where = np.unravel_index(found, weights.shape)
        return cls(terms, lead, where, use[where], driver[where], weights[where])

    def regression(self, prior: Floats, items: int) -> tuple[Floats, Floats]:
        """Coefficients [term] and [item, term]. Huber's loss lets a mistyped report move them little."""
        terms, where, (series, origin) = self.terms, self.where, self.where
        item, level, noise = terms.hindsight.observed.item[series], terms.level[where], terms.noise[where]
        change = terms.slope[where] * (self.driver - terms.driver[where])
        size = level + noise + change.clip(0)
        x, y = np.column_stack([change, terms.growth[where]]) / size[:, None], (self.use - level) / size
        # A large site's error costs more. Items differ in unit, so large is among those of its item.
        importance = np.sqrt(ratio(level + noise, _group_means(level, item))).clip(max=3)
        tolerance, firm = 0.02 + 2 * noise / size, _FIRMNESS * np.eye(len(prior))
        shared = ratio(np.array(_SHARED_ERROR * _reach(self.lead)) ** 2, _group_means(self.weight, origin))

        def without_shared(values: Floats, weight: Floats) -> Floats:
            """Less what is put down to the morning: a hundred sites in one wave are not a hundred lessons."""
            total = np.bincount(origin, weight)[origin]
            own: Floats = values - np.bincount(origin, weight * values)[origin] * shared / (
                1 + shared * total
            )
            return own

        pooled = prior
        for _ in range(5):
            off = np.maximum(np.abs(y - x @ pooled), tolerance)
            weight = self.weight * importance / (off * (tolerance + 0.1))
            weighted = np.stack([without_shared(term, weight) for term in x.T]) * weight
            pooled = prior + np.linalg.solve(weighted @ x + firm, weighted @ (y - x @ prior))
        by_item, left = np.tile(pooled, (items, 1)), without_shared(y - x @ pooled, weight)
        for each in np.unique(item):
            own = item == each
            weighted = x[own].T * weight[own]
            by_item[each] += np.linalg.solve(weighted @ x[own] + firm, weighted @ left[own])
        return pooled, by_item

    def misses(self, by_item: Floats) -> Misses:
        terms, noise = self.terms, self.terms.noise[self.where]
        base, gain = _line(by_item[terms.hindsight.observed.item[self.where[0]]], terms, self.where)
        forecast = (base + gain * self.driver).clip(0)
        scale = forecast + noise
        return Misses(
            self.lead, ratio(self.use - forecast, scale), ratio(noise, scale), self.weight * (scale > 0)
        )


def _line(
    coefficients: Floats, terms: Terms, where: tuple[Whole | slice | int, ...]
) -> tuple[Floats, Floats]:
    level, gain = terms.level[where], coefficients[..., 0].clip(0, 1.5) * terms.slope[where]
    trend = (coefficients[..., 1:] * terms.growth[where]).sum(axis=-1)
    return level + np.maximum(trend, -0.8 * level) - gain * terms.driver[where], gain


def _reach(lead: int) -> float:
    """How many weeks of growth these days bring: growth fades, and after four weeks adds no more."""
    return float((min(lead, 4 * WEEK) / WEEK) ** 0.7)


def _group_means(values: Floats, group: Whole) -> Floats:
    return np.bincount(group, values)[group] / np.bincount(group)[group]
