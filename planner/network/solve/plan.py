"""Chooses how a network is solved: whole, region by region, or a batch of items at a time."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.network.model.goals import SHORTAGE
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Network
from planner.network.solve import regions
from planner.network.solve.allocate import Allocation, allocate
from planner.network.solve.batches import batches, stow_in_batches
from planner.network.solve.bound import lower_bound
from planner.network.solve.stow import Foretell, Stowage, stow, within
from planner.records import Indices, Solve, Spread, in_turn


@dataclass(frozen=True)
class Batched:
    """Each batch is allocated only when those before it are stowed."""

    network: Network
    pricing: Pricing
    batches: Sequence[Indices]
    solves: Sequence[Solve] = ()


Allocated = Allocation | regions.RegionalAllocation | Batched


def allocate_network(network: Network, pricing: Pricing) -> Allocated:
    in_turn = batches(network, pricing)
    return Batched(network, pricing, in_turn) if len(in_turn) > 1 else _allocate(network, pricing)


def stow_network(allocated: Allocated, spread: Spread = in_turn, foretell: Foretell | None = None) -> Stowage:
    started, stowed = time.perf_counter(), _stow(allocated, spread, foretell)
    if _is_whole_model(allocated):
        return stowed
    solve = Solve("stow", SHORTAGE, "heuristic", stowed.priced_shortage, None, time.perf_counter() - started)
    return replace(stowed, solves=[solve, *(other for other in stowed.solves if other.goal != SHORTAGE)])


def with_bound(allocated: Allocated, stowed: Stowage, spread: Spread = in_turn) -> Sequence[Solve]:
    """A plan that was made in parts, or with days merged, is judged against the whole daily model."""
    network, started = allocated.network, time.perf_counter()
    # Where each part refines the prices, no bound on the first ones holds.
    if _is_whole_model(allocated) or network.policy.refinements:
        return stowed.solves
    solve, *others = stowed.solves
    bound = min(solve.objective, lower_bound(network, allocated.pricing, stowed.prices, spread))
    solve = replace(solve, bound=bound, seconds=solve.seconds + time.perf_counter() - started)
    is_close = within(solve.objective, bound, network.rules.gap)
    return [replace(solve, status="within_gap") if is_close else solve, *others]


def _is_whole_model(allocated: Allocated) -> bool:
    return isinstance(allocated, Allocation) and not allocated.merges_days


def _allocate(
    network: Network, pricing: Pricing, is_part: bool = False
) -> Allocation | regions.RegionalAllocation:
    if regions.is_large(network):
        return regions.allocate_to_regions(network, pricing)
    return allocate(network, pricing, is_part)


def _stow(allocated: Allocated, spread: Spread, foretell: Foretell | None = None) -> Stowage:
    if isinstance(allocated, Allocation):
        return stow(allocated, foretell)
    if isinstance(allocated, regions.RegionalAllocation):
        return regions.stow_by_region(allocated, spread)
    return stow_in_batches(
        allocated.network,
        allocated.pricing,
        allocated.batches,
        lambda network, pricing: _stow(_allocate(network, pricing, is_part=True), spread),
    )
