"""How many people are in each state of the disease, given the cases reported each day."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.epidemic.disease import Disease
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
        past, ahead = self._totals
        day = np.arange(self.days) + np.broadcast_to(shift, len(past))[:, None]
        area = np.arange(len(past))[:, None]

        def on(whole: Floats) -> Floats:
            index = whole.astype(int)
            before = past[area, (past.shape[1] + index).clip(0, past.shape[1] - 1)]
            return np.where(index < 0, before, ahead[..., area, index.clip(0)])

        low, part = np.floor(day), day % 1
        return on(low) + part * (on(np.ceil(day)) - on(low)) if part.any() else on(low)

    def recent(self, days: Floats | float) -> Floats:
        """The cases of the last `days` days, the day itself included."""
        return np.maximum(self._so_far(0) - self._so_far(-days), 0)

    @cached_property
    def states(self) -> dict[str, Floats]:
        """Diagnosed are the cases of the last infectious period, exposed those of the next incubation."""
        disease, areas = self.disease, self.areas
        ill_per_case = 1 / disease.diagnosis_rate[areas, None]
        infected_per_case = ill_per_case / (1 - disease.asymptomatic_share[areas, None])
        diagnosed = self.recent(disease.infectious_days[areas])
        infected = self._so_far(disease.incubation_days[areas])
        return {
            "susceptible": np.maximum(disease.population[areas, None] - infected * infected_per_case, 0),
            "exposed": np.maximum(infected - self._so_far(0), 0) * infected_per_case,
            "asymptomatic": diagnosed * (infected_per_case - ill_per_case),
            "undiagnosed": diagnosed * (ill_per_case - 1),
            "diagnosed": diagnosed,
        }
