"""Stowage: the same model with whole packs on whole vehicles."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner.network.model.goals import COST, SHORTAGE
from planner.network.model.program import ABSENT
from planner.network.problem.network import Decisions
from planner.network.solve.allocate import Allocation
from planner.network.solve.assembled import Objective
from planner.network.solve.calendars import between_events
from planner.network.solve.highs import Relaxation, search
from planner.network.solve.prices import Prices
from planner.network.solve.rounding import Rounding
from planner.network.solve.timetable import timetabled
from planner.records import Floats, Solve, Status

Foretell = Callable[[Decisions], None]
"""Is told what will very likely be sent today, while the later days are still to be made whole."""

_EQUAL = 1e-6
_SECONDS = 60
_TINY = 600
"""The most variables that are searched unasked, where later days have vehicles."""
_SHORT = 20
"""Nodes."""


@dataclass(frozen=True)
class Stowage:
    decisions: Decisions
    solves: Sequence[Solve]
    prices: Prices
    priced: Floats
    """[site]: its part of the priced shortage. One more entry, the last, holds what is no one site's."""

    @property
    def priced_shortage(self) -> float:
        return float(self.priced.sum())


def stow(allocation: Allocation, foretell: Foretell | None = None) -> Stowage:
    """Rounds the allocation. If that is not within the gap of it, searches until the time limit.

    A goal is searched in full only once those before it are proved optimal, for until then its optimum
    is unknown: a plan that leaves a little more shortage may cost much less.
    """
    clock = time.perf_counter()
    assembled = allocation.assembled
    network, rules = assembled.model.network, assembled.model.network.rules
    if not network.is_whole:
        return _stowage(allocation, allocation.values, allocation.duals, allocation.solves)
    all_firm = rules.firm_days >= network.days
    is_easy = all_firm or (assembled.model.vehicles == ABSENT).all() or len(assembled.matrix.upper) <= _TINY
    small = is_easy and not allocation.is_large
    # Where trips are traded against shortage, the fractional bound is too loose for a search to close.
    by_default = _SECONDS if small and (all_firm or not assembled.model.pricing.thrift) else 0
    deadline, gap = (
        clock + (by_default if rules.time_limit_seconds is None else rules.time_limit_seconds),
        rules.gap,
    )
    values, duals = _rounded(allocation, foretell)
    rounded = values

    allocated = allocation.least
    as_allocated, proved = not allocation.merges_days, True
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
            bound, timed_out = max(bound or 0.0, found.bound), found.timed_out
            if found.values is not None and not within(reached, objective.at(found.values), 0.0):
                values = found.values
        limits.append((objective.costs, float(objective.costs @ values)))
        as_allocated &= within(objective.at(values), allocated[goal.name], 0.0)
        if not goal.tie_break:
            proved &= within(objective.at(values), bound or 0.0, 0.0)
            attempts.append((objective, bound, timed_out, time.perf_counter() - clock))
            clock = time.perf_counter()

    if values is not rounded:
        rounding = Rounding(assembled, allocation.relaxation)
        settled = rounding.settle(values, range(network.days))
        if settled is None:
            settled = rounding.settle(values, range(network.days)[: rules.firm_days])
        values = rounded if settled is None else settled
    solves = [_account(values, gap, *attempt) for attempt in attempts]
    return _stowage(allocation, values, duals, solves)


def _stowage(allocation: Allocation, values: Floats, duals: Floats, solves: Sequence[Solve]) -> Stowage:
    assembled, priced = allocation.assembled, np.zeros(len(allocation.network.sites.names) + 1)
    for goal, costs in assembled.objectives:
        if goal.name == SHORTAGE:
            np.add.at(priced, assembled.matrix.columns.site, costs * values)
    return Stowage(assembled.decisions(values), solves, Prices.of(assembled.model, duals), priced)


def _rounded(allocation: Allocation, foretell: Foretell | None) -> tuple[Floats, Floats]:
    """A whole plan near the allocation or, failing that, one that only carries out orders; and the duals."""
    assembled, network, duals = allocation.assembled, allocation.network, allocation.duals
    firm_days = range(network.days)[: network.rules.firm_days]
    for rounding, firm in _attempts(allocation, foretell):
        if (values := rounding.settle(firm, firm_days)) is not None:
            if allocation.merges_days:  # A period's prices are only means.
                duals = np.where(np.isin(assembled.matrix.rows.day, firm_days), duals, rounding.duals)
            return values, duals
    raise ArithmeticError("HiGHS found no plan, not even one that does nothing")


def _attempts(allocation: Allocation, foretell: Foretell | None) -> Iterator[tuple[Rounding, Floats]]:
    """Values for the firm days, each with a way to make the later days whole. The quickest comes first."""
    assembled, model = allocation.assembled, allocation.assembled.model
    rounding = Rounding(assembled, allocation.relaxation)
    firm = rounding.round_firm_days(quickly=allocation.is_large)
    if allocation.is_large:
        if foretell:
            foretell(assembled.decisions(firm))
        matrix = timetabled(model, assembled.matrix, firm, allocation.relaxation.calendar)
        calendar = between_events(model, matrix.upper) if allocation.merges_days else None
        relaxation = Relaxation(matrix, calendar, few_legs=True, is_part=allocation.relaxation.is_part)
        yield Rounding(assembled, relaxation, roughly=True), firm
    if allocation.merges_days:
        # What holds over a period need not hold on each of its days.
        rounding = Rounding(assembled, Relaxation(assembled.matrix))
        firm = rounding.round_firm_days(quickly=True)
    yield rounding, firm
    yield rounding, np.zeros_like(firm)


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
