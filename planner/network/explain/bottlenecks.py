"""Which limits a plan has used up, and what one more of each would buy."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from planner.network.explain.costs import transport_costs
from planner.network.model.program import Key
from planner.network.problem.balances import Balances
from planner.network.problem.loading import vehicle_share, vehicles_needed
from planner.network.problem.network import LAST_MILE, Decisions, Leg, Network
from planner.records import Floats

_FULL = 1 - 1e-6


class Limit(NamedTuple):
    cause: str
    key: Key
    """The constraint, for its shadow price."""
    sentence: str


class Bottlenecks:
    def __init__(
        self, network: Network, decisions: Decisions, ledger: Balances, overrun: Collection[int]
    ) -> None:
        """`overrun` lists the centres whose last-mile vehicles could not deliver all of today's goods."""
        self._network, self._ledger, self._overrun = network, ledger, overrun
        self._spent = transport_costs(network, decisions)
        self._budget_left = (network.rules.purchase_budget or 0) - (decisions.bought * network.price).sum()
        self._vehicles: dict[Leg, float] = defaultdict(float)
        self._loads: dict[Leg, Floats] = defaultdict(lambda: np.zeros(len(network.items.names)))
        self._sent_vehicles, self._kg_minutes = np.zeros((2, len(network.sites.names), network.days))
        self._sent_units, self._held = ledger.sent.sum(axis=1), ledger.closing.sum(axis=1)
        self._steps: list[float] = (network.items.pack_size * _FULL**2 * network.is_whole).tolist()
        """For each item, the least that could be added: a pack."""
        more = np.array(self._steps)[:, None]
        self._shelf_full = ledger.closing + more > network.sites.max_stock[..., None] * _FULL
        store_full = self._held[:, None] + more > network.sites.capacity_units[:, None, None] * _FULL
        self._full = self._shelf_full | store_full
        for leg, vehicles, *_ in decisions.trips:
            self._vehicles[leg] += vehicles
            self._sent_vehicles[leg.origin, leg.day] += vehicles * leg.has_vehicles
        for leg, lot, quantity, *_ in decisions.shipments:
            if leg.day >= 0:
                self._loads[leg][lot.item] += quantity
            if leg.day >= 0 and leg.round_minutes:
                self._kg_minutes[leg.origin, leg.day] += (
                    quantity * network.items.chargeable_kg(leg)[lot.item] * leg.round_minutes
                )
        self._may_bind = cache(self._near_a_limit)

    def on_leg(self, leg: Leg, item: int) -> Limit | None:
        """What stops the leg from carrying more of the item."""
        return next(self._on_leg(leg, item), None) if self._may_bind(leg) else None

    def on_buying(self, site: int, item: int, day: int) -> Limit | None:
        network, price = self._network, self._network.price[site, item, day]
        if (
            network.rules.purchase_budget is None
            or self._budget_left
            >= price * max(network.items.pack_size[item], network.min_order[site, item, day])
            or not price
        ):
            return None
        sentence = f"The purchase budget is spent. Each further {price:,.10g} would buy one more unit."
        return Limit("purchase_budget", ("purchase_budget",), sentence)

    def overnight(self, site: int, item: int, day: int) -> Limit | None:
        """What stops the site from holding more of the item at the end of the day."""
        if not self._full[site, item, day]:
            return None
        name, date = self._network.sites.names[site], self._network.dates[day]
        sentence = (
            f"The store at {name} is full on {date}. Room for one more unit would let one more through."
        )
        if self._shelf_full[site, item, day]:
            return Limit("storage_full", ("max_stock", name, self._network.items.names[item], date), sentence)
        return Limit("storage_full", ("capacity", name, date), sentence)

    def on_unloading(self, site: int, item: int, day: int) -> Limit | None:
        """What stops a site that is short from taking one more pack, part of which would stay overnight."""
        sites, pack = self._network.sites, self._network.items.pack_size[item]
        room = min(sites.max_stock[site, item], sites.capacity_units[site] - self._held[site, day])
        if pack - self._ledger.shortage[site, item, day] <= room * (2 - _FULL) or pack <= 1:
            return None
        name, date = sites.names[site], self._network.dates[day]
        sentence = (
            f"No pack fits the shelf: a pack holds {pack:,.10g}, and {name} has room for {room:,.10g} "
            "overnight. Raise its storage limit, or send smaller packs."
        )
        return Limit("storage_full", ("max_stock", name, self._network.items.names[item], date), sentence)

    def _near_a_limit(self, leg: Leg) -> bool:
        """False if `_on_leg` would find nothing for any item, as on most legs."""
        capacities, place = self._network.capacities, (leg.origin, leg.day)
        return bool(
            leg.mode == LAST_MILE
            or capacities.transport_budget[leg.day] < inf
            or capacities.units[place] < inf
            or self._vehicles.get(leg, 0.0) + 1 > leg.trips * _FULL
            or self._sent_vehicles[place] + 1 >= capacities.trips[place] * _FULL
        )

    def _on_leg(self, leg: Leg, item: int) -> Iterator[Limit]:
        network, sites, place = self._network, self._network.sites, (leg.origin, leg.day)
        capacities = network.capacities
        origin, date, more = sites.names[leg.origin], network.dates[leg.day], self._steps[item]
        needs_vehicle = leg.has_vehicles and not self._has_room(leg, item)
        one_vehicle = 0.5 * network.is_whole
        if needs_vehicle and self._vehicles.get(leg, 0.0) + one_vehicle > leg.trips * _FULL:
            destination = sites.names[leg.destination]
            sentence = f"The {leg.mode} lane from {origin} to {destination} is full on {date}. "
            sentence += self._carry(leg, item)
            yield Limit("lane_full", ("lane_fleet", origin, destination, leg.mode, date), sentence)
        if needs_vehicle and self._sent_vehicles[place] + one_vehicle >= capacities.trips[place] * _FULL:
            sentence = f"The fleet of {origin} is fully used on {date}. {self._carry(leg, item)}"
            yield Limit("fleet_full", ("site_fleet", origin, date), sentence)
        if self._sent_units[place] + more >= capacities.units[place] * _FULL:
            sentence = (
                f"{origin} sends all the units it can on {date}. One more unit a day would send one more."
            )
            yield Limit("throughput", ("throughput", origin, date), sentence)
        if leg.mode == LAST_MILE and (work := network.items.chargeable_kg(leg)[item] * leg.round_minutes):
            overran = leg.day == 0 and leg.origin in self._overrun
            if overran or self._kg_minutes[place] + more * work >= capacities.kg_minutes[place] * _FULL:
                sentence = (
                    f"The last-mile vehicles of {origin} can deliver no more on {date}. "
                    f"One more hour of a 1,000 kg vehicle would bring about {60_000 / work:,.3g} units."
                )
                yield Limit("last_mile_full", ("last_mile", origin, date), sentence)
        budget = capacities.transport_budget[leg.day]
        if budget < inf and (leg.unit_cost[item] or (needs_vehicle and leg.trip_cost)):
            price = more * leg.unit_cost[item] + needs_vehicle * 2 * one_vehicle * leg.trip_cost
            if self._spent[leg.day] + price >= budget * _FULL:
                units = self._load(leg, item) if needs_vehicle and self._load(leg, item) < inf else 1.0
                price = units * leg.unit_cost[item] + needs_vehicle * leg.trip_cost
                sentence = (
                    f"The transport budget of {date} is spent. "
                    f"A further {price:,.2f} would move {units:,.0f} more from {origin}."
                )
                yield Limit("transport_budget", ("transport_budget", date), sentence)

    def _has_room(self, leg: Leg, item: int) -> bool:
        """Whether another pack fits on the vehicles that go anyway."""
        network = self._network
        if leg.schemes or not (network.is_whole and network.rules.mixed_loads and leg in self._vehicles):
            return False
        load = self._loads[leg].copy()
        load[item] += network.items.pack_size[item]
        return vehicles_needed(network, leg, load) <= self._vehicles[leg]

    def _load(self, leg: Leg, item: int) -> float:
        """The most of the item that one vehicle carries."""
        if leg.schemes:
            return float(max(scheme[item] for scheme in leg.schemes.values()))
        share = vehicle_share(self._network, leg)[item]
        return float(np.floor(1 / share + 1e-9)) if share else inf

    def _carry(self, leg: Leg, item: int) -> str:
        load = self._load(leg, item)
        return f"One more vehicle has room for {f'{load:,.0f} units' if load < inf else 'all there is'}."
