"""Stowage: the same model with whole packs on whole vehicles."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.network.model.goals import COST
from planner.network.model.program import Key
from planner.network.problem.network import Decisions
from planner.network.solve.allocate import Allocation
from planner.network.solve.assembled import Objective
from planner.network.solve.highs import search
from planner.network.solve.rounding import Rounding
from planner.records import Floats, Solve, Status

_EQUAL = 1e-6
_SECONDS = 60
_SMALL, _TINY = 5000, 600
"""The most variables that are searched unasked. The second holds where later days have vehicles."""
_SHORT = 20
"""Nodes."""


@dataclass(frozen=True)
class Stowage:
    decisions: Decisions
    solves: Sequence[Solve]
    shadow_prices: Mapping[Key, float]


def stow(allocation: Allocation) -> Stowage:
    """Rounds the allocation. If that is not within the gap of it, searches until the time limit.

    A goal is searched in full only once those before it are proved optimal, for until then its optimum
    is unknown: a plan that leaves a little more shortage may cost much less.
    """
    clock = time.perf_counter()
    assembled = allocation.assembled
    network, rules = assembled.model.network, assembled.model.network.rules
    if not network.is_whole:
        return Stowage(allocation.decisions, allocation.solves, allocation.shadow_prices)
    all_firm = rules.firm_days >= network.days
    small = len(assembled.matrix.upper) <= (_SMALL if all_firm or not assembled.model.fleets else _TINY)
    # Where trips are traded against shortage, the fractional bound is too loose for a search to close.
    by_default = _SECONDS if small and (all_firm or not assembled.model.pricing.thrift) else 0
    deadline, gap = (
        clock + (by_default if rules.time_limit_seconds is None else rules.time_limit_seconds),
        rules.gap,
    )
    rounding = Rounding(assembled, allocation.relaxation)
    values = rounded = rounding.round()

    allocated = allocation.least
    as_allocated = proved = True
    limits: list[tuple[Floats, float]] = []
    attempts = []
    for objective in assembled.objectives:
        goal, reached, timed_out = objective.goal, objective.at(values), False
        bound = allocated.get(goal.name) if as_allocated else None
        to_prove = proved and not goal.tie_break and not within(reached, bound or 0.0, gap)
        # A search ignores the later goals, so after one they all need at least a short search of their own.
        if (to_prove or values is not rounded) and (left := deadline - time.perf_counter()) > 0:
            # An earlier goal may not use up the time, or the later ones would stay as its search left them.
            seconds = left if goal.name.startswith(COST) or goal.tie_break else left / 2
            found = search(
                assembled.matrix, objective.costs, limits, values, gap, seconds, None if to_prove else _SHORT
            )
            bound, timed_out = max(bound or 0.0, found.bound + goal.expression.constant), found.timed_out
            if found.values is not None and not within(reached, objective.at(found.values), 0.0):
                values = found.values
        limits.append((objective.costs, float(objective.costs @ values)))
        as_allocated &= within(objective.at(values), allocated[goal.name], 0.0)
        if not goal.tie_break:
            proved &= within(objective.at(values), bound or 0.0, 0.0)
            attempts.append((objective, bound, timed_out, time.perf_counter() - clock))
            clock = time.perf_counter()

    if values is not rounded:
        settled = rounding.settle(values, range(network.days))
        if settled is None:
            settled = rounding.settle(values, range(network.days)[: rules.firm_days])
        values = rounded if settled is None else settled
    solves = [_account(values, gap, *attempt) for attempt in attempts]
    return Stowage(assembled.decisions(values), solves, allocation.shadow_prices)


def _account(
    values: Floats, gap: float, objective: Objective, bound: float | None, timed_out: bool, seconds: float
) -> Solve:
    reached = objective.at(values)
    status: Status = "time_limit" if timed_out else "rounded"
    if within(reached, bound or 0.0, 0.0):
        status, bound = "optimal", reached
    elif within(reached, bound or 0.0, gap):
        status = "within_gap"
    return Solve("stow", objective.goal.name, status, reached, bound, seconds)


def within(reached: float, bound: float, gap: float) -> bool:
    return reached - bound <= (gap + _EQUAL) * reached + 1e-9
