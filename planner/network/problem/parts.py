"""A part of a network, to be planned by itself, and the limits that other parts leave to it."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Capacities, Decisions, Items, Leg, Lot, Network, Sites
from planner.records import Floats, Indices

_BY_SITE_AND_ITEM = "offer", "price", "lead_days", "min_order", "demand", "demand_after"
_Listed = TypeVar("_Listed", Sites, Items)


def of_sites(whole: Network, sites: Indices, legs: Mapping[Leg, Leg]) -> Network:
    """These sites, with no orders. `legs` gives each of the whole network's that it keeps, renumbered."""
    number, limits = {site: index for index, site in enumerate(sites.tolist())}, whole.capacities
    return replace(
        whole,
        sites=_only(whole.sites, sites),
        capacities=Capacities(
            limits.trips[sites], limits.units[sites], limits.kg_minutes[sites], limits.transport_budget
        ),
        stock={(number[site], lot): units for (site, lot), units in whole.stock.items() if site in number},
        legs=list(legs.values()),
        orders=[],
        purchase_orders=[
            order._replace(site=number[order.site]) for order in whole.purchase_orders if order.site in number
        ],
        earlier={(legs[leg], item): meant for (leg, item), meant in whole.earlier.items() if leg in legs},
        **{name: getattr(whole, name)[sites] for name in _BY_SITE_AND_ITEM},
    )


def of_items(
    whole: Network, items: Indices, changes: Mapping[Leg, Mapping[str, Any]]
) -> tuple[Network, dict[Leg, Leg]]:
    """These items, with some legs' figures changed; and for each of its legs, the whole network's."""
    number = {item: index for index, item in enumerate(items.tolist())}
    carried = {
        carries: tuple(number[item] for item in carries if item in number)
        for carries in {leg.carries for leg in _every_leg(whole)}
    }
    legs = {
        leg: replace(
            leg,
            unit_cost=leg.unit_cost[items],
            carries=carried[leg.carries],
            schemes={name: load[items] for name, load in leg.schemes.items()},
            at_most={number[item]: most for item, most in leg.at_most.items() if item in number},
            **changes.get(leg, {}),
        )
        for leg in _every_leg(whole)
    }

    def own(lot: Lot) -> Lot:
        return Lot(number[lot.item], lot.last_day)

    sites = whole.sites
    by_item = "safety_stock", "max_stock", "holding_cost", "cover_days"
    part = replace(
        whole,
        sites=replace(sites, **{name: getattr(sites, name)[:, items] for name in by_item}),
        items=_only(whole.items, items),
        stock={(site, own(lot)): units for (site, lot), units in whole.stock.items() if lot.item in number},
        legs=[legs[leg] for leg in whole.legs],
        orders=[
            one._replace(leg=legs[one.leg], lot=own(one.lot))
            for one in whole.orders
            if one.lot.item in number
        ],
        purchase_orders=[
            one._replace(item=number[one.item]) for one in whole.purchase_orders if one.item in number
        ],
        earlier={
            (legs[leg], number[item]): meant for (leg, item), meant in whole.earlier.items() if item in number
        },
        **{name: getattr(whole, name)[:, items] for name in _BY_SITE_AND_ITEM},
    )
    return part, {ours: leg for leg, ours in legs.items()}


def limits_used(network: Network, decisions: Decisions) -> tuple[LegTable, Floats]:
    """The legs that are loaded, and [limit, leg]: how much of each of the `Capacities` they take."""
    loads = loads_by_leg(network, decisions)
    legs, going = LegTable(list(loads), network.items), dict.fromkeys(loads, 0.0)
    for trip in decisions.trips:
        going[trip.leg] += trip.vehicles
    load, vehicles = (
        np.array(list(loads.values())).reshape(legs.unit_cost.shape),
        np.array(list(going.values())),
    )
    kg_minutes = (load * legs.chargeable_kg).sum(axis=1) * legs.round_minutes
    fares = vehicles * legs.trip_cost + (load * legs.unit_cost).sum(axis=1)
    return legs, np.array([vehicles * legs.has_vehicles, load.sum(axis=1), kg_minutes, fares])


def left_by(network: Network, decisions: Decisions) -> Capacities:
    """What the decisions leave of each day's limits."""
    (legs, by_leg), limits = limits_used(network, decisions), network.capacities
    trips, units, kg_minutes, fares = used = np.zeros((len(by_leg), *limits.trips.shape))
    np.add.at(np.moveaxis(used, 0, -1), (legs.origin, legs.day), by_leg.T)
    left = (
        limits.trips - trips,
        limits.units - units,
        limits.kg_minutes - kg_minutes,
        limits.transport_budget - fares.sum(axis=0),
    )
    return Capacities(*(rest.clip(0) for rest in left))


def loads_by_leg(network: Network, decisions: Decisions) -> dict[Leg, Floats]:
    """[item], for each leg that leaves within the horizon with anything on board."""
    loads: dict[Leg, Floats] = {}
    for leg, lot, quantity, *_ in decisions.shipments:
        if leg.day >= 0:
            if leg not in loads:
                loads[leg] = np.zeros(len(network.items.names))
            loads[leg][lot.item] += quantity
    return loads


def _every_leg(network: Network) -> Iterable[Leg]:
    return dict.fromkeys([*network.legs, *(order.leg for order in network.orders)])


def _only(listed: _Listed, chosen: Indices) -> _Listed:
    arrays = {
        field.name: getattr(listed, field.name)[chosen] for field in fields(listed) if field.name != "names"
    }
    return replace(listed, names=tuple(listed.names[number] for number in chosen), **arrays)
