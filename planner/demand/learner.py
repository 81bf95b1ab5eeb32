"""Learns what each site will use of each item, or how many patients it will have at each level of care."""

from dataclasses import dataclass

import numpy as np

from planner.demand import past_errors
from planner.demand.borrowing import Peers, blend, trust
from planner.demand.hindsight import Hindsight
from planner.demand.observed import WEEK, Observed, bridged, ratio
from planner.demand.response import STATED, Drivers, Line, delays
from planner.demand.trend import LEADS, Terms, Trend
from planner.epidemic.reports import Flags, Whole
from planner.records import Floats


@dataclass(frozen=True)
class Learned:
    """Use is base + gain × driver, give or take its errors. Arrays are [site, item] unless they say."""

    drivers: Drivers
    delay: Whole
    """[item]: days behind cases, or `STATED`."""
    days_reported: Floats
    borrows: Flags
    level: Floats
    """Use a day, at the latest reports."""
    driver: Floats
    """The driver at that time."""
    slope: Floats
    noise: Floats
    doubt: Floats
    """The standard deviation of log use that comes of having few reports, or none."""
    least: Floats
    """Use during a stock-out that has not ended."""
    base: Floats
    gain: Floats
    weekdays: Floats
    lead: Whole
    """These four are [site, item, day]."""
    error_kind: Whole
    errors: list[Floats]
    """For each kind, [path, lead]."""

    @property
    def routine(self) -> Floats:
        return np.maximum(self.level - self.slope * self.driver, 0)

    @property
    def informed(self) -> Flags:
        """Where reports, a site's own or others', change the stated figure."""
        return (self.days_reported > 0) | self.borrows | (self.least > 0)

    def paths(self, sites: Whole, item: int, stated: Floats, cases: Floats) -> Floats:
        """[path, site, day], from such paths of what the stated rates give and of a week's mean cases."""
        here, delay, days = (sites, item), self.delay[item], stated.shape[-1]
        driver = stated
        if delay != STATED:
            past = self.drivers.cases[sites, self.drivers.cases.shape[1] - delay :]
            driver = np.concatenate([np.broadcast_to(past, (len(cases), *past.shape)), cases], -1)[..., :days]
        centre = np.maximum(self.base[here] + self.gain[here] * driver, 0)
        errors = np.zeros(centre.shape)
        for kind in np.unique(self.error_kind[here]):
            theirs = self.error_kind[here] == kind
            errors[:, theirs] = self.errors[kind][:, self.lead[here][theirs]]
        paths = np.maximum(centre + errors * (centre + self.noise[here][:, None]), 0) * self.weekdays[here]
        paths *= np.exp(past_errors.draws()[:, 1:2] * self.doubt[here])[..., None]
        paths = np.where(((self.days_reported[here] > 0) | self.borrows[here])[:, None], paths, stated)
        if (least := self.least[here]).any():
            paths += np.maximum(least - np.median(paths[..., 0], axis=0), 0)[:, None]
        return paths

    def past(self, observed: Observed) -> Floats:
        """[site, item, day]: what was reported, with gaps and silent sites filled as the driver suggests."""
        site, item = np.indices(self.level.shape).reshape(2, -1)
        driver = self.drivers.of(site, item, self.delay[item]).reshape(self.drivers.stated.shape)
        line = self.routine[..., None] + self.slope[..., None] * driver
        past = np.where(self.informed[..., None], line, self.drivers.stated)
        here, known = (observed.site, observed.item), observed.in_stock > 0
        scale = bridged(np.where(known, (observed.rate + 1) / (past[here] + 1), 1), known)
        past[here] = np.maximum((past[here] + 1) * scale - 1, 0)
        return past


def learn(observed: Observed, drivers: Drivers, size: Floats, may_borrow: Flags, days: int) -> Learned:
    """`size` [site] is what routine use is borrowed in proportion to. `may_borrow` is [site, item]."""
    hindsights = list(Hindsight.by_period(observed))
    shape, delay = may_borrow.shape, delays(hindsights, drivers)
    reported, level, driver, slope, noise, least = np.zeros((6, *shape))
    base, gain, weekdays = np.zeros((*shape, days)), np.zeros((*shape, days)), np.ones((*shape, days))
    lead, error_kind = np.zeros((*shape, days), int), np.zeros(shape, int)
    errors = [np.zeros((len(past_errors.draws()), 1))]
    least[observed.site, observed.item] = observed.least_now
    reported[observed.site, observed.item] = observed.in_stock.sum(axis=1)
    stated_slope = _stated_slopes(drivers, delay)

    for hindsight in hindsights:
        here = hindsight.observed.site, hindsight.observed.item
        trend = _trend(hindsight, drivers, delay, stated_slope)
        terms = trend.terms
        level[here], driver[here] = terms.level[:, 0], terms.driver[:, 0]
        slope[here], noise[here] = terms.slope[:, 0], terms.noise[:, 0]
        # A late report is a forecast from further back.
        lead[here] = (observed.length - hindsight.last[:, :1] + np.arange(days)).clip(max=LEADS[-1])
        base[here], gain[here] = trend.line(lead[here])
        weekdays[here] = hindsight.weekdays[:, np.arange(days) % WEEK]
        noisiness = past_errors.nearest_noisiness(ratio(noise[here], noise[here] + level[here]))
        kinds, kind = np.unique(noisiness, return_inverse=True)
        error_kind[here] = len(errors) + kind
        for each in past_errors.NOISINESS[kinds]:
            errors.append(past_errors.error_paths(trend.misses, each, daily=hindsight.period == 1))

    site, item = np.nonzero(reported == 0)
    driver[site, item] = drivers.of(site, item, delay[item])[:, -1]
    weight, sizes = trust(reported), np.broadcast_to(size[:, None], shape)
    peers = Peers.of(weight == 1, level, slope, driver, sizes, stated_slope)
    blended = blend(level, peers.routine * sizes + peers.slope * driver, weight)
    expected = (peers.routine * sizes + peers.slope * driver > 0) & (reported > 0)
    change = np.where(expected, blended - level, 0)
    scale = ratio(level + change, level, 1.0)
    base, gain = base * scale[..., None] + (change * (level == 0))[..., None], gain * scale[..., None]
    level, slope = level + change, slope * scale

    peers = Peers.of(reported > 0, level, slope, driver, sizes, stated_slope)
    borrows = may_borrow & (reported == 0) & reported.any(axis=0)
    slope = np.where(borrows, peers.slope, slope)
    level = np.where(borrows, peers.routine * sizes + slope * driver, level)
    base[borrows], gain[borrows] = (peers.routine * sizes)[borrows, None], slope[borrows, None]
    doubt = peers.spread * (1 - weight)
    return Learned(
        drivers, delay, reported, borrows, level, driver, slope, noise, doubt, least,
        base, gain, weekdays, lead, error_kind, errors,
    )  # fmt: skip


def _stated_slopes(drivers: Drivers, delay: Whole) -> Floats:
    """[item]: the units that the stated rates give for a unit of its driver."""
    per_case = ratio(drivers.stated.sum(axis=(0, 2)), drivers.cases.sum(keepdims=True)[0])
    return np.where(delay == STATED, 1, per_case)


def _trend(hindsight: Hindsight, drivers: Drivers, delay: Whole, stated_slope: Floats) -> Trend:
    observed = hindsight.observed
    driver = drivers.of(observed.site, observed.item, delay[observed.item])
    line = Line.through(hindsight, driver)
    slope = line.slopes(observed.item, stated_slope[observed.item])
    routine = np.maximum(line.use - slope * line.driver, 0)
    driver, cases = observed.as_reported(driver), drivers.cases[observed.site]
    return Trend.fitted(Terms.of(hindsight, driver, cases, slope[:, None], routine[:, None]), driver)
