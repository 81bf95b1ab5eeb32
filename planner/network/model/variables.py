"""The variables of the network model. `constraints/` ties them together and `goals.py` prices them."""

from collections import defaultdict
from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from planner.network.model.program import Expression, Key, Program, Variable, Whole, total
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.balances import on_their_way
from planner.network.problem.chain import SupplyChain
from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import (
    LAST_MILE,
    TINY,
    Decisions,
    Leg,
    Lot,
    Network,
    Order,
    Shipment,
    Trip,
)
from planner.network.problem.pools import pools

Cell = tuple[int, int, int]
"""Site, item and day."""
LotCell = tuple[int, Lot, int]

AID_DAYS = 2
"""Mutual aid is planned on the firm days and this many after them."""

GATES, ORDERING, VEHICLES, PACKS, PURCHASES, TOTALS = range(6)
"""The order in which stowage makes one day's variables whole."""


class Flow(NamedTuple):
    leg: Leg
    lot: Lot
    variable: Variable
    order: Order | None


class Fleet(NamedTuple):
    """The vehicles on a leg that carry one scheme, one item, or anything."""

    variable: Variable
    scheme: str | None = None
    item: int | None = None


class Gate(NamedTuple):
    """A yes or no: either nothing is sent, or `left` is at least `level`."""

    variable: Variable
    sent: Expression
    left: Expression
    level: float
    day: int


class Model:
    def __init__(self, network: Network, pricing: Pricing) -> None:
        self.network, self.pricing, self.program = network, pricing, Program()
        self.chain = SupplyChain.of(network)
        self.pools = pools(network, self.chain) if pricing.after_horizon is not None else []
        self.lots = _lots_by_item(network)
        self.flows: dict[Leg, list[Flow]] = defaultdict(list)
        self.fleets: dict[Leg, list[Fleet]] = {}
        self.counts: dict[Leg, Variable] = {}
        """A leg's vehicles of all schemes. Branching on this proves a plan optimal far sooner."""
        self.calls: dict[Leg, Variable] = {}
        """The trips that a leg is charged with: its vehicles, or more for loads beyond what is expected."""
        self.priced: list[tuple[Variable, float]] = []
        """What else is lacking, with its price."""
        self.leaving: dict[LotCell, list[Flow]] = defaultdict(list)
        self.arriving: dict[LotCell, list[Variable]] = defaultdict(list)
        self.given: dict[LotCell, float] = defaultdict(float)
        """Goods that are on their way, by where and when they arrive."""
        self.stock: dict[LotCell, Variable] = {}
        """What is left at the end of a day, before any write-off."""
        self.bought: dict[Cell, Variable] = {}
        """By the day of ordering."""
        self.receiving: dict[Cell, list[Variable]] = defaultdict(list)
        """The same, by the day on which the goods come."""
        self.unmet = self.steps("unmet", pricing.shortage)
        self.uncovered = self.steps("uncovered", pricing.cover)
        self.unsent: list[tuple[Order, Variable]] = []
        self.gates: list[Gate] = []
        self.ordering: dict[Cell, Variable] = {}
        """A yes or no for each offer that has a minimum order."""

        self._add_stock()
        self._add_purchases()
        self._looked_after = {(site, pool.item) for pool in self.pools for site in pool.sites}
        for leg in network.legs:
            for lot in (lot for item in leg.carries if self._is_of_use(leg, item) for lot in self.lots[item]):
                self._add_flow(leg, lot)
        for order in network.orders:
            self._add_order(order)
        for leg in self.flows:
            if leg.has_vehicles or (leg.mode == LAST_MILE and (pricing.thrift or leg.trip_cost)):
                self._add_fleets(leg)

    def key(self, family: str, site: int, item: int, day: int) -> Key:
        network = self.network
        return family, network.sites.names[site], network.items.names[item], network.dates[day]

    def lot_key(self, family: str, site: int, lot: Lot, day: int) -> Key:
        key = self.key(family, site, lot.item, day)
        return key if lot == Lot(lot.item) else (*key, self.network.dates[lot.last_day])

    def leg_key(self, family: str, leg: Leg, *more: str) -> Key:
        names = self.network.sites.names
        return family, names[leg.origin], names[leg.destination], leg.mode, self.network.dates[leg.day], *more

    def received(self, cell: Cell) -> Expression:
        """The purchases that come in, new and earlier ones."""
        return total(self.receiving.get(cell, ())) + self.network.on_order[cell]

    def quantity(
        self, key: Key, item: int, upper: float = inf, whole: Whole | None = None, site: int = -1
    ) -> Variable:
        return self.program.variable(key, upper, self.network.items.typical[item], whole, site)

    def decisions(self, value: Callable[[Variable], float]) -> Decisions:
        network = self.network
        bought = np.zeros_like(network.offer)
        for cell, variable in self.bought.items():
            bought[cell] = value(variable)
        least = TINY * network.items.typical
        shipments, trips = on_their_way(network), []
        for leg, flows in self.flows.items():
            load = np.zeros(len(least))
            for _, lot, variable, order in flows:
                if (quantity := value(variable)) > least[lot.item]:
                    shipments.append(
                        Shipment(leg, lot, quantity, (order or leg).arrives, order.name if order else None)
                    )
                    load[lot.item] += quantity
            for variable, scheme, item in self.fleets.get(leg, ()) if load.any() and leg.has_trips else ():
                on_board = load if item is None else load * (np.arange(len(load)) == item)
                if vehicles := value(variable) if scheme else vehicles_needed(network, leg, on_board):
                    trips.append(Trip(leg, vehicles, scheme, item))
        return Decisions(bought * (bought > least[:, None]), shipments, trips)

    def _whole(self, step: float, day: int, turn: int) -> Whole | None:
        return Whole(step, (day, turn)) if self.network.is_whole else None

    def steps(
        self, family: str, steps: Steps, of_a_site: bool = True
    ) -> dict[Cell, list[tuple[Variable, float]]]:
        """A variable and its price for each step of each site, item and day."""
        if not len(steps.widths):
            return {}
        variables = defaultdict(list)
        present = steps.widths > TINY * self.network.items.typical[:, None] / 10
        for (step, site, item, day), width, price in zip(
            np.argwhere(present).tolist(),
            steps.widths[present].tolist(),
            steps.prices[present].tolist(),
            strict=True,
        ):
            key = (*self.key(family, site, item, day), str(step))
            variables[site, item, day].append(
                (self.quantity(key, item, width, site=site if of_a_site else -1), price)
            )
        return dict(variables)

    def _is_of_use(self, leg: Leg, item: int) -> bool:
        network, pricing = self.network, self.pricing
        if not self.chain.is_usual(leg):
            if len(pricing.requests.widths) and not network.items.durable[item]:
                return False
            if pricing.thrift and self._spare(leg, item) < network.items.pack_size[item]:
                return False
        return (
            leg.arrives < network.days
            or (leg.destination, item) in self._looked_after
            or bool(len(pricing.requests.widths))
        )

    def _spare(self, leg: Leg, item: int) -> float:
        """Under thrift, a neighbour gives only of its own surplus, and is not counted on for long."""
        if not self.pricing.thrift or self.chain.is_usual(leg):
            return inf
        soon = leg.day < self.network.rules.firm_days + AID_DAYS
        return float(self.pricing.thrift.spare[leg.origin, item]) if soon else 0.0

    def _add_stock(self) -> None:
        for site in range(len(self.network.sites.names)):
            for lot in (lot for lots in self.lots for lot in lots):
                for day in range(min(lot.last_day + 1, self.network.days)):
                    self.stock[site, lot, day] = self.quantity(
                        self.lot_key("stock", site, lot, day), lot.item, site=site
                    )

    def _add_purchases(self) -> None:
        network = self.network
        for site, item, day in np.argwhere(network.offer > 0).tolist():
            if network.min_order[site, item, day] > network.items.pack_size[item]:
                key = self.key("ordering", site, item, day)
                self.ordering[site, item, day] = self.program.variable(
                    key, 1.0, whole=self._whole(1.0, day, ORDERING)
                )
            whole = self._whole(network.items.pack_size[item], day, PURCHASES)
            key = self.key("bought", site, item, day)
            self.bought[site, item, day] = self.quantity(
                key, item, network.offer[site, item, day], whole, site
            )
            self.receiving[site, item, day + network.lead_days[site, item, day]].append(
                self.bought[site, item, day]
            )

    def _add_flow(self, leg: Leg, lot: Lot, order: Order | None = None) -> None:
        arrives = (order or leg).arrives
        if arrives > lot.last_day:
            return
        # A scheme fixes its own quantities, and so does an order.
        in_packs = order is None and not leg.schemes
        whole = self._whole(self.network.items.pack_size[lot.item], leg.day, PACKS) if in_packs else None
        key = self.leg_key("ordered" if order else "sent", leg, self.network.items.names[lot.item])
        most = inf if order else self._spare(leg, lot.item)
        if leg.most_units is not None and not order:
            most = min(most, leg.most_units[lot.item])
        flow = Flow(leg, lot, self.quantity(key, lot.item, most, whole, leg.destination), order)
        self.flows[leg].append(flow)
        self.leaving[leg.origin, lot, leg.day].append(flow)
        self.arriving[leg.destination, lot, arrives].append(flow.variable)

    def _add_order(self, order: Order) -> None:
        item = order.lot.item
        if order.leg.day < 0:
            self.given[order.leg.destination, order.lot, order.arrives] += order.quantity
            return
        for lot in self.lots[item]:
            if order.lot == lot or (order.any_lot and order.lot == Lot(item)):
                self._add_flow(order.leg, lot, order)
        self.unsent.append(
            (
                order,
                self.quantity(
                    ("unsent", order.name, self.network.items.names[item]), item, site=order.leg.destination
                ),
            )
        )

    def _add_fleets(self, leg: Leg) -> None:
        names = self.network.items.names
        kinds: list[tuple[str | None, int | None]]
        if leg.schemes:
            kinds = [(scheme, None) for scheme in leg.schemes]
            if whole := self._whole(1.0, leg.day, TOTALS):
                self.counts[leg] = self.program.variable(
                    self.leg_key("all_vehicles", leg), whole=whole, site=leg.destination
                )
        elif self.network.rules.mixed_loads or leg.mode == LAST_MILE:
            kinds = [(None, None)]
        else:
            kinds = [(None, item) for item in sorted({flow.lot.item for flow in self.flows[leg]})]
        whole = self._whole(1.0, leg.day, VEHICLES)
        self.fleets[leg] = []
        for scheme, item in kinds:
            key = self.leg_key("vehicles", leg, scheme or ("mixed" if item is None else names[item]))
            self.fleets[leg].append(
                Fleet(self.program.variable(key, whole=whole, site=leg.destination), scheme, item)
            )


def _lots_by_item(network: Network) -> list[list[Lot]]:
    """Each item's lots that can still be used, earliest expiry first. The last is the one that keeps."""
    known = {lot for _, lot in network.stock} | {order.lot for order in network.orders if order.leg.day < 0}
    return [
        sorted({Lot(item), *(lot for lot in known if lot.item == item and lot.last_day >= 0)})
        for item in range(len(network.items.names))
    ]
