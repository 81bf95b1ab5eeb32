"""Chooses how a network is solved: whole, region by region, or a batch of items at a time."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from planner.network.model.goals import SHORTAGE
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Network
from planner.network.solve import regions
from planner.network.solve.allocate import Allocation, allocate
from planner.network.solve.batches import batches, stow_in_batches
from planner.network.solve.bound import early_bound, is_slow, lower_bound
from planner.network.solve.stow import Foretell, Stowage, stow, within
from planner.records import Elsewhere, Indices, Solve, Spread, in_turn

_CLOSE_ENOUGH = 0.05
"""If the early bound leaves a wider gap, one is sought at the plan's own prices too."""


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


def begin_bound(network: Network, pricing: Pricing, elsewhere: Elsewhere) -> Callable[[], float] | None:
    """The overview of a network in regions keeps only one core busy, so another can seek its bound."""
    worthwhile = regions.is_large(network) and is_slow(network) and not network.policy.refinements
    return early_bound(network, pricing, elsewhere) if worthwhile else None


def with_bound(
    allocated: Allocated, stowed: Stowage, spread: Spread = in_turn, early: Callable[[], float] | None = None
) -> Sequence[Solve]:
    """A plan that was made in parts, or with days merged, is judged against the whole daily model."""
    network, started = allocated.network, time.perf_counter()
    # Where each part refines the prices, no bound on the first ones holds.
    if _is_whole_model(allocated) or network.policy.refinements:
        return stowed.solves
    solve, *others = stowed.solves
    bound = early() if early else 0.0
    if not (early and within(solve.objective, bound, _CLOSE_ENOUGH)):
        bound = max(bound, lower_bound(network, allocated.pricing, stowed.prices, spread))
    bound = min(solve.objective, bound)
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
