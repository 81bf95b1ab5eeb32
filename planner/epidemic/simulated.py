"""A simulated epidemic that answers to shortage: He and Liu's model, run on a day at a time."""

from dataclasses import replace

import numpy as np

from planner.epidemic.compartments import SeirGroups
from planner.epidemic.fit import Fit
from planner.epidemic.intervention import Intervention
from planner.epidemic.simulate import migrate, simulate
from planner.records import Floats


class SimulatedEpidemic:
    """Without shortage it runs as `seir_groups` forecasts. No chance plays a part."""

    def __init__(self, fit: Fit, intervention: Intervention) -> None:
        """`fit` is of `seir_groups`, and reaches as far as the epidemic is to be run and foreseen."""
        # Without births and other deaths, all who leave S were infected, and all the dead died of it.
        settings = fit.disease.settings.model_copy(update={"natural_death_rate": 0})
        self._disease = replace(fit.found, settings=settings, births=np.zeros_like(fit.disease.births))
        self._state = np.nan_to_num(fit.today.state)
        self._future = np.nan_to_num(fit.today.future) * intervention.infection_rate
        travel = intervention.restricted(fit.travel)
        self._moves = travel.moves(fit.back[:1], range(1))[0] if travel else None
        self._rises: tuple[Floats | float, Floats | float] = 0, 0

    def foreseen(self, days: int) -> Floats:
        """[area, day]: the cases from today on, if yesterday's shortage lasts."""
        model = SeirGroups(self._disease, *self._rises)
        moves = [self._moves] * days if self._moves else None
        return simulate(model, self._state, self._future[:days], moves)[1][:, 0, 0].T

    def advance(self, more_infection: Floats, more_death: Floats) -> dict[str, Floats]:
        """Lives through a day with each area's rates so much higher, and returns what happened in each."""
        before, self._rises = self._state, (more_infection, more_death)
        after, cases = simulate(SeirGroups(self._disease, *self._rises), before, self._future[:1])
        change = (after - before)[:, 0, 0]
        if self._moves:
            migrate(after, after.copy(), self._moves)
        self._state, self._future = after, self._future[1:]
        return {"infections": -change[:2].sum(axis=0), "cases": cases[0, 0, 0], "deaths": change[-1]}
