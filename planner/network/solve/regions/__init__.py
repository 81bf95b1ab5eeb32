"""Plans a network that is too large for one model: an overview first, then each region apart."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.network.model.goals import SHORTAGE
from planner.network.model.program import Key
from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of, on_their_way
from planner.network.problem.network import TINY, Decisions, Leg, Network, Shipment, Trip
from planner.network.solve.allocate import Allocation, allocate
from planner.network.solve.regions.bound import pooled_bound
from planner.network.solve.regions.overview import overview
from planner.network.solve.regions.partition import Partition, split
from planner.network.solve.regions.region import Region, regions
from planner.network.solve.regions.shares import perishable_units, shares
from planner.network.solve.stow import Stowage, stow, within
from planner.records import Floats, Solve, Spread, in_turn


@dataclass(frozen=True)
class RegionalAllocation:
    network: Network
    pricing: Pricing
    partition: Partition
    overview: Allocation

    @property
    def solves(self) -> list[Solve]:
        return [replace(solve, goal=f"{solve.goal} of the overview") for solve in self.overview.solves]


@dataclass(frozen=True)
class _Part:
    sites: Sequence[int]
    """The number that each of its sites has in the whole network; −1 for a merged region."""
    stowage: Stowage


def is_large(network: Network) -> bool:
    return bool(network.sites.has_patients.sum() > network.rules.whole_up_to_sites)


def allocate_to_regions(network: Network, pricing: Pricing) -> RegionalAllocation:
    parts = split(network)
    return RegionalAllocation(network, pricing, parts, allocate(*overview(network, pricing, parts)))


def stow_by_region(allocation: RegionalAllocation, spread: Spread = in_turn) -> Stowage:
    started = time.perf_counter()
    network, parts = allocation.network, allocation.partition
    trunk = stow(allocation.overview)
    sizes = np.array([len(members) for members in parts.regions], float)
    shared = shares(allocation.overview.assembled.model.network, trunk.decisions, len(parts.hubs), sizes)
    planned = spread(_plan, list(regions(network, allocation.pricing, parts, shared)))
    among_hubs = _Part([*parts.hubs.tolist(), *[-1] * len(sizes)], trunk)
    decisions = _joined(network, [among_hubs, *planned])
    decisions = replace(decisions, bought=decisions.bought - _not_drawn(network, decisions, parts))

    shadow_prices: Counter[Key] = Counter()
    for part in (among_hubs, *planned):
        shadow_prices |= Counter(part.stowage.shadow_prices)
    reached = sum(
        solve.objective for part in planned for solve in part.stowage.solves if solve.goal == SHORTAGE
    )
    # Where each region refines the prices, no bound on the first ones holds.
    bound = None if network.policy.refinements else min(reached, pooled_bound(network, allocation.pricing))
    close = within(reached, bound or 0.0, network.rules.gap)
    solve = Solve(
        "stow",
        SHORTAGE,
        "within_gap" if close else "heuristic",
        reached,
        bound,
        time.perf_counter() - started,
    )
    return Stowage(decisions, [solve], dict(shadow_prices))


def _plan(region: Region) -> _Part:
    return _Part(region.sites.tolist(), stow(allocate(region.network, region.pricing)))


def _joined(network: Network, parts: Sequence[_Part]) -> Decisions:
    every_leg = (*(order.leg for order in network.orders), *network.legs)
    legs: Mapping[object, Leg] = {(leg.origin, leg.destination, leg.mode, leg.day): leg for leg in every_leg}
    due = {(order.name, order.lot.item): order.arrives for order in network.orders}
    bought, shipments, trips = np.zeros_like(network.offer), on_their_way(network), list[Trip]()
    for part in parts:
        sites, decisions = part.sites, part.stowage.decisions

        def original(leg: Leg, sites: Sequence[int] = sites) -> Leg | None:
            return (
                legs.get((sites[leg.origin], sites[leg.destination], leg.mode, leg.day))
                if leg.day >= 0
                else None
            )

        real = np.array(sites) >= 0
        bought[np.array(sites)[real]] += decisions.bought[real]
        shipments += [
            Shipment(
                leg,
                row.lot,
                row.quantity,
                due[row.order, row.lot.item] if row.order else leg.arrives,
                row.order,
            )
            for row in decisions.shipments
            if (leg := original(row.leg))
        ]
        trips += [row._replace(leg=leg) for row in decisions.trips if (leg := original(row.leg))]
    return Decisions(bought, shipments, trips)


def _not_drawn(network: Network, decisions: Decisions, parts: Partition) -> Floats:
    """[site, item, day]: what the overview bought at hubs for regions that did not take it."""
    ledger, unneeded = balances_of(network, decisions), np.zeros_like(decisions.bought)
    idle = (
        ledger.opening
        + network.received(decisions.bought)
        - ledger.sent
        - network.sites.safety_stock[..., None]
    )
    idle -= perishable_units(network, decisions)[..., None]
    for day in range(network.days):
        spare = (
            np.minimum(idle[..., day:].min(axis=2), decisions.bought[..., day]).clip(0)
            * (parts.region < 0)[:, None]
            * (network.lead_days[..., day] + network.min_order[..., day] == 0)
        )
        if network.is_whole:
            spare = np.floor(spare / network.items.pack_size + TINY) * network.items.pack_size
        unneeded[..., day] = np.minimum(spare, decisions.bought[..., day])
        idle[..., day:] -= unneeded[..., day, None]
    return unneeded
