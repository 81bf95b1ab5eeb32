"""Series that report equally often, and the past mornings on which they could have been forecast."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.demand.observed import WEEK, Observed, Window, at, ratio, running_total
from planner.epidemic.reports import Whole
from planner.records import Floats

_PERIODS = {1: 0, WEEK: 4, 28: 18}
"""Daily, weekly and monthly series, and the fewest days that such a report covers."""
_CELLS = 100_000
"""A large workspace has so many series that fewer mornings teach as much."""
_WEEKS_OF_PATTERN = 8


@dataclass(frozen=True)
class Hindsight:
    """Arrays are [series, origin]. Origin 0 is this morning, and each further one is `step` days earlier."""

    series: Whole
    """Their places among all that were observed."""
    observed: Observed
    """Without the weekday pattern."""
    weekdays: Floats
    """[series, weekday]: the pattern, from today's weekday on."""
    period: int
    step: int

    @classmethod
    def by_period(cls, observed: Observed) -> Iterator["Hindsight"]:
        last = observed.last_known[:, -1:]
        covers = at(observed.covers, last)[:, 0]
        kind = np.searchsorted(list(_PERIODS.values()), covers, "right") - 1
        for index, period in enumerate(_PERIODS):
            if len(series := np.flatnonzero((kind == index) & (last[:, 0] >= 0))):
                theirs = observed.only(series)
                weekdays = _weekdays(theirs) if period == 1 else np.ones((len(series), WEEK))
                busy = np.where(theirs.covers == 1, weekdays[:, np.arange(-theirs.length, 0) % WEEK], 1)
                even = replace(theirs, rate=ratio(theirs.rate, busy), in_stock=theirs.in_stock * busy)
                step = max(period, min(WEEK + 1, 1 + len(series) * observed.length // _CELLS))
                yield cls(series, even, weekdays, period, step)

    @cached_property
    def last(self) -> Whole:
        """The last day known at each origin, or -1."""
        return self.observed.last_known[:, :: -self.step]

    @cached_property
    def age(self) -> Whole:
        """Days from that day to the series' latest."""
        return self.last[:, :1] - self.last

    def leads(self, days: int) -> Whole:
        """[series, day]: days since its last report. A late report is a forecast from further back."""
        return self.observed.length - self.last[:, :1] + np.arange(days)

    def weights(self, half_life: float) -> Floats:
        """Older origins count for less, and those that knew nothing new for nothing."""
        new = np.diff(self.last, append=-1) < 0
        weights: Floats = new * 0.5 ** (self.age / max(half_life, 6 * self.period))
        return weights

    def window(self, days: Floats | float, before: Floats | float = 0) -> Window:
        return self.observed.window(self.last, days, before)

    @cached_property
    def week(self) -> Window:
        """The last week, or the last report if that is longer."""
        return self.window(max(WEEK, self.period))

    @cached_property
    def jolts(self) -> tuple[Floats, Floats]:
        """Running totals of each report's squared departure from a steady trend, and of their number."""
        observed = self.observed
        earlier = np.pad(observed.last_known, ((0, 0), (1, 0)), constant_values=-1)[:, :-1]
        earliest = np.where(earlier >= 0, at(earlier, earlier), -1)
        counts = (observed.last_known > earlier) & (earliest >= 0)
        bend = observed.rate - 2 * at(observed.rate, earlier) + at(observed.rate, earliest)
        return running_total(counts * bend**2 / 6), running_total(counts)

    def noise(self, days: Floats) -> Floats:
        """How much single reports scattered in the `days` before each origin, in units a day."""
        first = (self.last + 1 - days).astype(int).clip(0)
        squares, count = (at(total, self.last + 1) - at(total, first) for total in self.jolts)
        return np.sqrt(ratio(squares.clip(0), count))


def beyond_chance(difference: Floats, variance: Floats) -> Floats:
    """The share of a difference to believe: none within two standard errors, nearly all far beyond."""
    share: Floats = (1 - ratio(4 * variance, difference**2, 1.0)).clip(0)
    return share


def _weekdays(observed: Observed) -> Floats:
    """Each weekday's use over its week's mean, as far as the last complete weeks agree on it."""
    count = min(_WEEKS_OF_PATTERN, observed.length // WEEK)
    recent = slice(observed.length - WEEK * count, None)
    known = ((observed.in_stock > 0) & (observed.covers == 1))[:, recent]
    rate = observed.rate[:, recent] * known
    # A week's own rise is no pattern, so each day is set against the seven around it.
    around = running_total(rate), running_total(known)
    total, days = (np.pad(each[:, WEEK:] - each[:, :-WEEK], ((0, 0), (3, 3))) for each in around)
    counts = (known & (total > 0)).reshape(-1, count, WEEK)
    relative, weeks = ratio(rate * days, total).reshape(counts.shape), counts.sum(axis=1)
    pattern = ratio(relative.sum(axis=1), weeks, 1.0)
    scatter = ((relative - pattern[:, None]) ** 2 * counts).sum(axis=1)
    variance = ratio(scatter.sum(axis=1), (weeks - 1).clip(0).sum(axis=1) * weeks.mean(axis=1))
    # Seven days that differ are surer evidence than one.
    believed = (beyond_chance(pattern.std(axis=1), variance / 2) * (weeks.mean(axis=1) >= 2))[:, None]
    # If there is a pattern, a day that is always the same, such as a closed Sunday, is believed in full.
    unsteady = ratio(scatter, scatter.mean(axis=1, keepdims=True))
    pattern = 1 + (believed > 0) * believed**unsteady * (pattern - 1)
    return ratio(pattern, pattern.mean(axis=1, keepdims=True), 1.0)
