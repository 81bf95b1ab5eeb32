"""What sites still need once their own stock is used. Pooling that stock would hide who has too little."""

from dataclasses import replace

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of, on_their_way
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Decisions, Lot, Network
from planner.network.solve.regions.partition import Partition
from planner.records import Floats


def net_of_own_stock(
    network: Network, pricing: Pricing, partition: Partition, chain: SupplyChain
) -> tuple[Network, Pricing]:
    """A site that supplies no other keeps only the stock that it could give to its neighbours."""
    alone = (partition.region >= 0) & (np.diff(chain.serves.indptr) == 1)
    alone[[order.leg.origin for order in network.orders if order.leg.day >= 0]] = False
    own = balances_of(network, Decisions(np.zeros_like(network.offer), on_their_way(network), ()))
    served, closing = (figure * alone[:, None, None] for figure in (own.served, own.closing))
    durable = network.items.durable[:, None]
    idle = closing - served * durable

    surplus = (idle - pricing.cover.widths.sum(axis=0)).min(axis=2).clip(0)
    aid = np.minimum(surplus, _lacking_nearby(network, partition, own.shortage))
    if pricing.thrift:
        aid = np.minimum(aid, pricing.thrift.spare)
    stock = {(site, lot): units for (site, lot), units in network.stock.items() if not alone[site]}
    stock |= {(site, Lot(item)): aid[site, item] for site, item in np.argwhere(aid).tolist()}

    left, after = closing[..., -1:] - aid[..., None], network.demand_after
    used_before = np.where(durable, 0, after.cumsum(axis=2) - after)
    return replace(
        network,
        stock=stock,
        demand=network.demand - served,
        demand_after=(after - (left - used_before).clip(0)).clip(0),
        orders=[order for order in network.orders if order.leg.day >= 0 or not alone[order.leg.destination]],
        purchase_orders=[order for order in network.purchase_orders if not alone[order.site]],
    ), replace(
        pricing,
        shortage=pricing.shortage.beyond(served),
        cover=pricing.cover.beyond(idle),
        fairness=pricing.fairness.beyond(served.sum(axis=2, keepdims=True)),
        reserve=pricing.reserve.beyond(left.sum(axis=0, keepdims=True)),
    )


def _lacking_nearby(network: Network, partition: Partition, shortage: Floats) -> Floats:
    """[site, item]: what the sites in its region that it has a lane to would be short of."""
    lacking = np.where(network.items.durable, shortage.max(axis=2), shortage.sum(axis=2))
    region, nearby = partition.region, np.zeros(lacking.shape)
    for origin, destination in {(leg.origin, leg.destination) for leg in network.legs if leg.carries}:
        if region[origin] == region[destination]:
            nearby[origin] += lacking[destination]
    return nearby
