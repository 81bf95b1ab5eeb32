"""One region as a small network: its own sites, and a stand-in for each hub that holds the region's share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.network.model.variables import AID_DAYS
from planner.network.policies.pricing import Cap, Pricing, Steps
from planner.network.problem.network import Capacities, Leg, Lot, Network, Order, Sites
from planner.network.solve.highs import Indices
from planner.network.solve.regions.overview import moved
from planner.network.solve.regions.partition import Partition
from planner.network.solve.regions.shares import Share
from planner.records import Floats


@dataclass(frozen=True)
class Region:
    network: Network
    pricing: Pricing
    sites: Indices
    """The number that each of its sites has in the whole network."""


def regions(
    network: Network, pricing: Pricing, partition: Partition, shares: Sequence[Share]
) -> Iterator[Region]:
    region, sells = partition.region, network.offer.sum(axis=(1, 2)) > 0
    legs: list[list[Leg]] = [[] for _ in shares]
    orders: list[list[Order]] = [[] for _ in shares]
    for order in network.orders:
        start, end = region[order.leg.origin], region[order.leg.destination]
        if (home := start if end < 0 <= order.leg.day else end) >= 0:
            orders[home].append(order)
    ordered = {order.leg for order in network.orders}
    for leg in network.legs:
        start, end = region[leg.origin], region[leg.destination]
        is_aid = partition.hub_fed[leg.destination] and not sells[leg.origin] and leg not in ordered
        if end >= 0 and (
            start < 0 or (start == end and (leg.day < network.rules.firm_days + AID_DAYS or not is_aid))
        ):
            legs[end].append(leg)
    for members, share, own_legs, own_orders in zip(partition.regions, shares, legs, orders, strict=True):
        used = [*own_legs, *(order.leg for order in own_orders if order.leg.day >= 0)]
        hubs = np.flatnonzero(np.isin(partition.hubs, [(leg.origin, leg.destination) for leg in used]))
        sites = np.r_[members, partition.hubs[hubs]]
        yield Region(
            _network(network, sites, hubs, share, own_legs, own_orders),
            _pricing(pricing, sites, len(members)),
            sites,
        )


def _network(
    whole: Network, sites: Indices, hubs: Indices, share: Share, legs: Sequence[Leg], orders: Sequence[Order]
) -> Network:
    """`sites` ends with the hubs, which `hubs` numbers as `share` does."""
    own = len(sites) - len(hubs)
    number = {site: index for index, site in enumerate(sites.tolist())}

    def taken(by_site: Floats, at_hubs: Floats | float) -> Floats:
        values = by_site[sites]
        values[own:] = at_hubs
        return values

    local = {leg: moved(leg, number.__getitem__) for leg in legs}
    for leg, ours in local.items():
        if ours.origin >= own and (low := share.under_safety[hubs[ours.origin - own], :, leg.day]).any():
            local[leg] = replace(ours, carries=tuple(item for item in leg.carries if not low[item]))
    stock = {
        (number[site], lot): quantity
        for (site, lot), quantity in whole.stock.items()
        if number.get(site, own) < own
    }
    arriving = [
        (number[order.leg.destination], order.lot, order.quantity, order.arrives)
        for order in orders
        if order.leg.day < 0
    ]
    for (hub, lot), daily in share.goods.items():
        if hub in hubs:
            place = own + hubs.tolist().index(hub)
            stock[place, lot] = daily[0]
            # What arrives on one day can be sent on the next.
            arriving += [
                (place, lot, quantity, day) for day, quantity in enumerate(daily[1:].tolist()) if quantity > 0
            ]
    leaving = []
    for order in (order for order in orders if order.leg.day >= 0):
        leg = local.setdefault(order.leg, moved(order.leg, number.__getitem__))
        # What goes back to a hub is not the region's to draw again.
        leaving.append(
            order._replace(leg=leg, arrives=order.arrives if leg.destination < own else whole.days)
        )
    limits, capacities = whole.sites, whole.capacities
    return replace(
        whole,
        rules=whole.rules.model_copy(
            update={"purchase_budget": share.purchase_budget, "time_limit_seconds": 0}
        ),
        sites=Sites(
            tuple(limits.names[site] for site in sites),
            limits.has_patients[sites],
            taken(limits.capacity_units, inf),
            taken(limits.safety_stock, 0.0),
            taken(limits.max_stock, inf),
            limits.holding_cost[sites],
            limits.cover_days[sites],
        ),
        capacities=Capacities(
            taken(capacities.trips, share.trips[hubs]),
            taken(capacities.units, share.units[hubs]),
            taken(capacities.kg_minutes, share.kg_minutes[hubs]),
            share.transport_budget,
        ),
        stock=stock,
        offer=taken(whole.offer, 0.0),
        price=whole.price[sites],
        lead_days=whole.lead_days[sites],
        min_order=whole.min_order[sites],
        purchase_orders=[
            order._replace(site=number[order.site])
            for order in whole.purchase_orders
            if number.get(order.site, own) < own
        ],
        demand=whole.demand[sites],
        demand_after=whole.demand_after[sites],
        legs=[local[leg] for leg in legs],
        orders=[*leaving, *(_arrival(whole, *arrival) for arrival in arriving)],
        earlier={
            (local[leg], item): meant
            for leg in legs
            for item in leg.carries
            if (meant := whole.earlier.get((leg, item)))
        },
    )


def _arrival(whole: Network, site: int, lot: Lot, quantity: float, day: int) -> Order:
    return Order(
        "", Leg(site, site, "", -1, day, 0.0, np.zeros(len(whole.items.names)), ()), lot, quantity, day
    )


def _pricing(whole: Pricing, sites: Indices, own: int) -> Pricing:
    """Only the region's `own` sites, which come first, want anything. The hubs' wants are the overview's."""
    wants = (np.arange(len(sites)) < own)[:, None, None]

    def part(steps: Steps) -> Steps:
        return Steps(steps.widths[:, sites] * wants, steps.prices[:, sites]) if len(steps.widths) else steps

    return Pricing(
        part(whole.shortage),
        part(whole.cover),
        part(whole.fairness),
        part(whole.requests),
        Steps(),
        whole.after_horizon,
        None if whole.lateness is None else whole.lateness[sites],
        [Cap(cap.name, cap.rise[sites], cap.room[sites]) for cap in whole.caps],
        whole.thrift and whole.thrift.by_site(lambda by_site: by_site[sites]),
    )
