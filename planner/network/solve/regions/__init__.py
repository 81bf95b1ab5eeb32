"""Plans a network that is too large for one model: an overview first, then each region apart."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.network.model.program import Key
from planner.network.policies.pricing import Pricing, in_packs
from planner.network.problem.balances import Balances, balances_of, on_their_way
from planner.network.problem.network import TINY, Decisions, Leg, Network, Shipment, Trip
from planner.network.solve.allocate import Allocation, allocate
from planner.network.solve.prices import Prices
from planner.network.solve.regions.borders import borderland
from planner.network.solve.regions.overview import overview
from planner.network.solve.regions.partition import Partition, split
from planner.network.solve.regions.region import Region, regions
from planner.network.solve.regions.shares import perishable_units, shares
from planner.network.solve.stow import Stowage, stow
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
    network, pricing, partition = allocation.network, allocation.pricing, allocation.partition
    trunk, hubs = stow(allocation.overview), partition.hubs
    sizes = np.array([len(members) for members in partition.regions], float)
    shared = shares(allocation.overview.network, trunk.decisions, len(hubs), sizes)
    planned = spread(_plan, list(regions(network, pricing, partition, shared)))
    parts = [_Part([*hubs.tolist(), *[-1] * len(sizes)], trunk), *planned]

    prices, priced = Prices.none(network), np.zeros(len(partition.region) + 1)
    limits: Counter[Key] = Counter()
    for part, members in zip(parts, [hubs, *partition.regions], strict=True):
        own, found = slice(len(members)), part.stowage.prices
        prices.at_hand[members], prices.unfilled[members] = found.at_hand[own], found.unfilled[own]
        priced[members] = part.stowage.priced[own]
        limits |= Counter(found.limits)
    prices = replace(prices, limits=trunk.prices.limits, shares=limits)

    decisions = _joined(network, parts)
    ledger = balances_of(network, decisions)
    not_drawn, left = _not_drawn(network, decisions, ledger, partition), ledger.closing[..., -1].sum(axis=0)
    # While the reserve is short, what the regions did not draw is still worth buying.
    not_drawn[:, left - not_drawn.sum(axis=(0, 2)) < pricing.reserve.widths.sum(axis=(0, 1, 3))] = 0
    priced[-1] = pricing.reserve.beyond(left[:, None]).worth.sum()
    if border := borderland(network, pricing, partition, decisions, ledger):
        crossing = _plan(border)
        priced[border.sites] += crossing.stowage.priced[:-1] - border.pricing.shortage.worth.sum(axis=(1, 2))
        decisions = _joined(network, [*parts, crossing])
    return Stowage(replace(decisions, bought=decisions.bought - not_drawn), [], prices, priced)


def _plan(region: Region) -> _Part:
    pricing = region.pricing.with_steps(partial(in_packs, pack=region.network.items.pack_size))
    return _Part(region.sites.tolist(), stow(allocate(region.network, pricing, is_part=True)))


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


def _not_drawn(network: Network, decisions: Decisions, ledger: Balances, parts: Partition) -> Floats:
    """[site, item, day]: what the overview bought at hubs for regions that did not take it."""
    unneeded = np.zeros_like(decisions.bought)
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
