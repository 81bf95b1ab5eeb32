"""One region as a small network: its own sites, and a stand-in for each hub that holds the region's share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.network.model.goods import AID_DAYS
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.network import Leg, Lot, Network, Order
from planner.network.problem.parts import of_sites
from planner.network.solve.regions.partition import Partition
from planner.network.solve.regions.shares import Share
from planner.records import Indices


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
    local = {leg: leg.moved(number) for leg in legs}
    for leg, ours in local.items():
        if ours.origin >= own and (low := share.under_safety[hubs[ours.origin - own], :, leg.day]).any():
            local[leg] = replace(ours, carries=tuple(item for item in leg.carries if not low[item]))
    part = of_sites(whole, sites, local)

    # These arrays are the part's own copies.
    limits, capacities = part.sites, part.capacities
    limits.capacity_units[own:], limits.max_stock[own:], limits.safety_stock[own:], part.offer[own:] = (
        inf,
        inf,
        0,
        0,
    )
    capacities.trips[own:], capacities.units[own:] = share.trips[hubs], share.units[hubs]
    capacities.kg_minutes[own:] = share.kg_minutes[hubs]

    stock = {(site, lot): quantity for (site, lot), quantity in part.stock.items() if site < own}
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
        leg = local.setdefault(order.leg, order.leg.moved(number))
        # What goes back to a hub is not the region's to draw again.
        leaving.append(
            order._replace(leg=leg, arrives=order.arrives if leg.destination < own else whole.days)
        )
    return replace(
        part,
        rules=whole.rules.model_copy(
            update={"purchase_budget": share.purchase_budget, "time_limit_seconds": 0}
        ),
        capacities=replace(capacities, transport_budget=share.transport_budget),
        stock=stock,
        purchase_orders=[order for order in part.purchase_orders if order.site < own],
        orders=[*leaving, *(_arrival(whole, *arrival) for arrival in arriving)],
    )


def _arrival(whole: Network, site: int, lot: Lot, quantity: float, day: int) -> Order:
    return Order(
        "", Leg(site, site, "", -1, day, 0.0, np.zeros(len(whole.items.names)), ()), lot, quantity, day
    )


def _pricing(whole: Pricing, sites: Indices, own: int) -> Pricing:
    """Only the region's `own` sites, which come first, want anything. The hubs' wants are the overview's."""
    wants = (np.arange(len(sites)) < own)[:, None, None]
    return whole.of_sites(sites).with_steps(lambda steps: Steps(steps.widths * wants, steps.prices))
