"""How use answers the epidemic: use = routine + slope × driver.

An item's driver is what its stated rates give or, if that fits clearly better, recent cases some days before.
"""

from dataclasses import dataclass

import numpy as np

from planner.demand.hindsight import Hindsight, beyond_chance
from planner.demand.observed import WEEK, ratio
from planner.epidemic.reports import Flags, Whole
from planner.records import Floats

DELAYS = (0, 3, 7, 10, 14, 21)
STATED = -1
"""In place of a delay: the driver is what the stated rates give."""
_HALF_LIFE = 56
_FEW_UNITS = 3.0
_WEEKS_ALIKE = 4
"""A rate drifts slowly, so this many weeks tell no more of it than one."""


@dataclass(frozen=True)
class Drivers:
    """What use may follow, on the days that were observed."""

    stated: Floats
    """[site, item, day]: what the stated rates give."""
    cases: Floats
    """[site, day]: the site's share of its area's cases, as a mean over the last week."""
    rated: Flags
    """[item]: whether it has stated rates."""

    def of(self, site: Whole, item: Whole, delay: Whole) -> Floats:
        """[series, day]."""
        day = (np.arange(self.cases.shape[1]) - delay.clip(0)[:, None]).clip(0)
        return np.where(delay[:, None] == STATED, self.stated[site, item], self.cases[site[:, None], day])

    def everywhere(self, delay: Whole) -> Floats:
        """[site, item, day], at each item's delay."""
        site, item = np.indices(self.stated.shape[:2]).reshape(2, -1)
        return self.of(site, item, delay[item]).reshape(self.stated.shape)


@dataclass(frozen=True)
class Line:
    """A least-squares line for each series, through its recent weeks."""

    use: Floats
    driver: Floats
    """The two means."""
    use_variance: Floats
    driver_variance: Floats
    covariance: Floats
    weeks: Floats
    """How many separate weeks, or longer reports, it rests on."""

    @classmethod
    def through(cls, hindsight: Hindsight, driver: Floats) -> "Line":
        week, weights = hindsight.week, hindsight.weights(_HALF_LIFE)
        x, y = week.mean(hindsight.observed.as_reported(driver)), week.mean(hindsight.observed.rate)
        weeks = weights.sum(axis=1) * min(1, hindsight.step / WEEK)

        def mean(values: Floats) -> Floats:
            return ratio((weights * values).sum(axis=1), weights.sum(axis=1))

        dx, dy = x - mean(x)[:, None], y - mean(y)[:, None]
        return cls(mean(y), mean(x), mean(dy**2), mean(dx**2), mean(dx * dy), weeks)

    @property
    def unexplained(self) -> Floats:
        """The share of the changes in use that the driver does not account for."""
        return np.maximum(
            1 - ratio(self.covariance.clip(0) ** 2, self.driver_variance * self.use_variance), 0
        )

    def slopes(self, item: Whole, stated: Floats) -> Floats:
        """The stated slope, moved to that of all the item's sites, then to its own, as far as is sure."""
        own = ratio(self.covariance, self.driver_variance)
        # Even a perfect fit of a few weeks may be luck, so some scatter is always allowed for.
        scatter = (self.use_variance - own * self.covariance).clip(0) + (0.03 * self.use) ** 2
        # Whole units also come by chance.
        scatter += np.maximum(self.use, self.driver * stated) / WEEK
        precision = ratio(self.driver_variance * (self.weeks - 2).clip(0), scatter) / _WEEKS_ALIKE
        together = np.bincount(item, precision)[item]
        pooled = ratio(np.bincount(item, precision * own)[item], together)
        # Sites rise and fall together, so they are worth fewer than their number.
        slope = _moved(stated, pooled, together / np.sqrt(np.bincount(item)[item]))
        # Use of up to about thrice what the slope gives is put down to the rate, and far more to routine.
        times = ratio(self.use, slope * self.driver).clip(1, 1e6)
        slope = _moved(slope * (1 + (times - 1) / (1 + (times / 3.5) ** 6)), own, precision)
        # Routine use is never negative. A few units expected and not used prove nothing.
        days = WEEK * self.weeks
        room = (self.use * days + _FEW_UNITS) / (slope * self.driver * days + _FEW_UNITS)
        return slope * np.minimum(room, 1)


def _moved(slope: Floats, found: Floats, precision: Floats) -> Floats:
    return np.maximum(slope + (found - slope) * beyond_chance(found - slope, 1 / (precision + 1e-30)), 0)


def delays(hindsights: list[Hindsight], drivers: Drivers) -> Whole:
    """[item]: the delay behind cases that fits its sites best, or `STATED`."""
    options, count = np.array([STATED, *DELAYS]), len(drivers.rated)
    misfit, weeks = np.zeros((len(options), count)), np.zeros(count)
    for hindsight in hindsights:
        site, item = hindsight.observed.site, hindsight.observed.item
        for index, delay in enumerate(options):
            line = Line.through(hindsight, drivers.of(site, item, np.full(len(site), delay)))
            evidence = (line.weeks - 2).clip(0)
            misfit[index] += np.bincount(item, evidence * (line.unexplained + 0.02), count)
        weeks += np.bincount(item, evidence, count)
    usual = np.where(drivers.rated, 0, 1)
    misfit[0, ~drivers.rated] = np.inf
    clearly = misfit.min(axis=0) * (1.1 + 4 / (weeks + 1)) < misfit[usual, np.arange(count)]
    chosen: Whole = options[np.where(clearly, misfit.argmin(axis=0), usual)]
    return chosen
