"""What a plan costs."""

import numpy as np

from planner.network.problem.balances import Balances
from planner.network.problem.network import Decisions, Network
from planner.records import Floats


def transport_costs(network: Network, decisions: Decisions) -> Floats:
    """[day]. Orders that left before the plan date are paid for already."""
    costs = np.zeros(network.days)
    for leg, lot, quantity, *_ in decisions.shipments:
        if leg.day >= 0:
            costs[leg.day] += quantity * leg.unit_cost[lot.item]
    for leg, vehicles, *_ in decisions.trips:
        costs[leg.day] += vehicles * leg.trip_cost
    return costs


def total_cost(network: Network, decisions: Decisions, ledger: Balances) -> float:
    holding = ledger.closing.sum(axis=2) * network.sites.holding_cost
    purchases = (decisions.bought * network.price).sum() + sum(
        order.cost for order in network.purchase_orders
    )
    return float(purchases + transport_costs(network, decisions).sum() + holding.sum())
