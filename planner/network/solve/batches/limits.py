"""What one batch of items may use: what the batches before it left, less the share of those to come."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import (
    LAST_MILE,
    Capacities,
    Decisions,
    Flags,
    Leg,
    Network,
    Shipment,
    Trip,
)
from planner.network.problem.parts import left_by, loads_by_leg, of_items
from planner.records import Floats, Indices

_LEAST_OF_A_VEHICLE = 0.5
"""A batch may fill at least this much of one, however many batches are to come."""
_VAST = 1e12
"""Stands for no limit, in sums that must stay finite."""


def batch_network(
    network: Network, items: Indices, to_come: Flags, others: Decisions, peaks: Floats
) -> tuple[Network, dict[Leg, Leg]]:
    """The batch's network and, for each of its legs, the whole network's.

    `peaks` is [site, item]: the most that is held, as planned or, before that, in any case.
    """

    def share(need: Floats) -> float:
        total = need[items].sum() + need[to_come].sum()
        return float(need[items].sum() / total if total else len(items) / (len(items) + to_come.sum()))

    to_buy = (_use(network) - network.opening).sum(axis=0).clip(0, network.offer.sum(axis=(0, 2)))
    dearest = (network.price * (network.offer > 0)).max(axis=(0, 2))
    by_units, by_bulk, by_price = share(to_move(network)), share(bulk(network)), share(to_buy * dearest)
    part, original = of_items(network, items, _rooms(network, items, others, by_bulk))
    left, budget = left_by(network, others), network.rules.purchase_budget
    if budget is not None:
        budget = by_price * max(0.0, budget - float((others.bought * network.price).sum()))
    # An order must leave whatever its item's share, so the batch's own come on top.
    ordered = [order.shipment for order in network.orders if order.lot.item in items]
    by_scheme = [trip for trip in others.trips if trip.scheme]
    free = left_by(network, with_trips(network, others.bought, [*others.shipments, *ordered], by_scheme))

    def limited(most: Floats, unclaimed: Floats, own_share: float) -> Floats:
        return most - (1 - own_share) * np.where(unclaimed < inf, unclaimed, 0)

    spare = network.sites.capacity_units - peaks.sum(axis=1)
    shelves = np.where(spare < 0, 0, limited(peaks[:, items].sum(axis=1) + spare, spare, by_units))
    part = replace(
        part,
        rules=part.rules.model_copy(update={"purchase_budget": budget}),
        sites=replace(part.sites, capacity_units=shelves),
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


def with_trips(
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


def to_move(network: Network) -> Floats:
    """[item]: what the sites lack of their own, as far as there is any."""
    lacking = (_use(network) - network.opening).clip(0).sum(axis=0)
    return np.asarray(
        np.minimum(lacking, network.in_existence - np.minimum(_use(network), network.opening).sum(axis=0))
    )


def bulk(network: Network) -> Floats:
    """[item]: its share of the weight of all that is to move, or of the volume if that is more."""
    sizes = np.array([network.items.weight_kg, network.items.volume_m3]) * to_move(network)
    return np.asarray((sizes / sizes.sum(axis=1, keepdims=True).clip(1e-300)).max(axis=0))


def _use(network: Network) -> Floats:
    """[site, item], over the horizon."""
    use: Floats = np.where(network.items.durable, network.demand.max(axis=2), network.demand.sum(axis=2))
    return use
