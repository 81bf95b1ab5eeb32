"""A one-day plan that is built up a consignment at a time, and keeps every limit at every step."""

from bisect import bisect_left
from collections import defaultdict
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import Decisions, Leg, Lot, Network, Shipment, Trip
from planner.records import Floats

_NEARLY = 1e-9

Cell = tuple[int, int]
"""Site and item."""


class Way(NamedTuple):
    """How a site can get an item: along a leg or, without one, by buying it on the spot."""

    site: int
    item: int
    leg: Leg | None

    @property
    def source(self) -> Cell:
        return self.leg.origin if self.leg else self.site, self.item


class Morning:
    """The day's stock and limits. Every array is [site] or [site, item]."""

    def __init__(self, network: Network) -> None:
        self.network, sites = network, network.sites
        self.demand, self.price = network.demand[..., 0], network.price[..., 0]
        self.offer = np.floor(network.offer[..., 0] / network.items.pack_size + _NEARLY)
        self.offer *= network.items.pack_size
        self.reserved = np.maximum(self.demand, sites.safety_stock)
        """What a site must have left if it sends any."""
        self.perishing = np.zeros_like(self.demand)
        for (site, lot), quantity in network.stock.items():
            self.perishing[site, lot.item] += quantity * (lot.last_day == 0)
        self.used_up = self.demand * ~network.items.durable
        # A store that is too full already may stay as it is.
        untouched = (network.opening - np.maximum(self.perishing, self.used_up)).clip(0)
        self.max_stock = np.maximum(sites.max_stock, untouched)
        self.capacity = np.maximum(sites.capacity_units, untouched.sum(axis=1))
        self.has_storage_limit = (self.max_stock < inf).any(axis=1) | (self.capacity < inf)


class _Consignment(NamedTuple):
    """What it takes to bring a quantity along a way."""

    quantity: float
    bought: float
    perishing: float = 0.0
    vehicles: float = 0.0
    fare: float = 0.0


class Candidate:
    def __init__(self, morning: Morning) -> None:
        self._morning, self._network = morning, morning.network
        network, rules = self._network, self._network.rules
        self._bought = np.zeros_like(morning.demand)
        self._own = network.opening.copy()
        """Opening stock and purchases, less what is sent. Arrivals cannot go on today."""
        self._own_perishing = morning.perishing.copy()
        self._arrived, self._arrived_perishing = np.zeros((2, *self._own.shape))
        self._units_left, self._trips_left = (
            network.capacities.units[:, 0].copy(),
            network.capacities.trips[:, 0].copy(),
        )
        self._purchase_budget = inf if rules.purchase_budget is None else rules.purchase_budget
        self._transport_budget = inf if rules.daily_transport_budget is None else rules.daily_transport_budget
        self._paid = self._fares = 0.0
        self._loads: dict[tuple[Leg, int | None], Floats] = defaultdict(lambda: np.zeros(self._own.shape[1]))
        self._vehicles: dict[tuple[Leg, int | None], float] = defaultdict(float)
        self._on_lane: dict[Leg, float] = defaultdict(float)
        self._shipments: list[Shipment] = []

    def lacking(self, cell: Cell) -> int:
        """The packs that would meet the rest of this demand."""
        short = self._morning.demand[cell] - self._own[cell] - self._arrived[cell]
        return max(0, ceil(short / self._network.items.pack_size[cell[1]] - _NEARLY))

    def bring(self, way: Way) -> bool:
        """Brings as much of what the site lacks as the limits allow. False if that is nothing."""
        morning, source, pack = self._morning, way.source, self._network.items.pack_size[way.item]
        spare = morning.offer[source] - self._bought[source]
        if way.leg:
            spare = min(spare + self._own[source] - morning.reserved[source], self._units_left[source[0]])
        packs = min(self.lacking((way.site, way.item)), floor(spare / pack + _NEARLY))
        if packs <= 0:
            return False
        consignment = self._consign(way, packs)
        if not self._allows(way, consignment):
            if not self._allows(way, self._consign(way, 1)):
                return False
            too_many = bisect_left(
                range(packs), True, lo=2, key=lambda fewer: not self._allows(way, self._consign(way, fewer))
            )
            consignment = self._consign(way, too_many - 1)
        self._book(way, consignment)
        return True

    def score(self) -> tuple[float, float]:
        """Units short, and cost."""
        morning, held = self._morning, self._own + self._arrived
        closing = held - np.maximum(self._own_perishing + self._arrived_perishing, morning.used_up)
        holding = (closing.clip(0) * self._network.sites.holding_cost).sum()
        shortage = (morning.demand - held).clip(0).sum()
        return round(float(shortage), 6), round(float(self._paid + self._fares + holding), 6)

    def decisions(self) -> Decisions:
        trips = [Trip(leg, count, item=item) for (leg, item), count in self._vehicles.items() if count]
        return Decisions(self._bought[..., None], self._shipments, trips)

    def _hold(self, leg: Leg, item: int) -> tuple[Leg, int | None]:
        """The vehicles in which this item travels."""
        return leg, None if self._network.rules.mixed_loads else item

    def _consign(self, way: Way, packs: int) -> _Consignment:
        """What expires today goes first, and the sender buys only what its stock cannot spare."""
        source, leg, pack = way.source, way.leg, self._network.items.pack_size[way.item]
        quantity = packs * pack
        if leg is None:
            return _Consignment(quantity, bought=quantity)
        perishing = min(packs, floor(self._own_perishing[source] / pack + _NEARLY)) * pack
        staying = max(self._morning.reserved[source], self._own_perishing[source] - perishing)
        bought = max(0, ceil((quantity + staying - self._own[source]) / pack - _NEARLY)) * pack
        vehicles = 0.0
        if leg.has_vehicles:
            hold = self._hold(leg, way.item)
            load = self._loads[hold].copy()
            load[way.item] += quantity
            vehicles = vehicles_needed(self._network, leg, load) - self._vehicles[hold]
        fare = quantity * leg.unit_cost[way.item] + vehicles * leg.trip_cost
        return _Consignment(quantity, bought, perishing, vehicles, fare)

    def _allows(self, way: Way, consignment: _Consignment) -> bool:
        morning, source, leg = self._morning, way.source, way.leg
        quantity, bought, perishing, vehicles, fare = consignment
        if (
            self._bought[source] + bought > morning.offer[source] + _NEARLY
            or self._paid + bought * morning.price[source] > self._purchase_budget
            or self._fares + fare > self._transport_budget
            or not self._has_room((way.site, way.item), quantity, perishing)
        ):
            return False
        return leg is None or (
            vehicles <= min(leg.trips - self._on_lane[leg], self._trips_left[leg.origin])
            and self._has_room(source, bought - quantity, -perishing)
        )

    def _has_room(self, cell: Cell, more: float, more_perishing: float) -> bool:
        morning, (site, item) = self._morning, cell
        if not morning.has_storage_limit[site]:
            return True
        held = self._own[site] + self._arrived[site]
        perishing = self._own_perishing[site] + self._arrived_perishing[site]
        held[item] += more
        perishing[item] += more_perishing
        closing = (held - np.maximum(perishing, morning.used_up[site])).clip(0)
        return bool(
            closing[item] <= morning.max_stock[cell] + _NEARLY
            and closing.sum() <= morning.capacity[site] + _NEARLY
        )

    def _book(self, way: Way, consignment: _Consignment) -> None:
        source, (site, item, leg) = way.source, way
        quantity, bought, perishing, vehicles, fare = consignment
        self._bought[source] += bought
        self._own[source] += bought
        self._paid += bought * self._morning.price[source]
        if leg is None:
            return
        self._own[source] -= quantity
        self._own_perishing[source] -= perishing
        self._arrived[site, item] += quantity
        self._arrived_perishing[site, item] += perishing
        self._units_left[leg.origin] -= quantity
        self._trips_left[leg.origin] -= vehicles
        self._on_lane[leg] += vehicles
        self._loads[self._hold(leg, item)][item] += quantity
        self._vehicles[self._hold(leg, item)] += vehicles
        self._fares += fare
        for lot, part in (Lot(item, 0), perishing), (Lot(item), quantity - perishing):
            if part:
                self._shipments.append(Shipment(leg, lot, float(part), leg.arrives))
