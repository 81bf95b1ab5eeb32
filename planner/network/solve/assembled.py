"""The whole model, put together and ready to solve."""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from planner.network.model.constraints import FAMILIES
from planner.network.model.goals import goals
from planner.network.model.program import Goal, total
from planner.network.model.variables import Model
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Decisions, Network
from planner.network.solve.highs import Matrix, Relaxation
from planner.records import Floats


class Objective(NamedTuple):
    goal: Goal
    costs: Floats

    def at(self, values: Floats) -> float:
        return max(0.0, float(self.costs @ values + self.goal.expression.constant))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Building makes a great many objects and no garbage. Looking for some takes a third of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Assembled:
    @_collector_paused()
    def __init__(self, network: Network, pricing: Pricing) -> None:
        self.model = Model(network, pricing)
        for family in FAMILIES:
            family(self.model)
        ranked = goals(self.model) or [Goal("cost", total())]
        self.matrix = Matrix(self.model.program)
        self.objectives = [Objective(goal, self.matrix.vector(goal.expression)) for goal in ranked]

    def minimise_in_turn(self, relaxation: Relaxation) -> Iterator[Objective]:
        """Minimises each goal among the best plans for those before it, pausing after each."""
        with ExitStack() as confined:
            for objective in self.objectives:
                if not relaxation.minimise(objective.costs):
                    raise ArithmeticError(f"HiGHS found no plan while minimising {objective.goal.name}")
                yield objective
                confined.enter_context(relaxation.among_the_best())

    def decisions(self, values: Floats) -> Decisions:
        listed, number = values.round(9).tolist(), self.matrix.number
        return self.model.decisions(lambda variable: listed[number[variable]])
