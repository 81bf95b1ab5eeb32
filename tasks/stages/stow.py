"""The stow stage: whole packs on whole vehicles for the firm days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.network.solve import immune
from planner.network.solve import stow as stowage
from planner.network.solve.allocate import Allocation
from planner.network.solve.regions import RegionalAllocation, stow_by_region
from planner.records import Check, Solve, Spread, in_turn
from tasks.day import Output


def stow(allocation: Allocation | RegionalAllocation, spread: Spread = in_turn) -> Output[stowage.Stowage]:
    if isinstance(allocation, RegionalAllocation):
        stowed = stow_by_region(allocation, spread)
        return Output(stowed, checks=[_by_region(allocation)], solves=stowed.solves)
    if allocation.assembled.model.network.rules.solver == "immune":
        stowed = _by_immune_algorithm(allocation)
        return Output(stowed, solves=stowed.solves)
    stowed = stowage.stow(allocation)
    return Output(stowed, checks=list(_not_within_gap(stowed.solves)), solves=stowed.solves)


def _by_immune_algorithm(allocation: Allocation) -> stowage.Stowage:
    """The allocation bounds each goal for as long as the goals before it reach their bounds."""
    decisions, found = immune.solve(allocation.assembled.model.network)
    least = {solve.goal: solve.objective for solve in allocation.solves}
    solves, as_allocated = [], True
    for solve in found:
        bound = least.get(solve.goal, 0.0)
        solves.append(replace(solve, bound=min(bound, solve.objective) if as_allocated else None))
        as_allocated &= stowage.within(solve.objective, bound, 0.0)
    return stowage.Stowage(decisions, solves, allocation.shadow_prices)


def _by_region(allocation: RegionalAllocation) -> Check:
    parts = allocation.partition
    lanes = {(leg.origin, leg.destination) for leg in allocation.network.legs}
    unused = sum(0 <= parts.region[origin] != parts.region[destination] for origin, destination in lanes)
    message = (
        f"The network was planned as {len(parts.regions):,} regions around {len(parts.hubs):,} hubs, "
        f"without {unused:,} links that lead out of a region. Raise plan.whole_up_to_sites to plan it whole."
    )
    return Check("solves", "by_region", "info", len(parts.regions), message)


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
