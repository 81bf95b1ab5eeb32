"""The stow and judge stages: whole packs on whole vehicles to the end of the horizon, and their bound."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.network.solve import immune
from planner.network.solve import stow as stowage
from planner.network.solve.allocate import Allocation
from planner.network.solve.plan import Allocated, Batched, stow_network, with_bound
from planner.network.solve.prices import Prices
from planner.network.solve.regions import RegionalAllocation, is_large
from planner.network.solve.regions.partition import split
from planner.records import Check, Solve, Spread, in_turn
from tasks.day import Output


def stow(
    allocated: Allocated, spread: Spread = in_turn, foretell: stowage.Foretell | None = None
) -> Output[stowage.Stowage]:
    if isinstance(allocated, Allocation) and allocated.network.rules.solver == "immune":
        return Output(_by_immune_algorithm(allocated))
    return Output(stow_network(allocated, spread, foretell))


def judge(
    allocated: Allocated, stowed: stowage.Stowage, spread: Spread, early: Callable[[], float] | None
) -> Output[None]:
    """How far from the best the stowage may be. Only a plan that someone will read needs it."""
    if allocated.network.rules.solver == "immune":
        return Output(None, solves=stowed.solves)
    solves = with_bound(allocated, stowed, spread, early)
    checks = _not_within_gap(solves) if isinstance(allocated, Allocation) else _in_parts(allocated)
    return Output(None, checks=list(checks), solves=solves)


def _by_immune_algorithm(allocation: Allocation) -> stowage.Stowage:
    """The allocation bounds each goal for as long as the goals before it reach their bounds."""
    decisions, found = immune.solve(allocation.network)
    least = {solve.goal: solve.objective for solve in allocation.solves}
    solves, as_allocated = [], True
    for solve in found:
        bound = least.get(solve.goal, 0.0)
        solves.append(replace(solve, bound=min(bound, solve.objective) if as_allocated else None))
        as_allocated &= stowage.within(solve.objective, bound, 0.0)
    return stowage.Stowage(
        decisions, solves, Prices.of(allocation.assembled.model, allocation.duals), np.zeros(0)
    )


def _in_parts(allocated: RegionalAllocation | Batched) -> Iterator[Check]:
    if isinstance(allocated, Batched):
        message = (
            f"The catalogue was planned in {len(allocated.batches):,} batches of items, the heaviest first. "
            "Set plan.time_limit_seconds to plan all items together, which takes far longer."
        )
        yield Check("solves", "by_batch", "info", len(allocated.batches), message)
    if is_large(allocated.network):
        parts = split(allocated.network) if isinstance(allocated, Batched) else allocated.partition
        message = (
            f"The network was planned as {len(parts.regions):,} regions around {len(parts.hubs):,} hubs. "
            "Raise plan.whole_up_to_sites to plan it whole."
        )
        yield Check("solves", "by_region", "info", len(parts.regions), message)


def _not_within_gap(solves: Sequence[Solve]) -> Iterator[Check]:
    solve = next((solve for solve in solves if solve.status != "optimal"), None)
    if solve is None or solve.status == "within_gap":
        return
    how = (
        "stopped at its time limit"
        if solve.status == "time_limit"
        else "rounded the allocation to whole loads"
    )
    quality = f"{solve.gap:.1%} above its lower bound" if solve.gap is not None else "not proved to be least"
    message = (
        f"Stowage {how}. The plan can be carried out, and its {solve.goal} is {quality}. "
        "Raise plan.time_limit_seconds to search for a better one."
    )
    yield Check("solves", solve.status, "info", 1, message)
