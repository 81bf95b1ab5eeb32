"""How many people are in each state of the disease, given the cases reported each day."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.epidemic.compartments import MODELS, CompartmentModel
from planner.epidemic.disease import Disease
from planner.epidemic.evidence import still_ill
from planner.records import Floats

STATES = ("susceptible", "exposed", "asymptomatic", "undiagnosed", "diagnosed")


def days_ahead(disease: Disease) -> int:
    """How far past a day its exposed people are still falling ill."""
    return math.ceil(float(disease.incubation_days.max()))


@dataclass(frozen=True)
class Caseload:
    """Some areas' cases before and from day 0. Results are [..., area, day] for days 0 to `days`."""

    disease: Disease
    areas: slice
    past: Floats
    """[area, day]: up to the day before day 0."""
    ahead: Floats
    """[..., area, day]: from day 0, for `days` and `days_ahead` more."""
    days: int

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        past = np.pad(self.past, ((0, 0), (1, 0))).cumsum(axis=-1)
        return past, past[:, -1:] + self.ahead.cumsum(axis=-1)

    def _so_far(self, shift: Floats | float) -> Floats:
        """Cases up to the end of each day plus `shift` days. Part of a day counts in proportion."""
        day = np.arange(self.days) + np.broadcast_to(shift, len(self.past))[:, None]
        low, part = self._on(np.floor(day)), day % 1
        return low + part * (self._on(np.ceil(day)) - low) if part.any() else low

    def _on(self, day: Floats) -> Floats:
        """Cases up to the end of each whole [area, day]."""
        past, ahead = self._totals
        index, area = day.astype(int), np.arange(len(past))[:, None]
        before = past[area, (past.shape[1] + index).clip(0, past.shape[1] - 1)]
        if not index.size or (index != index[0, 0] + np.arange(self.days)).any():
            return np.where(index < 0, before, ahead[..., area, index.clip(0)])
        # The areas share their days, as they mostly do, and slices are several times quicker.
        first = index[0, 0]
        if first >= 0:
            return ahead[..., first : first + self.days]
        earlier = np.broadcast_to(before, (*ahead.shape[:-1], self.days))[..., :-first]
        return np.concatenate([earlier, ahead[..., : max(self.days + first, 0)]], axis=-1)

    def recent(self, days: Floats | float) -> Floats:
        """The cases of the last `days` days, the day itself included."""
        return np.maximum(self._so_far(0) - self._so_far(-days), 0)

    def ill_by_group(self, model: CompartmentModel) -> Floats:
        """[group, ..., area, day]: the model's I, for common and for vulnerable people."""
        shares = (self.disease.group_shares * self.disease.group_risks / self.disease.diagnosis_rate)[
            ..., None
        ]
        groups = zip(shares[:, self.areas], model.group_leaving[:, self.areas], strict=True)
        return np.stack([share * self._remaining(leaving) for share, leaving in groups])

    def _remaining(self, leaving: Floats) -> Floats:
        """The cases that are left at the end of each day, if this share of them leaves a day."""
        kept = np.maximum(1 - leaving, 0)[:, None] ** np.arange(self.past.shape[1], 0, -1)
        cases = self.ahead[..., : self.days].astype(float)
        cases[..., 0] += (self.past * kept).sum(axis=-1)
        return still_ill(cases, leaving)

    @cached_property
    def states(self) -> dict[str, Floats]:
        """The exposed are the cases of the next incubation period.

        The ill are a mechanistic model's compartments, or else the cases of the last infectious period.
        """
        disease, areas = self.disease, self.areas
        ill_per_case = 1 / disease.diagnosis_rate[areas, None]
        infected_per_case = ill_per_case / (1 - disease.asymptomatic_share[areas, None])
        if disease.mechanistic:
            diagnosed = self.ill_by_group(MODELS[disease.settings.model](disease)).sum(axis=0) / ill_per_case
            if_none_died = self._remaining(1 / disease.infectious_days[areas])
        else:
            diagnosed = if_none_died = self.recent(disease.infectious_days[areas])
        infected = self._so_far(disease.incubation_days[areas])
        return {
            "susceptible": np.maximum(disease.population[areas, None] - infected * infected_per_case, 0),
            "exposed": np.maximum(infected - self._so_far(0), 0) * infected_per_case,
            "asymptomatic": if_none_died * (infected_per_case - ill_per_case),
            "undiagnosed": diagnosed * (ill_per_case - 1),
            "diagnosed": diagnosed,
        }
