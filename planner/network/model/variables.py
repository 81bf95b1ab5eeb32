"""The variables of the network model. `constraints/` ties them together and `goals.py` prices them."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planner.network.model.goods import Availability
from planner.network.model.program import ABSENT, Axis, Key, Program, Terms
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.network import TINY, Flags, Network
from planner.records import Floats, Indices

GATES, ORDERING, VEHICLES, PACKS, PURCHASES, TOTALS = range(6)
"""The order in which stowage makes one day's variables whole."""
MIXED = 0
"""The first kind of load. One for each single item follows, and then one for each scheme."""


class Flows(NamedTuple):
    """Every quantity that may be sent, by the plan's choice or for an order. Each array is [flow]."""

    column: Indices
    leg: Indices
    lot: Indices
    item: Indices
    origin: Indices
    destination: Indices
    day: Indices
    arrives: Indices
    order: Indices
    """`ABSENT` for the plan's own choice."""

    def where(self, chosen: Flags | Indices) -> "Flows":
        return Flows(*(part[chosen] for part in self))


class Lacking(NamedTuple):
    """What is lacking of each step of a price. Each array is [step that is present]."""

    column: Indices
    site: Indices
    item: Indices
    day: Indices
    width: Floats
    price: Floats
    wanted: Floats
    """[site, item, day]: the sum of the steps."""

    @property
    def cells(self) -> tuple[Indices, Indices, Indices]:
        return self.site, self.item, self.day


class Gates(NamedTuple):
    """Each is a yes or no: either nothing is sent, or what is left is at least `level`."""

    column: Indices
    sent_row: Indices
    left_row: Indices
    level: Floats


class Model:
    def __init__(self, network: Network, pricing: Pricing) -> None:
        self.network, self.pricing, self.program = network, pricing, Program()
        self.goods = goods = Availability(network, pricing)
        self.legs = legs = goods.legs
        sites, items, days = network.sites.names, network.items, np.arange(network.days)
        self.by_site, self.by_item = Axis.of(sites, np.arange(len(sites))), Axis.of(items.names)
        self.by_day = Axis(lambda day: (network.dates[day],), 0 * days, days)
        self.by_lot = Axis(self._lot_label, np.arange(len(goods.lots)))
        self.by_leg = Axis(self._leg_label, legs.lane, legs.day, legs.destination, legs.origin)
        self.by_order = Axis.of(
            [f"{order.name},{items.names[order.lot.item]}" for order in goods.orders],
            np.array([order.leg.destination for order in goods.orders], int),
        )
        self.by_cell = self.by_site, self.by_item, self.by_day
        self.by_shelf = self.by_site, self.by_lot, self.by_day

        self.unmet = self.lacking("unmet", pricing.shortage)
        self.uncovered = self.lacking("uncovered", pricing.cover)
        self.priced: Terms = []
        """What else is lacking, with its price."""
        self.gates: list[Gates] = []
        self._add_purchases()
        self._add_goods()
        self._add_vehicles()

    def lacking(self, family: str, steps: Steps) -> Lacking:
        """A variable for each step. An axis of length one stands for all sites, or all days."""
        typical, shape = self.network.items.typical[:, None], self.network.demand.shape
        widths = steps.widths if len(steps.widths) else np.zeros((0, *shape))
        axes = [
            axis if size == len(axis.series) else Axis.of(["all"])
            for axis, size in zip(self.by_cell, widths.shape[1:], strict=True)
        ]
        present = widths > TINY * typical / 10
        columns = self.program.variables(
            family, (Axis.of(range(len(widths))), *axes), present, widths, typical
        )
        _, site, item, day = at = np.nonzero(present)
        prices = np.broadcast_to(steps.prices, widths.shape)[at]
        return Lacking(columns[at], site, item, day, widths[at], prices, widths.sum(axis=0, where=present))

    def add_closing(self, rows: Indices, weight: float = 1.0) -> None:
        """Adds all that stays overnight to rows that are [site, item, day]."""
        self.program.add(rows[:, self.goods.item], self.closing, weight)

    def add_received(self, rows: Indices, weight: float = 1.0) -> None:
        """Adds the purchases that come in to rows that are [site, item, day]."""
        site, item, day = np.nonzero((self.bought != ABSENT) & (self.comes < self.network.days))
        self.program.add(rows[site, item, self.comes[site, item, day]], self.bought[site, item, day], weight)

    def _whole(self, step: ArrayLike) -> Floats:
        return np.where(self.network.is_whole, step, 0.0)

    def _add_purchases(self) -> None:
        network, cells, variables = self.network, self.by_cell, self.program.variables
        typical, pack = network.items.typical[:, None], network.items.pack_size[:, None]
        offered = network.offer > 0
        self.bought = variables(
            "bought", cells, offered, network.offer, typical, self._whole(pack), PURCHASES
        )
        """[site, item, day], by the day of ordering."""
        self.comes = np.arange(network.days) + network.lead_days
        """The day on which each purchase comes in."""
        has_minimum = offered & (network.min_order > pack)
        self.ordering = variables("ordering", cells, has_minimum, 1, step=self._whole(1), turn=ORDERING)
        """A yes or no for each offer that has a minimum order."""

    def _add_goods(self) -> None:
        network, goods, legs, variables = self.network, self.goods, self.legs, self.program.variables
        typical, days = network.items.typical[goods.item], np.arange(network.days)
        most, of_orders = goods.most_sent()[:, goods.item], goods.lots_of_orders()
        sendable = (most > 0) & (legs.arrives[:, None] <= goods.last_day)
        reached = goods.within_reach(sendable, of_orders)

        has_shelf = reached.copy()
        has_shelf[:, goods.keeping] |= self.unmet.wanted.any(axis=2)
        usable = has_shelf[..., None] & (days <= goods.last_day[:, None])
        self.stock = variables("stock", self.by_shelf, usable, unit=typical[:, None])
        """[site, lot, day]: what is left at the end of the day, before any write-off."""
        self.closing = np.where(days < goods.last_day[:, None], self.stock, ABSENT)
        """The same, after it."""

        # A scheme fixes its own quantities, and so does an order.
        in_packs = ~legs.has_schemes & ~(legs.is_merged & (legs.day >= network.rules.firm_days))
        pack = self._whole(network.items.pack_size[goods.item] * in_packs[:, None])
        sendable &= reached[legs.origin]
        sent = variables("sent", (self.by_leg, self.by_lot), sendable, most, typical, pack, PACKS)
        number = {leg: number for number, leg in enumerate(legs.each)}
        facts = [(number[order.leg], order.arrives, order.lot.item) for order in goods.orders]
        self.order_legs, due, item = np.array(facts, int).reshape(-1, 3).T
        of_orders &= reached[legs.origin[self.order_legs]]
        ordered = variables("ordered", (self.by_order, self.by_lot), of_orders, unit=typical)
        self.unsent = variables("unsent", [self.by_order], unit=network.items.typical[item])
        """[order]: the part that cannot leave."""

        (leg, lot), (order, its_lot) = np.nonzero(sendable), np.nonzero(of_orders)
        column, arrives = np.r_[sent[sendable], ordered[of_orders]], np.r_[legs.arrives[leg], due[order]]
        leg, lot, order = (
            np.r_[leg, self.order_legs[order]],
            np.r_[lot, its_lot],
            np.r_[0 * leg + ABSENT, order],
        )
        ends = legs.origin[leg], legs.destination[leg]
        self.flows = Flows(column, leg, lot, goods.item[lot], *ends, legs.day[leg], arrives, order)
        self.chosen = self.flows.where(order == ABSENT)
        self.arriving = self.flows.where(arrives < network.days)

    def _add_vehicles(self) -> None:
        network, legs, flows, variables = self.network, self.legs, self.flows, self.program.variables
        items, thrift = network.items.names, self.pricing.thrift
        used = np.isin(np.arange(len(legs.each)), flows.leg)
        used &= legs.has_vehicles | (legs.is_last_mile & ((legs.trip_cost > 0) | bool(thrift)))
        schemes = {(leg.mode, name): load for leg in legs.each for name, load in leg.schemes.items()}
        self.loads = ["mixed", *items, *(name for _, name in schemes)]
        self.by_load = Axis.of(self.loads)
        self.scheme = np.vstack([np.zeros((1 + len(items), len(items))), *schemes.values()])
        """[load, item]."""
        self.load = np.where(network.rules.mixed_loads | legs.is_last_mile[flows.leg], MIXED, 1 + flows.item)
        """[flow]: the kind of load that it travels in, where there are no schemes."""

        present = np.zeros((len(legs.each), len(self.loads)), bool)
        present[flows.leg, self.load] = ~legs.has_schemes[flows.leg]
        for number in np.flatnonzero(legs.has_schemes).tolist():
            leg = legs.each[number]
            present[number, 1 + len(items) :] = [
                mode == leg.mode and name in leg.schemes for mode, name in schemes
            ]
        whole, by_leg = self._whole(~legs.is_merged), [self.by_leg]
        self.vehicles = variables(
            "vehicles",
            (self.by_leg, self.by_load),
            present & used[:, None],
            inf,
            step=whole[:, None],
            turn=VEHICLES,
        )
        """[leg, load]."""
        counted = used & legs.has_schemes & network.is_whole
        self.counts = variables("all_vehicles", by_leg, counted, step=whole, turn=TOTALS)
        """[leg]: its vehicles of all schemes. Branching on this proves a plan optimal far sooner."""
        self.calls = variables("calls", by_leg, used & bool(thrift))
        """[leg]: the trips that it is charged with: its vehicles, or more for unusually large loads."""

    def _lot_label(self, number: int) -> Key:
        (item, last_day), network = self.goods.lots[number], self.network
        return network.items.names[item], *network.dates[last_day : last_day + 1]

    def _leg_label(self, number: int) -> Key:
        leg, names = self.legs.each[number], self.network.sites.names
        return names[leg.origin], names[leg.destination], leg.mode, self.network.dates[leg.day]
