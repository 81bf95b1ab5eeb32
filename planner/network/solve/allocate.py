"""Allocation: the model with fractional vehicles. It gives who gets what, bounds, and shadow prices."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.network.model.goals import SHORTAGE
from planner.network.model.program import Key
from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of
from planner.network.problem.network import Decisions, Network
from planner.network.solve.assembled import Assembled
from planner.network.solve.highs import Relaxation
from planner.records import Floats, Solve


@dataclass(frozen=True)
class Allocation:
    assembled: Assembled
    relaxation: Relaxation
    """The solver as it ended, for stowage to go on from."""
    decisions: Decisions
    solves: Sequence[Solve]
    least: Mapping[str, float]
    """What each goal reached, those that only break ties included."""
    shadow_prices: Mapping[Key, float]
    """How far one more unit of each binding constraint would lower the priced shortage."""


def allocate(network: Network, pricing: Pricing) -> Allocation:
    started = time.perf_counter()
    for refine in network.policy.refinements:
        pricing = refine(network, _shares_served(network, pricing))
    assembled = Assembled(network, pricing)
    relaxation = Relaxation(assembled.matrix)
    solves, reached, shadow_prices = [], {}, {}
    for objective in assembled.minimise_in_turn(relaxation):
        if objective.goal.name == SHORTAGE:
            rows = assembled.model.program.rows
            shadow_prices = {rows[row][0]: -relaxation.duals[row] for row in np.flatnonzero(relaxation.duals)}
        least = reached[objective.goal.name] = objective.at(relaxation.values)
        if not objective.goal.tie_break:
            now = time.perf_counter()
            solves.append(Solve("allocate", objective.goal.name, "optimal", least, least, now - started))
            started = now
    decisions = assembled.decisions(relaxation.values)
    return Allocation(assembled, relaxation, decisions, solves, reached, shadow_prices)


def _shares_served(network: Network, pricing: Pricing) -> Floats:
    """[site, item, day], under a plan with the least priced shortage."""
    assembled = Assembled(network, pricing)
    relaxation = Relaxation(assembled.matrix)
    for objective in assembled.minimise_in_turn(relaxation):
        if objective.goal.name == SHORTAGE:
            break
    served = balances_of(network, assembled.decisions(relaxation.values)).served
    return served / np.where(network.demand > 0, network.demand, 1)
