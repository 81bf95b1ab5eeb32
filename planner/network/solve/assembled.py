"""The whole model, put together and ready to solve."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from planner.network.model.constraints import FAMILIES
from planner.network.model.decisions import decisions_of
from planner.network.model.goals import COST, MOVEMENT, SHORTAGE, goals
from planner.network.model.program import Goal
from planner.network.model.variables import Model
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Decisions, Network
from planner.network.solve.highs import Relaxation
from planner.records import Floats


class Objective(NamedTuple):
    goal: Goal
    costs: Floats

    def at(self, values: Floats) -> float:
        return max(0.0, float(self.costs @ values))


class Assembled:
    def __init__(self, network: Network, pricing: Pricing) -> None:
        self.model = Model(network, pricing)
        for family in FAMILIES:
            family(self.model)
        ranked, program = goals(self.model), self.model.program
        self.matrix = program.matrix()
        objectives = (Objective(goal, program.vector(goal.terms)) for goal in ranked)
        self.objectives = [objective for objective in objectives if objective.costs.any()] or [
            Objective(Goal(COST, []), np.zeros_like(self.matrix.upper))
        ]
        self.blend, self._weight_of_shortage = _blended(self.objectives, self.matrix.unit)
        """One objective in which each goal weighs far less than the one before."""

    def duals_of_shortage(self, relaxation: Relaxation) -> Floats:
        """[constraint], where the blend was minimised last."""
        return relaxation.prices()[1] / self._weight_of_shortage

    def minimise_in_turn(self, relaxation: Relaxation) -> Iterator[Objective]:
        """Minimises each goal among the best plans for those before it, pausing after each."""
        with ExitStack() as confined:
            for objective in self.objectives:
                if not relaxation.minimise(objective.costs):
                    raise ArithmeticError(f"HiGHS found no plan while minimising {objective.goal.name}")
                yield objective
                confined.enter_context(relaxation.among_the_best())

    def decisions(self, values: Floats) -> Decisions:
        return decisions_of(self.model, values)


def _blended(objectives: list[Objective], unit: Floats) -> tuple[Floats, float]:
    blend, weight, of_shortage, factors = np.zeros_like(unit), 1.0, np.inf, {}
    for goal, costs in objectives:
        if goal.name == SHORTAGE:
            of_shortage = weight
        elif goal.name.startswith(COST) or goal.name == MOVEMENT:
            weight = min(weight, of_shortage / 10_000)
        factors[goal.name] = weight / (np.abs(costs * unit).max(initial=0.0) or 1.0)
        blend += factors[goal.name] * costs
        weight /= 100
    return blend, factors.get(SHORTAGE, np.inf)
