"""What the stated rates make of some areas' cases, at the sites that serve them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner.demand.care import Care
from planner.demand.observed import WEEK, any_along
from planner.demand.usage import Catchments, usage
from planner.epidemic.disease import Disease
from planner.epidemic.reports import Flags, Whole
from planner.epidemic.states import STATES, Caseload, days_ahead
from planner.records import Floats, Tables

_LONGEST_CARE = 730


def rated_items(inputs: Tables) -> Flags:
    """[item]: whether any rate turns cases or patients into it."""
    own = inputs["items"][[f"per_{state}" for state in (*STATES, "new_case")]].to_numpy()
    return any_along(np.hstack([own, Care.of(inputs).per_patient]) > 0, 1)


@dataclass(frozen=True)
class Rates:
    """Everything that the user has stated about need."""

    items: list["pd.Series[float]"]
    care: Care
    catchments: Catchments

    @classmethod
    def of(cls, inputs: Tables) -> "Rates":
        return cls([item for _, item in inputs["items"].iterrows()], Care.of(inputs), Catchments.of(inputs))

    def by_area(self, caseload: Caseload, item: int) -> Floats:
        """[..., area, day]."""
        return usage(caseload, self.items[item]) + self.care.usage(caseload, item)

    def per_case(self, disease: Disease) -> Floats:
        """[area, item]: the units that one more case brings, from its first day to its last."""
        areas, days = len(disease.population), days_ahead(disease)
        steady = Caseload(
            disease, slice(None), np.ones((areas, _LONGEST_CARE)), np.ones((areas, 1 + days)), 1
        )
        rates = replace(self, items=[item.mask(item.index == "per_susceptible", 0) for item in self.items])
        return np.hstack([rates.by_area(steady, item) for item in range(len(self.items))])


@dataclass(frozen=True)
class Stated:
    """Results are [..., site, day]. Without a caseload they are zero."""

    rates: Rates
    caseload: Caseload | None
    sites: Whole
    shape: tuple[int, ...]

    def use(self, item: int) -> Floats:
        return self._at_sites(lambda caseload: self.rates.by_area(caseload, item))

    def patients(self, level: int) -> Floats:
        return self._at_sites(lambda caseload: self.rates.care.patients(caseload, level))

    @cached_property
    def cases(self) -> Floats:
        """The mean of the last week."""
        return self._at_sites(lambda caseload: caseload.recent(WEEK) / WEEK)

    def all_use(self, patients: Floats | None = None) -> Floats:
        """[site, item, day] of a single course, for these patients [site, level, day] if they are known."""
        use = np.zeros((len(self.sites), len(self.rates.items), self.shape[-1]))
        for item in range(len(self.rates.items)):
            use[:, item] = self.use(item)
        if patients is None:
            return use
        return np.maximum(use + self.rates.care.per_patient @ (patients - self.all_patients()), 0)

    def all_patients(self) -> Floats:
        """[site, level, day] of a single course."""
        patients = np.zeros((len(self.sites), len(self.rates.care.stay), self.shape[-1]))
        for level in range(patients.shape[1]):
            patients[:, level] = self.patients(level)
        return patients

    def _at_sites(self, by_area: Callable[[Caseload], Floats]) -> Floats:
        if self.caseload is None:
            return np.zeros(self.shape)
        area, share = self.rates.catchments.area[self.sites], self.rates.catchments.share[self.sites]
        within = (area - (self.caseload.areas.start or 0)).clip(0)
        return by_area(self.caseload)[..., within, :] * share[:, None]
