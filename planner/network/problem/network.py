"""The network to plan, and the decisions that make a plan of it.

Sites and items are numbered in the order of their tables, and day 0 is the plan date.
A limit that does not apply is infinite.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.records import Floats

if TYPE_CHECKING:  # The settings list the policies, which price a network.
    from planner.network.policies.policy import Policy
    from planner.network.settings import PlanSettings

Flags = NDArray[np.bool_]
Days = NDArray[np.int64]

LAST_MILE = "last_mile"
KEEPS = 10**6
"""The last day of goods that outlast the horizon."""
TINY = 1e-8
"""Less than this is a solver's noise, not a quantity."""


class Lot(NamedTuple):
    """The units of an item that share their last usable day."""

    item: int
    last_day: int = KEEPS


@dataclass(frozen=True, eq=False, slots=True)
class Leg:
    """One lane on one day."""

    origin: int
    destination: int
    mode: str
    day: int
    arrives: int
    hours: float
    unit_cost: Floats
    """[item]."""
    carries: tuple[int, ...]
    """The items that the plan may choose to send. Orders may use the leg whatever this says."""
    trip_cost: float = 0.0
    capacity_kg: float = inf
    capacity_m3: float = inf
    trips: float = inf
    schemes: Mapping[str, Floats] = field(default_factory=dict)
    at_most: Mapping[int, float] = field(default_factory=dict)
    """By item, the most that the plan may choose to send, where a person's decision binds it."""
    round_minutes: float = 0.0
    """On the last mile, the time to drive there, unload and drive back."""
    round_kg: float = inf
    """On the last mile, what the largest vehicle carries."""
    kg_per_m3: float = 0.0
    """On the last mile, the weight that a cubic metre counts as: the fleet's payload ÷ its volume."""
    most_units: Floats | None = None
    """[item]. Set where the leg stands for lanes to only some of a region's sites."""

    is_merged: bool = False
    """Whether it stands for the lanes to a region's sites. Their vehicles are made whole by the region."""
    room_kg: float = 0.0
    room_m3: float = 0.0
    """What is left on vehicles that go anyway, with the items of other batches."""

    def __reduce__(self) -> tuple[type["Leg"], tuple[Any, ...]]:
        """A nation has a hundred thousand legs, and the default is slow with slots."""
        return Leg, _figures(self)

    def moved(self, number: Mapping[int, int] | Sequence[int]) -> "Leg":
        """With its ends numbered as in another network."""
        return Leg(number[self.origin], number[self.destination], *_figures(self)[2:])

    def later(self, days: int) -> "Leg":
        return Leg(
            self.origin,
            self.destination,
            self.mode,
            self.day + days,
            self.arrives + days,
            *_figures(self)[5:],
        )

    @property
    def has_vehicles(self) -> bool:
        return bool(self.schemes) or self.capacity_kg < inf or self.capacity_m3 < inf

    @property
    def has_trips(self) -> bool:
        """Today's last mile is costed by its rounds. Later, each call counts as a round of its own."""
        return self.has_vehicles or (self.mode == LAST_MILE and self.day > 0 and self.trip_cost > 0)


_figures = attrgetter(*(figure.name for figure in fields(Leg)))


class Order(NamedTuple):
    """A shipment that was decided earlier. If its leg's day is negative it is already on its way."""

    name: str
    leg: Leg
    lot: Lot
    quantity: float
    arrives: int
    any_lot: bool = True
    """Whether, if its lot is the one that keeps, another may go in its place."""

    @property
    def shipment(self) -> "Shipment":
        return Shipment(self.leg, self.lot, self.quantity, self.arrives, self.name)


class PurchaseOrder(NamedTuple):
    """A purchase that was decided earlier. If its day is negative it is already paid for."""

    name: str
    site: int
    item: int
    quantity: float
    day: int
    arrives: int
    cost: float


@dataclass(frozen=True)
class Items:
    """Every array is [item]."""

    names: tuple[str, ...]
    weight_kg: Floats
    volume_m3: Floats
    pack_size: Floats
    durable: Flags
    cold: Flags
    coefficient: Floats
    typical: Floats
    """A site's usual daily quantity. The solver counts in these, so an item's unit does not matter to it."""

    def chargeable_kg(self, leg: Leg) -> Floats:
        """[item]: on the last mile, a unit's weight or, if it is bulky, the weight that it displaces."""
        return np.maximum(self.weight_kg, self.volume_m3 * leg.kg_per_m3)


@dataclass(frozen=True)
class Sites:
    """Every array is [site] or [site, item]."""

    names: tuple[str, ...]
    has_patients: Flags
    """Whether it has demand, or would have if its area had cases."""
    capacity_units: Floats
    safety_stock: Floats
    max_stock: Floats
    holding_cost: Floats
    cover_days: Floats


@dataclass(frozen=True)
class Capacities:
    """What each day's shipments must share."""

    trips: Floats
    """[site, day]: vehicles along lanes."""
    units: Floats
    """[site, day]."""
    kg_minutes: Floats
    """[site, day]: Σ capacity × minutes on shift over the site's last-mile vehicles."""
    transport_budget: Floats
    """[day]."""


@dataclass(frozen=True)
class Network:
    date: dt.date
    rules: "PlanSettings"
    sites: Sites
    items: Items
    capacities: Capacities
    stock: Mapping[tuple[int, Lot], float]
    offer: Floats
    """[site, item, day], by the day of ordering, as are the next three."""
    price: Floats
    lead_days: Days
    min_order: Floats
    demand: Floats
    """[site, item, day]."""
    demand_after: Floats
    """[site, item, day]: demand on the days after the horizon, as far as any order could need to look."""
    legs: Sequence[Leg]
    orders: Sequence[Order]
    purchase_orders: Sequence[PurchaseOrder] = ()
    earlier: Mapping[tuple[Leg, int], float] = field(default_factory=dict)
    """What the plan before this one meant to send, by leg and item."""
    earlier_days: int = 0
    """How many of our days that plan covered."""

    @property
    def days(self) -> int:
        return self.rules.horizon_days

    @property
    def policy(self) -> "Policy":
        return self.rules.chosen_policy

    def received(self, bought: Floats) -> Floats:
        """[site, item, day]: the purchases that come in. They can be sent on that same day."""
        received = self.on_order.copy()
        site, item, day = np.nonzero(bought)
        arrives = day + self.lead_days[site, item, day]
        within = arrives < self.days
        np.add.at(received, (site[within], item[within], arrives[within]), bought[site, item, day][within])
        return received

    @cached_property
    def on_order(self) -> Floats:
        """[site, item, day]: what earlier purchases bring."""
        due = np.zeros_like(self.offer)
        for order in self.purchase_orders:
            if order.arrives < self.days:
                due[order.site, order.item, order.arrives] += order.quantity
        return due

    @property
    def is_whole(self) -> bool:
        """Whether packs and vehicles are whole. With no firm day the plan is only a bound, in fractions."""
        return self.rules.firm_days > 0

    def use_before(self, day: Floats) -> Floats:
        """[site, item, ...]: the demand from the plan date up to each day, which may be a fraction."""
        totals = self._use_so_far
        day = np.broadcast_to(day, (*totals.shape[:2], day.shape[-1])).clip(0, totals.shape[2] - 1)
        before, after = (np.take_along_axis(totals, end(day).astype(int), 2) for end in (np.floor, np.ceil))
        use: Floats = before + (after - before) * (day % 1)
        return use

    @cached_property
    def _use_so_far(self) -> Floats:
        return np.concatenate([0 * self.demand[..., :1], self.demand, self.demand_after], axis=2).cumsum(
            axis=2
        )

    def is_firm(self, day: int) -> bool:
        return day < self.rules.firm_days

    @cached_property
    def dates(self) -> list[str]:
        return [str(self.date + dt.timedelta(day)) for day in range(self.days)]

    @cached_property
    def opening(self) -> Floats:
        """[site, item]: usable stock on the morning of the plan date."""
        total = np.zeros(self.demand.shape[:2])
        for (site, lot), quantity in self.stock.items():
            total[site, lot.item] += quantity * (lot.last_day >= 0)
        return total

    @cached_property
    def in_existence(self) -> Floats:
        """[item]: all that is held, offered or on its way. No flow can be larger."""
        total: Floats = self.opening.sum(axis=0) + self.offer.sum(axis=(0, 2))
        for order in self.orders:
            total[order.lot.item] += order.quantity
        for purchase in self.purchase_orders:
            total[purchase.item] += purchase.quantity
        return total


class Shipment(NamedTuple):
    leg: Leg
    lot: Lot
    quantity: float
    arrives: int
    order: str | None = None


class Trip(NamedTuple):
    leg: Leg
    vehicles: float
    scheme: str | None = None
    item: int | None = None
    """The one item on board, where loads may not be mixed."""


@dataclass(frozen=True)
class Decisions:
    """All that a plan chooses. Stock, service and shortage follow from it."""

    bought: Floats
    """[site, item, day], by the day of ordering."""
    shipments: Sequence[Shipment]
    trips: Sequence[Trip]
