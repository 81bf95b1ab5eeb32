"""Learns what each site will use of each item, or how many patients it will have at each level of care."""

from dataclasses import dataclass, replace

import numpy as np

from planner.demand import past_errors
from planner.demand.borrowing import Peers, blend, trust
from planner.demand.hindsight import Hindsight
from planner.demand.observed import WEEK, Observed, bridged, ratio
from planner.demand.response import STATED, Drivers, Line, delays
from planner.demand.terms import Terms
from planner.demand.trend import LEADS, Trend
from planner.epidemic.reports import Flags, Whole
from planner.epidemic.uncertainty import PATHS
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

    @classmethod
    def nothing(cls, drivers: Drivers, delay: Whole, days: int) -> "Learned":
        shape = drivers.stated.shape[:2]
        return cls(
            drivers,
            delay,
            days_reported=np.zeros(shape),
            borrows=np.zeros(shape, bool),
            level=np.zeros(shape),
            driver=drivers.everywhere(delay)[..., -1].copy(),
            slope=np.zeros(shape),
            noise=np.zeros(shape),
            doubt=np.zeros(shape),
            least=np.zeros(shape),
            base=np.zeros((*shape, days)),
            gain=np.zeros((*shape, days)),
            weekdays=np.ones((*shape, days)),
            lead=np.zeros((*shape, days), int),
            error_kind=np.zeros(shape, int),
            errors=[np.zeros((PATHS, 1))],
        )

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
        line = self.routine[..., None] + self.slope[..., None] * self.drivers.everywhere(self.delay)
        past = np.where(self.informed[..., None], line, self.drivers.stated)
        here, known = (observed.site, observed.item), observed.in_stock > 0
        scale = bridged(np.where(known, (observed.rate + 1) / (past[here] + 1), 1), known)
        past[here] = np.maximum((past[here] + 1) * scale - 1, 0)
        return past


def learn(observed: Observed, drivers: Drivers, size: Floats, may_borrow: Flags, days: int) -> Learned:
    """`size` [site] is what routine use is borrowed in proportion to. `may_borrow` is [site, item]."""
    hindsights = list(Hindsight.by_period(observed))
    learned = Learned.nothing(drivers, delays(hindsights, drivers), days)
    stated_slope, here = _stated_slopes(drivers, learned.delay), (observed.site, observed.item)
    learned.least[here], learned.days_reported[here] = observed.least_now, observed.in_stock.sum(axis=1)
    for hindsight in hindsights:
        _note(learned, _trend(hindsight, drivers, learned.delay, stated_slope, days))
    # A site that has reported only stock-outs uses the item, and cannot tell how much.
    starved = np.zeros_like(may_borrow)
    starved[here] = ~observed.informative
    sizes = np.broadcast_to(size[:, None], may_borrow.shape)
    return _borrowed(_blended(learned, sizes, stated_slope), sizes, stated_slope, may_borrow | starved)


def _note(learned: Learned, trend: Trend) -> None:
    """Fills in the series that the trend is of."""
    terms, hindsight, days = trend.terms, trend.terms.hindsight, np.arange(learned.base.shape[-1])
    here, level, noise = (
        (hindsight.observed.site, hindsight.observed.item),
        terms.level[:, 0],
        terms.noise[:, 0],
    )
    learned.level[here], learned.noise[here] = level, noise
    learned.driver[here], learned.slope[here] = terms.driver[:, 0], terms.slope[:, 0]
    learned.lead[here] = hindsight.leads(len(days)).clip(max=LEADS[-1])
    learned.base[here], learned.gain[here] = trend.line(learned.lead[here])
    learned.weekdays[here] = hindsight.weekdays[:, days % WEEK]
    noisiness, kind = np.unique(
        past_errors.nearest_noisiness(ratio(noise, noise + level)), return_inverse=True
    )
    learned.error_kind[here] = len(learned.errors) + kind
    learned.errors.extend(
        past_errors.error_paths(trend.misses, each, daily=hindsight.period == 1) for each in noisiness
    )


def _blended(own: Learned, sizes: Floats, stated_slope: Floats) -> Learned:
    """Moves the series with under a week of reports towards the others, or else the stated rates."""
    weight = trust(own.days_reported)
    peers = Peers.of(weight == 1, own.level, own.slope, own.driver, sizes, stated_slope)
    expected = peers.routine * sizes + peers.slope * own.driver
    level = np.where((expected > 0) & (weight > 0), blend(own.level, expected, weight), own.level)
    scale = ratio(level, own.level, 1.0)
    base = own.base * scale[..., None] + (level * (own.level == 0))[..., None]
    return replace(own, level=level, slope=own.slope * scale, base=base, gain=own.gain * scale[..., None])


def _borrowed(own: Learned, sizes: Floats, stated_slope: Floats, may_borrow: Flags) -> Learned:
    """Gives the series without reports the usual line of those that have some."""
    reports = own.days_reported > 0
    peers = Peers.of(reports, own.level, own.slope, own.driver, sizes, stated_slope)
    borrows, routine = may_borrow & ~reports & reports.any(axis=0), peers.routine * sizes
    return replace(
        own,
        borrows=borrows,
        level=np.where(borrows, routine + peers.slope * own.driver, own.level),
        slope=np.where(borrows, peers.slope, own.slope),
        base=np.where(borrows[..., None], routine[..., None], own.base),
        gain=np.where(borrows[..., None], peers.slope[:, None], own.gain),
        doubt=peers.spread * (1 - trust(own.days_reported)),
    )


def _stated_slopes(drivers: Drivers, delay: Whole) -> Floats:
    """[item]: the units that the stated rates give for a unit of its driver."""
    per_case = ratio(drivers.stated.sum(axis=(0, 2)), drivers.cases.sum(keepdims=True)[0])
    return np.where(delay == STATED, 1, per_case)


def _trend(hindsight: Hindsight, drivers: Drivers, delay: Whole, stated_slope: Floats, days: int) -> Trend:
    observed = hindsight.observed
    driver = drivers.of(observed.site, observed.item, delay[observed.item])
    line = Line.through(hindsight, driver)
    slope = line.slopes(observed.item, stated_slope[observed.item])
    routine = np.maximum(line.use - slope * line.driver, 0)
    driver, cases = observed.as_reported(driver), drivers.cases[observed.site]
    terms = Terms.of(hindsight, driver, cases, slope[:, None], routine[:, None])
    return Trend.fitted(terms, driver, int(hindsight.leads(days).max()))
