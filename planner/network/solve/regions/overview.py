"""The network with each region merged into one site. Its plan shares out the hubs' goods and capacities."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Capacities, Leg, Lot, Network, Sites
from planner.network.solve.regions.merged_legs import merged_legs
from planner.network.solve.regions.net_needs import net_of_own_stock
from planner.network.solve.regions.partition import Partition
from planner.network.solve.regions.pooled_pricing import pooled_pricing
from planner.records import Floats, Indices


def overview(network: Network, pricing: Pricing, partition: Partition) -> tuple[Network, Pricing]:
    """Its sites are the hubs, in order, and then the regions."""
    chain = SupplyChain.of(network)
    network, pricing = net_of_own_stock(network, pricing, partition, chain)
    groups = [*partition.hubs[:, None], *partition.regions]
    place = np.zeros(len(partition.region), int)
    for number, members in enumerate(groups):
        place[members] = number

    def summed(by_site: Floats) -> Floats:
        return np.stack([by_site[members].sum(axis=0) for members in groups])

    sites, capacities, offer = network.sites, network.capacities, summed(network.offer)
    is_hub = np.arange(len(groups))[:, None] < len(partition.hubs)
    names = [
        sites.names[members[0]] + ("" if hub else " and its region")
        for members, hub in zip(groups, is_hub[:, 0], strict=True)
    ]
    legs = merged_legs(network, pricing, place, len(partition.hubs))
    earlier: dict[tuple[Leg, int], float] = defaultdict(float)
    for (leg, item), quantity in network.earlier.items():
        if leg in legs:
            earlier[legs[leg], item] += quantity
    pooled = pooled_pricing(network, pricing, groups, is_hub, chain.lag)
    merged_network = Network(
        network.date,
        network.rules.model_copy(update={"time_limit_seconds": network.rules.time_limit_seconds or 0}),
        Sites(
            tuple(names),
            ~is_hub[:, 0],
            summed(sites.capacity_units),
            summed(sites.safety_stock) * is_hub,
            summed(sites.max_stock),
            summed(sites.holding_cost) / np.array([[len(members)] for members in groups]),
            np.stack([sites.cover_days[members].max(axis=0) for members in groups]),
        ),
        replace(network.items, typical=network.items.typical * len(place) / len(groups)),
        Capacities(
            summed(capacities.trips),
            summed(capacities.units),
            summed(capacities.kg_minutes),
            capacities.transport_budget,
        ),
        _pooled_stock(network, place),
        offer,
        summed(network.offer * network.price) / np.where(offer > 0, offer, 1),
        np.stack([network.lead_days[members].max(axis=0) for members in groups]),
        np.stack([network.min_order[members].min(axis=0) for members in groups]),
        pooled.shortage.widths.sum(axis=0),
        summed(network.demand_after),
        list(dict.fromkeys(legs.values())),
        [
            order._replace(leg=legs.get(order.leg) or order.leg.moved(place.tolist()))
            for order in network.orders
            if order.leg.day < 0 or partition.region[order.leg.origin] < 0
        ],
        [order._replace(site=int(place[order.site])) for order in network.purchase_orders],
        dict(earlier),
        network.earlier_days,
    )
    return merged_network, pooled


def _pooled_stock(network: Network, place: Indices) -> dict[tuple[int, Lot], float]:
    pooled: dict[tuple[int, Lot], float] = defaultdict(float)
    for (site, lot), quantity in network.stock.items():
        pooled[int(place[site]), lot] += quantity
    return dict(pooled)
