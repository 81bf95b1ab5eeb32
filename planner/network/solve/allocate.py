"""Allocation: the model with fractional vehicles. It gives who gets what, bounds, and shadow prices."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.network.model.goals import SHORTAGE
from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of
from planner.network.problem.network import Decisions, Network
from planner.network.solve.assembled import Assembled
from planner.network.solve.calendars import coarser_with_distance
from planner.network.solve.highs import Relaxation
from planner.network.solve.timetable import in_turn_only
from planner.records import Floats, Solve

LARGE = 5000
"""With more variables than this, a model's later days are planned more roughly."""
VAST = 12_000
"""With more than this, its far days are merged too, where the policy weighs trips."""


@dataclass(frozen=True)
class Allocation:
    assembled: Assembled
    relaxation: Relaxation
    """The solver as it ended, for stowage to go on from."""
    values: Floats
    is_large: bool
    solves: Sequence[Solve]
    least: Mapping[str, float]
    """What each goal reached, those that only break ties included."""
    duals: Floats
    """[constraint], of the priced shortage."""

    @property
    def network(self) -> Network:
        return self.assembled.model.network

    @property
    def pricing(self) -> Pricing:
        return self.assembled.model.pricing

    @property
    def merges_days(self) -> bool:
        return self.relaxation.calendar is not None

    @property
    def decisions(self) -> Decisions:
        return self.assembled.decisions(self.values)


def allocate(network: Network, pricing: Pricing, is_part: bool = False) -> Allocation:
    """A part of a larger network is treated as large, since there are many like it."""
    started = time.perf_counter()
    for refine in network.policy.refinements:
        pricing = refine(network, _shares_served(network, pricing))
    assembled = Assembled(network, pricing)
    is_large = is_part or len(assembled.matrix.upper) > LARGE
    if (is_part or len(assembled.matrix.upper) > VAST) and (merged := _merged(assembled, is_part, started)):
        return merged
    relaxation = Relaxation(assembled.matrix)
    solves, reached, duals = [], {}, np.zeros_like(assembled.matrix.row_upper)
    for objective in assembled.minimise_in_turn(relaxation):
        if objective.goal.name == SHORTAGE:
            _, duals = relaxation.prices()
        least = reached[objective.goal.name] = objective.at(relaxation.values)
        if not objective.goal.tie_break:
            now = time.perf_counter()
            solves.append(Solve("allocate", objective.goal.name, "optimal", least, least, now - started))
            started = now
    return Allocation(assembled, relaxation, relaxation.values, is_large, solves, reached, duals)


def _merged(assembled: Assembled, is_part: bool, started: float) -> Allocation | None:
    """None if the days are not to be merged, or if storage is so tight that even flows cannot keep to it.

    It proves nothing, so all goals are minimised in one solve.
    """
    network = assembled.model.network
    if not (network.is_whole and assembled.model.pricing.thrift) or network.rules.time_limit_seconds:
        return None
    calendar = coarser_with_distance(assembled.model)
    relaxation = Relaxation(
        in_turn_only(assembled.model, assembled.matrix, calendar), calendar, is_part=is_part
    )
    if not relaxation.minimise(assembled.blend):
        return None
    reached = {objective.goal.name: objective.at(relaxation.values) for objective in assembled.objectives}
    goals = [goal.name for goal, _ in assembled.objectives if not goal.tie_break]
    seconds = (time.perf_counter() - started) / max(1, len(goals))
    solves = [Solve("allocate", goal, "heuristic", reached[goal], None, seconds) for goal in goals]
    duals = assembled.duals_of_shortage(relaxation)
    return Allocation(assembled, relaxation, relaxation.values, True, solves, reached, duals)


def _shares_served(network: Network, pricing: Pricing) -> Floats:
    """[site, item, day], under a plan with the least priced shortage."""
    assembled = Assembled(network, pricing)
    relaxation = Relaxation(assembled.matrix)
    for objective in assembled.minimise_in_turn(relaxation):
        if objective.goal.name == SHORTAGE:
            break
    served = balances_of(network, assembled.decisions(relaxation.values)).served
    return served / np.where(network.demand > 0, network.demand, 1)
