"""Which goods can be where, and which legs are of any use to them. Nothing else needs a variable."""

from math import inf

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Flags, Lot, Network, Order
from planner.network.problem.pools import pools
from planner.records import Floats

AID_DAYS = 2
"""Mutual aid is planned on the firm days and this many after them."""


class Availability:
    def __init__(self, network: Network, pricing: Pricing) -> None:
        self._network, self._pricing = network, pricing
        self.chain = SupplyChain.of(network)
        self.pools = pools(network, self.chain) if pricing.after_horizon is not None else []
        self.orders = [order for order in network.orders if order.leg.day >= 0]
        """Those that are still to leave."""
        legs = dict.fromkeys([*network.legs, *(order.leg for order in self.orders)])
        self.legs = LegTable(list(legs), network.items)
        self.usual = self.chain.are_usual(self.legs)

        on_the_way = [order for order in network.orders if order.leg.day < 0]
        known = {lot for _, lot in network.stock} | {order.lot for order in on_the_way}
        keeping = map(Lot, range(len(network.items.names)))
        self.lots = sorted({*keeping, *(lot for lot in known if lot.last_day >= 0)})
        """Those that can still be used, by item and then expiry."""
        self.item, self.last_day = np.array(self.lots, np.intp).reshape(-1, 2).T
        self.keeping = np.flatnonzero(self.last_day >= network.days)
        """[item]: its lot that outlasts the horizon."""
        self.in_hand, self.due = self._certain(on_the_way)
        """[site, lot, day]: opening stock and earlier purchases; and the shipments that are on their way."""

    def _certain(self, on_the_way: list[Order]) -> tuple[Floats, Floats]:
        network, number = self._network, {lot: number for number, lot in enumerate(self.lots)}
        in_hand, due = np.zeros((2, len(network.sites.names), len(self.lots), network.days))
        in_hand[:, self.keeping] = network.on_order
        for (site, lot), quantity in network.stock.items():
            if lot in number:
                in_hand[site, number[lot], 0] += quantity
        for order in on_the_way:
            if order.arrives < network.days and order.arrives <= order.lot.last_day:
                due[order.leg.destination, number[order.lot], order.arrives] += order.quantity
        return in_hand, due

    def by_item(self, by_lot: Floats) -> Floats:
        """[site, item, day], from [site, lot, day]."""
        return np.add.reduceat(by_lot, np.r_[0, self.keeping + 1][:-1], axis=1) if self.lots else by_lot

    def most_sent(self) -> Floats:
        """[leg, item]: 0 where the plan has no use for the leg."""
        network, legs, thrift = self._network, self.legs, self._pricing.thrift
        most, aid = np.where(legs.carries, inf, 0.0), ~self.usual[:, None]
        for number, leg in enumerate(legs.each):
            if leg.most_units is not None:
                most[number] = np.minimum(most[number], leg.most_units)
        if len(self._pricing.requests.widths):
            return np.where(aid & ~network.items.durable, 0.0, most)
        if thrift:
            # A neighbour gives only of its own surplus, and is not counted on for long.
            soon = legs.day[:, None] < network.rules.firm_days + AID_DAYS
            spare = thrift.spare[legs.origin]
            most = np.where(aid, np.minimum(most, spare * (soon & (spare >= network.items.pack_size))), most)
            most[self.chain.with_downstream(self.wanted().astype(float))[legs.destination] == 0] = 0
        looked_after = np.zeros(network.demand.shape[:2], bool)
        for pool in self.pools:
            looked_after[list(pool.sites), pool.item] = True
        return np.where((legs.arrives[:, None] < network.days) | looked_after[legs.destination], most, 0.0)

    def wanted(self) -> Flags:
        """[site, item]: whether the site uses it, should hold it, or has orders to fill from it."""
        network = self._network
        wanted = network.demand.sum(axis=2) + network.demand_after.sum(axis=2) > 0
        wanted |= self._pricing.cover.widths.any(axis=(0, 3))
        for order in self.orders:
            wanted[order.leg.origin, order.lot.item] = True
        return np.asarray(wanted)

    def lots_of_orders(self) -> Flags:
        """[order, lot]: those from which it can be filled."""
        fits = [
            [
                order.arrives <= lot.last_day
                and (order.lot == lot or (order.any_lot and order.lot == Lot(lot.item)))
                for lot in self.lots
            ]
            for order in self.orders
        ]
        return np.array(fits, bool).reshape(len(self.orders), len(self.lots))

    def within_reach(self, sendable: Flags, of_orders: Flags) -> Flags:
        """[site, lot]: whether any could come to be there. `sendable` is [leg, lot]."""
        reached = np.asarray((self.in_hand + self.due).any(axis=2))
        reached[:, self.keeping] |= self._network.offer.any(axis=2)
        for order, lots in zip(self.orders, of_orders, strict=True):
            reached[order.leg.destination] |= lots
        leg, lot = np.nonzero(sendable)
        origin, destination = self.legs.origin[leg], self.legs.destination[leg]
        while (further := reached[origin, lot] & ~reached[destination, lot]).any():
            reached[destination[further], lot[further]] = True
        return reached
