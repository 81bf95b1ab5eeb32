"""What a scenario does to the epidemic from the plan date on. The past, and so the fit, stay as they were."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.epidemic.compartments import MODELS
from planner.epidemic.fit import Fit, mechanism
from planner.epidemic.simulate import simulate
from planner.epidemic.travel import Travel
from planner.records import Floats

_TRACE = 0.01


@dataclass(frozen=True)
class Intervention:
    infection_rate: float
    leaving: Floats
    entering: Floats
    """[area]: factors on the people who leave it, and on those who enter it."""

    @classmethod
    def of(
        cls, areas: Sequence[str], infection_rate: float = 1, migration: float | Mapping[str, float] = 1
    ) -> "Intervention":
        if isinstance(migration, Mapping):
            factors = np.array([migration.get(area, 1.0) for area in areas])
            return cls(infection_rate, factors, factors)
        return cls(infection_rate, np.full(len(areas), float(migration)), np.ones(len(areas)))

    def restricted(self, travel: Travel | None) -> Travel | None:
        if travel is None:
            return None
        rates = travel.rates * self.leaving[travel.origins] * self.entering[travel.destinations]
        leaving = np.stack([np.bincount(travel.origins, row, travel.areas) for row in rates])
        return replace(travel, rates=rates / np.maximum(leaving, 1)[:, travel.origins])

    def effect(self, fit: Fit) -> Floats:
        """[area, day]: the fitted mechanistic model's cases with the intervention ÷ those without."""
        today = fit.today
        if self.infection_rate == 1 and (self.leaving == 1).all():
            return np.ones(today.curves["trend"][0].shape)
        model = MODELS[mechanism(fit.disease.settings.model)](fit.found)

        def cases(factor: float, travel: Travel | None) -> Floats:
            moves = travel.moves(fit.back[:1], range(len(today.future))) if travel else None
            return simulate(model, today.state, today.future * factor, moves)[1][:, 0, 0].T + _TRACE

        with np.errstate(all="ignore"):  # An area whose fit overflowed stays as it is.
            ratio = cases(self.infection_rate, self.restricted(fit.travel)) / cases(1, fit.travel)
        return np.where(np.isfinite(ratio), ratio, 1)
