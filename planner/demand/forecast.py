"""The forecast of use: stated rates, corrected by the patients reported and then by the use reported."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.demand.learner import Learned, learn
from planner.demand.observed import WEEK, Observed, any_along
from planner.demand.reported import days_reported, observed_patients, observed_use
from planner.demand.response import DELAYS, Drivers
from planner.demand.stated import Rates, Stated, rated_items
from planner.epidemic.outlook import Outlook
from planner.epidemic.reports import Flags, Whole
from planner.epidemic.states import Caseload, days_ahead
from planner.epidemic.uncertainty import PATHS
from planner.records import Floats, Spread, Tables, in_turn

MEMORY_DAYS = 400
"""Older reports are not read."""
_BLOCK = 64

Summary = Callable[[Floats, int], Floats]
"""From an item's paths [path, place, day], and which item it is, to [figure, place, day]."""


@dataclass(frozen=True)
class UseForecast:
    rates: Rates
    outlook: Outlook | None
    days: int
    observed: Observed
    patients: Learned
    use: Learned

    @classmethod
    def of(cls, inputs: Tables, outlook: Outlook | None, date: dt.date, days: int) -> "UseForecast":
        rates, length = Rates.of(inputs), min(days_reported(inputs, date), MEMORY_DAYS) + max(DELAYS) + WEEK
        occupancy, observed = observed_patients(inputs, date, length), observed_use(inputs, date, length)
        past, rated = _past(rates, outlook, length), rated_items(inputs)
        size, serves = _sizes(inputs, rates), rates.catchments.share[:, None] > 0

        levels = np.ones(len(rates.care.stay), bool)
        drivers = Drivers(past.all_patients(), past.cases, levels)
        patients = learn(occupancy, drivers, size, serves & levels | _silent(inputs, occupancy, size), days)
        drivers = Drivers(past.all_use(patients.past(occupancy)), past.cases, rated)
        use = learn(observed, drivers, size, serves & rated | _silent(inputs, observed, size), days)
        return cls(rates, outlook, days, observed, patients, use)

    @property
    def corrected(self) -> Flags:
        """[site, item]: where reports of use or of patients change what the stated rates give."""
        corrected: Flags = self.use.informed | (self.patients.informed @ self.rates.care.per_patient.T > 0)
        return corrected

    def summarised(self, summary: Summary, count: int, spread: Spread = in_turn) -> Floats:
        """[figure, site, item, day]: the `count` figures that `summary` makes of each item's paths."""
        learned = any_along(self.corrected, 0)
        figures = self.by_stated_rates(summary, count, ~learned, spread)
        for sites, item, paths in self.paths(
            learned & (self.corrected | (self.rates.catchments.share[:, None] > 0))
        ):
            figures[:, sites, item] = summary(paths, item)
        return figures

    def by_stated_rates(self, summary: Summary, count: int, items: Flags, spread: Spread = in_turn) -> Floats:
        """The same for these items, if nothing were reported. Sites then only share their area's figures."""
        catchments = self.rates.catchments
        if self.outlook is None or not (items.any() and len(catchments.area)):
            return np.zeros((count, len(catchments.area), len(items), self.days))
        work = partial(_by_area, self.outlook, self.rates, summary, count, items)
        return catchments.to_sites(np.concatenate(spread(work, self.outlook.pieces()), axis=1))

    def paths(self, wanted: Flags) -> Iterator[tuple[Whole, int, Floats]]:
        """Some sites, an item, and their equally likely use [path, site, day], until all wanted have come."""
        per_patient = self.rates.care.per_patient
        for stated in self._blocks(any_along(wanted, 1)):
            sites, more = stated.sites, {}
            for level in np.flatnonzero(self.patients.informed[sites].any(axis=0)).tolist():
                expected = stated.patients(level)
                more[level] = self.patients.paths(sites, level, expected, stated.cases) - expected
            for item in np.flatnonzero(wanted[sites].any(axis=0)).tolist():
                paths = stated.use(item) + sum(per_patient[item, level] * more[level] for level in more)
                paths = np.maximum(paths, 0)
                if self.use.informed[sites, item].any():
                    paths = self.use.paths(sites, item, paths, stated.cases)
                yield sites, item, paths

    def _blocks(self, wanted: Flags) -> Iterator[Stated]:
        area = self.rates.catchments.area

        def of(caseload: Caseload | None, among: Flags) -> Iterator[Stated]:
            found = np.flatnonzero(wanted & among)
            for first in range(0, len(found), _BLOCK):
                sites = found[first : first + _BLOCK]
                yield Stated(self.rates, caseload, sites, (PATHS, len(sites), self.days))

        if self.outlook and wanted.any():
            for caseload in self.outlook.caseloads(range(len(self.outlook.areas))):
                yield from of(caseload, (caseload.areas.start <= area) & (area < caseload.areas.stop))
        yield from of(None, (area < 0) | (self.outlook is None))


def _by_area(
    outlook: Outlook, rates: Rates, summary: Summary, count: int, items: Flags, areas: range
) -> Floats:
    """[figure, area, item, day]."""
    figures = np.zeros((count, areas.stop, len(items), outlook.days))
    for caseload in outlook.caseloads(areas):
        for item in np.flatnonzero(items).tolist():
            figures[:, caseload.areas, item] = summary(rates.by_area(caseload, item), item)
    return figures[:, areas.start :]


def _past(rates: Rates, outlook: Outlook | None, length: int) -> Stated:
    """The stated need of the `length` days up to yesterday."""
    sites, caseload = np.arange(len(rates.catchments.area)), None
    if outlook:
        cases = np.pad(outlook.past, ((0, 0), (max(0, length - outlook.past.shape[1]), 0)))
        ahead = np.pad(
            cases[:, -length:], ((0, 0), (0, days_ahead(outlook.disease))), "mean", stat_length=WEEK
        )
        caseload = Caseload(outlook.disease, slice(None), cases[:, :-length], ahead, length)
    return Stated(rates, caseload, sites, (len(sites), length))


def _sizes(inputs: Tables, rates: Rates) -> Floats:
    """[site]: the people it serves. If no site serves an area, each hospital counts as one."""
    people = np.append(inputs["areas"]["population"], 0)[rates.catchments.area] * rates.catchments.share
    return np.asarray(people) if people.any() else np.where(inputs["sites"]["kind"] == "hospital", 1.0, 0.0)


def _silent(inputs: Tables, observed: Observed, size: Floats) -> Flags:
    """[site, 1]: the sites that have people to serve and report nothing at all."""
    return ((size > 0) & ~np.isin(np.arange(len(inputs["sites"])), observed.site))[:, None]
