"""The network as a flow of goods through sites and days, in which serving a need pays its price."""

from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from planner.network.model.goods import AID_DAYS
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Network
from planner.network.solve.bound.ascent import OUTSIDE, Flow
from planner.network.solve.bound.charges import Charges
from planner.network.solve.prices import Prices
from planner.records import Floats, Indices

Arcs = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]
"""Tails, heads, costs and capacities, to be broadcast."""
_END = 1
"""The node for all that is left at the end."""


class Relaxed:
    def __init__(self, network: Network, pricing: Pricing, prices: Prices) -> None:
        self._network, self._pricing, self._unfilled = network, pricing, prices.unfilled.clip(0)[..., None]
        self._legs = legs = LegTable(network.legs, network.items)
        chain, fair = SupplyChain.of(network), pricing.fairness
        self._charges = Charges.of(network, pricing, legs, chain, prices.limits)
        self.rent = self._charges.rent + float((fair.widths * (self._unfilled - fair.prices).clip(0)).sum())
        """What the priced limits are worth. A plan has them for nothing."""
        self._is_aid = ~chain.are_usual(legs) & bool(pricing.thrift)
        self._open = (legs.arrives < network.days) & (
            ~self._is_aid | (legs.day < network.rules.firm_days + AID_DAYS)
        )

        # What arrives on a day cannot go on that day, so a site that sends has a node for its morning too.
        sites, _, days = network.demand.shape
        sends = np.zeros((sites, days), bool)
        sends[legs.origin[~self._is_aid], legs.day[~self._is_aid]] = True
        self._morning = _END + 1 + np.arange(sites * days).reshape(sites, days)
        self._day = np.where(sends, self._morning.max() + sends.cumsum().reshape(sites, days), self._morning)
        self._next = np.c_[self._morning[:, 1:], np.full(sites, _END)]
        self._spare = self._day.max() + 1 + np.arange(sites)
        self._nodes = int(self._spare[-1]) + 1

    def flow(self, items: Indices) -> Flow:
        """Of these items side by side. A durable one's price is the sum of many days', and settles slowly."""
        uses = self._network.days if self._network.items.durable[items].any() else 1
        parts = [self._scaled(item, uses, number * self._nodes) for number, item in enumerate(items.tolist())]
        tail, head, cost, capacity, supply = map(np.concatenate, zip(*parts, strict=True))
        return Flow(tail, head, cost, capacity, supply, repeats=uses)

    def _scaled(self, item: int, uses: int, first_node: int) -> tuple[ArrayLike, ...]:
        """Its arcs and supply, counted in the most that a unit could be worth."""
        *ends, cost, capacity = map(np.concatenate, zip(*map(_listed, self._arcs(item)), strict=True))
        capacity[capacity == inf] = self._network.in_existence[item] + capacity[cost < 0].sum()
        tail, head = np.where(np.equal(ends, OUTSIDE), OUTSIDE, np.add(ends, first_node)).astype(np.int32)
        worth = -cost.min(initial=0) * uses or 1.0
        return tail, head, cost / worth, capacity * worth, self._supply(item) * worth

    def _supply(self, item: int) -> Floats:
        network, supply = self._network, np.zeros(self._nodes)
        supply[self._morning] = network.on_order[:, item]
        supply[self._morning[:, 0]] += network.opening[:, item]
        for _, leg, lot, quantity, arrives, _ in network.orders:
            if lot.item == item and leg.day < 0 and arrives < network.days:
                supply[self._day[leg.destination, arrives]] += quantity
        return supply

    def _arcs(self, item: int) -> Iterator[Arcs]:
        network, pricing, day, morning = self._network, self._pricing, self._day, self._morning

        def serving(
            steps: Steps, tail: ArrayLike, head: ArrayLike, more: Floats | float = 0.0
        ) -> Iterator[Arcs]:
            if len(steps.widths):
                yield tail, head, -(steps.prices[:, :, item] + more), steps.widths[:, :, item]

        served = self._next if network.items.durable[item] else OUTSIDE
        yield from serving(pricing.shortage, day, served, self._unfilled[:, item])
        if pricing.thrift or len(pricing.requests.widths):
            yield from serving(pricing.cover, day, self._next)
            yield from serving(pricing.reserve, _END, OUTSIDE)
        yield morning[morning != day], day[morning != day], 0.0, inf
        yield day, self._next, 0.0, inf
        yield _END, OUTSIDE, 0.0, inf

        comes = np.arange(network.days) + network.lead_days[:, item]
        offer, comes = network.offer[:, item] * (comes < network.days), comes.clip(max=network.days - 1)
        yield OUTSIDE, np.take_along_axis(morning, comes, axis=1), self._charges.purchase[:, item], offer
        orders = [
            (morning[leg.origin, leg.day], day[leg.destination, arrives], quantity)
            for _, leg, lot, quantity, arrives, _ in network.orders
            if lot.item == item and leg.day >= 0 and arrives < network.days
        ]
        start, end, quantities = np.array(orders).reshape(-1, 3).T
        yield start.astype(int), end.astype(int), 0.0, quantities
        yield from self._transport(item)

    def _transport(self, item: int) -> Iterator[Arcs]:
        """A donor has only so much to spare. It is taken to keep that until the last day of mutual aid."""
        network, legs, thrift = self._network, self._legs, self._pricing.thrift
        chosen = np.flatnonzero(self._open & legs.carries[:, item])
        origin, arrival = legs.origin[chosen], self._day[legs.destination[chosen], legs.arrives[chosen]]
        start = np.where(self._is_aid[chosen], self._spare[origin], self._morning[origin, legs.day[chosen]])
        yield start, arrival, self._charges.carriage[chosen, item], inf
        if thrift:
            last, spare = min(network.rules.firm_days + AID_DAYS, network.days) - 1, thrift.spare[:, item]
            yield self._morning[:, last], self._spare, 0.0, spare * (spare >= network.items.pack_size[item])


def _listed(arcs: Arcs) -> list[Floats]:
    figures = np.broadcast_arrays(*map(np.atleast_1d, arcs))
    return [figure[figures[-1] > 0] for figure in figures]
