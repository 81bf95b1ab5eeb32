"""What a plan has to say about the orders that it was given."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from data_contracts.wording import listed
from planner.network.problem.balances import Balances
from planner.network.problem.network import Decisions, Network
from planner.network.problem.orders import OFF_LANE
from planner.records import Check
from tasks.day import Day, Output


def order_findings(day: Day, network: Network, decisions: Decisions, ledger: Balances) -> Output[None]:
    checks = [
        *_orders_that_gave_way(network, decisions),
        *_orders_without_a_lane(network),
        *_bought_and_kept(network, decisions, ledger),
    ]
    return Output(None, checks=checks)


def _orders_that_gave_way(network: Network, decisions: Decisions) -> Iterator[Check]:
    sent: dict[tuple[str | None, int], float] = defaultdict(float)
    for shipment in decisions.shipments:
        sent[shipment.order, shipment.lot.item] += shipment.quantity
    ordered: dict[tuple[str, int], float] = defaultdict(float)
    for order in network.orders:
        ordered[order.name, order.lot.item] += order.quantity
    short = [
        f"{name} ({leaves:,.10g} of {quantity:,.10g} {network.items.names[item]})"
        for (name, item), quantity in ordered.items()
        if (leaves := round(sent[name, item], 6)) < quantity - 1e-5
    ]
    if short:
        message = (
            f"These orders cannot leave in full, for lack of stock, vehicles or budget: {listed(short)}. "
            "The plan counts only on what can. Correct the orders or the stock."
        )
        yield Check("orders", "order_gave_way", "warning", len(short), message)


def _orders_without_a_lane(network: Network) -> Iterator[Check]:
    if names := sorted({one.name for one in network.orders if one.leg.mode == OFF_LANE and one.leg.day >= 0}):
        message = (
            f"No lane is open for these orders on the day that they leave: {listed(names)}. They are planned "
            "with no vehicle and no transport cost. Add the lane, or change the order."
        )
        yield Check("orders", "off_lane", "warning", len(names), message)


def _bought_and_kept(network: Network, decisions: Decisions, ledger: Balances) -> Iterator[Check]:
    at_once = decisions.bought[..., 0] * (network.lead_days[..., 0] == 0)
    kept = np.minimum(at_once, ledger.closing[..., 0] - ledger.opening[..., 0])
    sites, items = network.sites.names, network.items.names
    if goods := [
        f"{kept[site, item]:,.0f} {items[item]} at {sites[site]}" for site, item in np.argwhere(kept >= 1)
    ]:
        message = (
            f"Some of today's purchases stay where they are bought: {listed(goods)}. "
            "Approve the purchases, or later plans will not know of them until they are counted."
        )
        yield Check("purchases", "bought_and_kept", "warning", len(goods), message)
