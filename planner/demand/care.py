"""From cases to patients at each level of care, and from patients to items."""

from dataclasses import dataclass

import numpy as np

from planner.demand.usage import places
from planner.epidemic.states import Caseload
from planner.records import Floats, Tables


@dataclass(frozen=True)
class Care:
    """Arrays are [level] or [item, level]."""

    share: Floats
    stay: Floats
    delay: Floats
    per_patient_day: Floats
    per_admission: Floats

    @classmethod
    def of(cls, inputs: Tables) -> "Care":
        levels, rates, items = inputs["care_levels"], inputs["item_rates"], inputs["items"]
        item, level = places(rates["item"], items), places(rates["level"], levels)
        grid = np.zeros((2, len(items), len(levels)))
        grid[:, item, level] = rates["per_patient_day"], rates["per_admission"]
        share, stay, delay = (
            levels[name].to_numpy(float) for name in ("share_of_cases", "stay_days", "delay_days")
        )
        return cls(share, stay, delay, grid[0], grid[1])

    @property
    def per_patient(self) -> Floats:
        """[item, level]: units a day for one more patient, who is admitted once in a stay."""
        return self.per_patient_day + self.per_admission / self.stay

    def patients(self, caseload: Caseload, level: int) -> Floats:
        """[..., area, day]: those admitted in the last stay, the day itself included."""
        return self._admitted(caseload, level, self.stay[level])

    def usage(self, caseload: Caseload, item: int) -> Floats | float:
        """[..., area, day]: units of one item."""
        units: Floats | float = 0.0
        for level in np.flatnonzero(self.per_patient_day[item]):
            units += self.per_patient_day[item, level] * self.patients(caseload, int(level))
        for level in np.flatnonzero(self.per_admission[item]):
            units += self.per_admission[item, level] * self._admitted(caseload, int(level), 1)
        return units

    def _admitted(self, caseload: Caseload, level: int, days: float) -> Floats:
        delay = self.delay[level]
        cases = caseload.recent(delay + days) - (caseload.recent(delay) if delay else 0)
        admitted: Floats = self.share[level] * np.maximum(cases, 0)
        return admitted
