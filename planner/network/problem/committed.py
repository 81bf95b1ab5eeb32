"""Planning the later days again when the first day can no longer be changed."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planner.network.problem.network import Decisions, Lot, Network, Order, PurchaseOrder


def after_today(network: Network, decisions: Decisions) -> Network:
    """The network in which today's purchases are in stock and today's shipments are on their way."""
    stock: dict[tuple[int, Lot], float] = defaultdict(float, network.stock)
    bought = decisions.bought[..., 0]
    purchases = [order for order in network.purchase_orders if order.arrives > 0]
    at_once = network.received(decisions.bought)[..., 0]
    for site, item in np.argwhere(at_once).tolist():
        stock[site, Lot(item)] += at_once[site, item]
    for site, item in np.argwhere(bought * network.lead_days[..., 0]).tolist():
        purchases.append(
            PurchaseOrder("", site, item, bought[site, item], 0, network.lead_days[site, item, 0], 0.0)
        )
    orders = [order for order in network.orders if order.leg.day != 0]
    for leg, lot, quantity, arrives, _ in decisions.shipments:
        if leg.day == 0:
            stock[leg.origin, lot] = max(0.0, stock[leg.origin, lot] - quantity)
            orders.append(Order("", replace(leg, day=-1), lot, quantity, arrives))
    offer, rules = network.offer.copy(), network.rules
    offer[..., 0] = 0
    if rules.purchase_budget is not None:
        left = max(0.0, rules.purchase_budget - (bought * network.price[..., 0]).sum())
        rules = rules.model_copy(update={"purchase_budget": left})
    legs = [leg for leg in network.legs if leg.day > 0]
    return replace(
        network,
        rules=rules,
        stock=dict(stock),
        offer=offer,
        legs=legs,
        orders=orders,
        purchase_orders=purchases,
    )


def joined(today: Decisions, later: Decisions) -> Decisions:
    """The first plan up to the end of its first day, then the second."""
    bought = later.bought.copy()
    bought[..., 0] = today.bought[..., 0]
    return Decisions(
        bought,
        [
            *(row for row in today.shipments if row.leg.day <= 0),
            *(row for row in later.shipments if row.leg.day > 0),
        ],
        [*(row for row in today.trips if row.leg.day == 0), *(row for row in later.trips if row.leg.day > 0)],
    )
