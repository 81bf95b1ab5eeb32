"""Plans a long catalogue a batch of items at a time, so that the time grows only in step with its length.

The heaviest items come first, and leave the others their share of each vehicle and limit. Later batches ride
in the room that is left for nothing, and send further vehicles where that is worth it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import Any

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of, unavoidable_stock
from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import (
    LAST_MILE,
    Capacities,
    Decisions,
    Flags,
    Leg,
    Lot,
    Network,
    Shipment,
    Trip,
)
from planner.network.problem.parts import left_by, loads_by_leg, of_items
from planner.network.solve.prices import Prices
from planner.network.solve.stow import Stowage
from planner.records import Floats, Indices

LEAST_ITEMS, SITE_ITEMS = 10, 400
"""A batch has at least so many items, or as many as make so many pairs of site and item."""
_VAST = 1e12
"""Stands for no limit, in sums that must stay finite."""
_LEAST_OF_A_VEHICLE = 0.5
"""A batch may fill at least this much of one, however many batches are to come."""


def batches(network: Network, pricing: Pricing) -> list[Indices]:
    """Only a policy that weighs trips has more than one. The items of schemes stay together."""
    sites, items, _ = network.demand.shape
    size = max(LEAST_ITEMS, SITE_ITEMS // max(1, sites))
    if items <= 1.5 * size or not (pricing.thrift and network.is_whole) or network.rules.time_limit_seconds:
        return [np.arange(items)]
    in_schemes = sum((load for leg in network.legs for load in leg.schemes.values()), np.zeros(items)) > 0
    ranked = np.lexsort([-network.demand.sum(axis=(0, 2)), -_bulk(network), ~in_schemes])
    first, rest = np.split(ranked, [max(size, in_schemes.sum())])
    return [
        np.sort(batch)
        for batch in (first, *np.array_split(rest, max(1, ceil(len(rest) / size))))
        if len(batch)
    ]


def stow_in_batches(
    network: Network,
    pricing: Pricing,
    in_turn: Sequence[Indices],
    plan: Callable[[Network, Pricing], Stowage],
) -> Stowage:
    bought, prices, priced = (
        np.zeros_like(network.offer),
        Prices.none(network),
        np.zeros(len(network.offer) + 1),
    )
    shipments, by_scheme = list[Shipment](), list[Trip]()
    to_come, peaks = np.ones(len(network.items.names), bool), unavoidable_stock(network).max(axis=2)
    for items in in_turn:
        to_come[items] = False
        ordered = [Shipment(*one[1:5], one.name) for one in network.orders if to_come[one.lot.item]]
        others = _with_trips(network, bought, [*shipments, *ordered], by_scheme)
        part, original = _batch(network, items, to_come, others, peaks)
        stowed = plan(part, pricing.of_items(items))
        bought[:, items] = stowed.decisions.bought
        shipments += [
            row._replace(leg=original[row.leg], lot=Lot(int(items[row.lot.item]), row.lot.last_day))
            for row in stowed.decisions.shipments
        ]
        by_scheme += [trip._replace(leg=original[trip.leg]) for trip in stowed.decisions.trips if trip.scheme]
        if np.isfinite(network.sites.capacity_units).any():
            peaks[:, items] = balances_of(part, stowed.decisions).closing.max(axis=2)
        prices.at_hand[:, items], prices.sendable[:, items] = stowed.prices.at_hand, stowed.prices.sendable
        prices.unfilled[:, items], prices.reserve[items] = stowed.prices.unfilled, stowed.prices.reserve
        prices = replace(prices, shares={**stowed.prices.shares, **stowed.prices.limits, **prices.shares})
        priced += stowed.priced
    return Stowage(_with_trips(network, bought, shipments, by_scheme), [], prices, priced)


def _batch(
    network: Network, items: Indices, to_come: Flags, others: Decisions, peaks: Floats
) -> tuple[Network, dict[Leg, Leg]]:
    """`peaks` is [site, item]: the most that is held, as planned or, before that, in any case."""

    def share(need: Floats) -> float:
        total = need[items].sum() + need[to_come].sum()
        return float(need[items].sum() / total if total else len(items) / (len(items) + to_come.sum()))

    units = network.demand.sum(axis=(0, 2))
    dearest = (network.price * (network.offer > 0)).max(axis=(0, 2))
    by_units, by_bulk, by_price = share(units), share(_bulk(network)), share(units * dearest)
    part, original = of_items(network, items, _rooms(network, items, others, by_bulk))
    left, budget = left_by(network, others), network.rules.purchase_budget
    if budget is not None:
        budget = by_price * max(0.0, budget - float((others.bought * network.price).sum()))
    shelves = network.sites.capacity_units - peaks.sum(axis=1)
    # An order must leave whatever its item's share, so the batch's own come on top.
    ordered = [Shipment(*one[1:5], one.name) for one in network.orders if one.lot.item in items]
    by_scheme = [trip for trip in others.trips if trip.scheme]
    free = left_by(network, _with_trips(network, others.bought, [*others.shipments, *ordered], by_scheme))

    def limited(most: Floats, unclaimed: Floats, own_share: float) -> Floats:
        return most - (1 - own_share) * np.where(unclaimed < inf, unclaimed, 0)

    part = replace(
        part,
        rules=part.rules.model_copy(update={"purchase_budget": budget}),
        sites=replace(
            part.sites,
            capacity_units=np.where(
                shelves < 0, 0, limited(peaks[:, items].sum(axis=1) + shelves, shelves, by_units)
            ),
        ),
        capacities=Capacities(
            left.trips,
            limited(left.units, free.units, by_units),
            limited(left.kg_minutes, free.kg_minutes, by_bulk),
            limited(left.transport_budget, free.transport_budget, by_bulk),
        ),
    )
    return part, original


def _rooms(network: Network, items: Indices, others: Decisions, share: float) -> dict[Leg, dict[str, Any]]:
    """For each leg, the vehicles that are left, and the room on those that go anyway."""
    goods, loads = network.items, loads_by_leg(network, others)
    going = dict.fromkeys(loads, 0.0)
    for trip in others.trips:
        going[trip.leg] += trip.vehicles
    ordered = {order.leg for order in network.orders}
    pack_kg, pack_m3 = ((size * goods.pack_size)[items].max() for size in (goods.weight_kg, goods.volume_m3))
    changes: dict[Leg, dict[str, Any]] = {}
    for leg in network.legs:
        change = changes[leg] = {"trips": max(0.0, leg.trips - going.get(leg, 0.0))}
        if leg.schemes or not (network.rules.mixed_loads or leg.mode == LAST_MILE):
            continue
        own = 1.0 if leg in ordered else max(share, _LEAST_OF_A_VEHICLE)
        if own < 1 and leg.capacity_kg * own >= pack_kg and leg.capacity_m3 * own >= pack_m3:
            change |= {"capacity_kg": leg.capacity_kg * own, "capacity_m3": leg.capacity_m3 * own}
        if leg in loads and (leg.has_vehicles or leg.mode == LAST_MILE):
            vehicles = vehicles_needed(network, leg, loads[leg])
            kg, m3 = vehicles * np.minimum([min(leg.capacity_kg, leg.round_kg), leg.capacity_m3], _VAST)
            change["room_kg"] = own * max(0.0, kg - loads[leg] @ goods.chargeable_kg(leg))
            change["room_m3"] = own * max(0.0, m3 - loads[leg] @ goods.volume_m3)
    return changes


def _with_trips(
    network: Network, bought: Floats, shipments: list[Shipment], by_scheme: list[Trip]
) -> Decisions:
    """Freely loaded vehicles are counted afresh, for the goods of all batches together."""
    trips, decisions = list(by_scheme), Decisions(bought, shipments, ())
    for leg, load in loads_by_leg(network, decisions).items():
        if leg.schemes or not leg.has_trips:
            continue
        if network.rules.mixed_loads or leg.mode == LAST_MILE:
            trips.append(Trip(leg, vehicles_needed(network, leg, load)))
        else:
            for item in np.flatnonzero(load).tolist():
                alone = load * (np.arange(len(load)) == item)
                trips.append(Trip(leg, vehicles_needed(network, leg, alone), item=item))
    return replace(decisions, trips=trips)


def _bulk(network: Network) -> Floats:
    """[item]: its share of the weight of all demand, or of the volume if that is more."""
    sizes = np.array([network.items.weight_kg, network.items.volume_m3]) * network.demand.sum(axis=(0, 2))
    return np.asarray((sizes / sizes.sum(axis=1, keepdims=True).clip(1e-300)).max(axis=0))
