"""What a policy hands to the model: the price of each unit that goes short, and of what it weighs against."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Flags
from planner.records import Floats, Indices

_STEPS_UP_TO = ((3, 6), (2, 1))
"""So many steps are enough where all of them hold less than so many packs."""
_PATIENCE = 0.002
"""A trip is this much lighter for each day that it waits, so that none goes sooner than it need."""


@dataclass(frozen=True)
class Steps:
    """A convex price, as steps. Both arrays are [step, site, item, day]."""

    widths: Floats = field(default_factory=lambda: np.zeros((0, 1, 1, 1)))
    prices: Floats = field(default_factory=lambda: np.zeros((0, 1, 1, 1)))

    @classmethod
    def flat(cls, quantity: Floats, price: Floats | float) -> "Steps":
        return cls(quantity[None], np.broadcast_to(price, quantity.shape)[None])

    def __add__(self, more: "Steps") -> "Steps":
        return Steps(np.concatenate([self.widths, more.widths]), np.concatenate([self.prices, more.prices]))

    @property
    def worth(self) -> Floats:
        """[site, item, day]: of all the steps together."""
        return np.asarray((self.widths * self.prices).sum(axis=0))

    def cheapest(self, quantity: Floats) -> "Steps":
        """The steps that go unmet when so much is lacking."""
        order = np.argsort(self.prices, axis=0, kind="stable")
        widths, prices = (np.take_along_axis(part, order, 0) for part in (self.widths, self.prices))
        return Steps((quantity - (widths.cumsum(axis=0) - widths)).clip(0, widths), prices)

    def beyond(self, quantity: Floats) -> "Steps":
        """The steps that are left when so much is at hand."""
        return self.cheapest(self.widths.sum(axis=0) - quantity) if len(self.widths) else self

    def only(self, chosen: Indices, axis: int) -> "Steps":
        return (
            Steps(self.widths.take(chosen, axis), self.prices.take(chosen, axis))
            if len(self.widths)
            else self
        )


class Cap(NamedTuple):
    """A limit on how far shortage may raise a rate at any site."""

    name: str
    rise: Floats
    """[site, item, day]: how much one unit short adds to the rate."""
    room: Floats
    """[site]: the cap less the rate without shortage."""


@dataclass(frozen=True)
class Thrift:
    """What trips and money weigh in the units of priced shortage, so that the two can be traded."""

    trip_rate: Floats
    """[site]: the weight of a unit of money spent on a trip to it."""
    trip_cap: Floats
    """[site]: no trip to it weighs more, however dear."""
    common_rate: float
    """The rate for a site that is neither small nor remote."""
    most_carriage: Floats
    """[item]: a unit's part of a full vehicle never weighs more."""
    hour_cost: float
    """What an hour of a trip counts as, where no cost is given."""
    load: Floats
    """[site, item, day]: what one delivery that arrives on the day is expected to bring."""
    landed: Floats
    """[site, item]: a unit's part of the weight of the site's usual delivery."""
    out_of_turn: Floats
    """[site, day]: the further weight of a trip that leaves for it out of its turn."""
    discount: Floats
    """[site, day]: the part of a trip's weight that is waived, because it is the site's turn."""
    spare: Floats
    """[site, item]: the most that it could give to a neighbour."""
    unit_rate: Floats
    """[item]: the weight of a unit of money spent on moving the item."""
    holding: Floats
    """[site, item]: the weight of a unit held overnight."""
    purchase: Floats
    """[site, item, day]: the weight of a unit bought."""
    waste: Floats
    """[item]: the weight of a unit that expires."""
    change: Floats
    """[item]: the weight of a unit by which the earlier plan is changed."""

    def by_site(self, regroup: Callable[[Floats], Floats]) -> "Thrift":
        """The same for another numbering or grouping of the sites."""
        names = (
            "trip_rate",
            "trip_cap",
            "load",
            "landed",
            "out_of_turn",
            "discount",
            "spare",
            "holding",
            "purchase",
        )
        changed: dict[str, Any] = {name: regroup(getattr(self, name)) for name in names}
        return replace(self, **changed)

    def of_items(self, items: Indices) -> "Thrift":
        changed: dict[str, Any] = {
            name: getattr(self, name)[:, items] for name in ("load", "landed", "spare", "holding", "purchase")
        }
        changed |= {
            name: getattr(self, name)[items] for name in ("most_carriage", "unit_rate", "waste", "change")
        }
        return replace(self, **changed)

    def trip(self, legs: LegTable) -> Floats:
        """[leg]: the weight of a trip."""
        weight, cap = (
            self.trip_rate[legs.destination] * effort(legs, self.hour_cost),
            self.trip_cap[legs.destination],
        )
        return np.asarray(cap * np.tanh(weight / np.where(cap > 0, cap, 1)))

    def call(self, legs: LegTable, usual: Flags) -> Floats:
        """[leg]: the same on its day, which may or may not be the site's turn."""
        trip, turn = self.trip(legs) * (1 - _PATIENCE) ** legs.day, (legs.destination, legs.day)
        return np.where(usual, trip * (1 - self.discount[turn]) + self.out_of_turn[turn], trip)

    def room(self, legs: LegTable) -> Floats:
        """[leg, item]: a unit's own weight on board. It makes a full vehicle weigh the same wherever it goes.

        Otherwise a small site's light trips would be used to carry its neighbours' goods.
        """
        rest = (self.common_rate * effort(legs, self.hour_cost) - self.trip(legs)).clip(0)
        by_the_unit = self.landed[legs.destination] - self.trip(legs)[:, None] * legs.vehicle_share
        least = by_the_unit * (legs.is_merged & ~legs.goes_anyway)[:, None]
        return np.asarray(
            np.maximum(np.minimum(rest[:, None] * legs.vehicle_share, self.most_carriage), least)
        )

    def loads(self, legs: LegTable, usual: Flags) -> Floats:
        """[leg, item]: what one delivery is expected to bring."""
        loads = self.load[legs.destination, :, legs.arrives.clip(max=self.load.shape[2] - 1)]
        return np.where(usual[:, None], loads, np.minimum(loads, self.spare[legs.origin]))


def effort(legs: LegTable, hour_cost: float) -> Floats:
    """[leg]: a trip's cost or, if it has none, the driver's time: the trip and an hour to load."""
    hours = np.where(legs.is_last_mile, legs.round_minutes / 60, legs.hours)
    return np.where(legs.trip_cost > 0, legs.trip_cost, hour_cost * (1 + hours))


@dataclass(frozen=True)
class Pricing:
    shortage: Steps
    """The parts of demand, which add up to it."""
    cover: Steps = field(default_factory=Steps)
    """The parts of what a site should still hold at the end of a day, beside any durable items in use."""
    fairness: Steps = field(default_factory=Steps)
    """The parts of a site's demand over the whole horizon, on a day axis of length one."""
    requests: Steps = field(default_factory=Steps)
    """The parts of all that a site has asked for up to each day. If there are any, nothing else is sent."""
    reserve: Steps = field(default_factory=Steps)
    """The parts of what all sites together should hold at the end, on site and day axes of length one."""
    after_horizon: Floats | None = None
    """[item]: the price of a unit short after the horizon, where an order must leave within it."""
    lateness: Floats | None = None
    """[site, day]: the price of one unit arriving an hour late."""
    caps: Sequence[Cap] = ()
    thrift: Thrift | None = None
    """Without it, any shortage outranks any cover, and any cover any cost."""

    def with_steps(self, change: Callable[[Steps], Steps]) -> "Pricing":
        """With each kind of step that sites have changed."""
        kinds = {name: getattr(self, name) for name in ("shortage", "cover", "fairness", "requests")}
        changed: dict[str, Any] = {name: change(steps) for name, steps in kinds.items() if len(steps.widths)}
        return replace(self, **changed)

    def of_sites(self, sites: Indices) -> "Pricing":
        """Without the reserve, which is the whole network's."""
        return replace(
            self.with_steps(lambda steps: steps.only(sites, axis=1)),
            reserve=Steps(),
            lateness=None if self.lateness is None else self.lateness[sites],
            caps=[Cap(cap.name, cap.rise[sites], cap.room[sites]) for cap in self.caps],
            thrift=self.thrift and self.thrift.by_site(lambda figure: figure[sites]),
        )

    def of_items(self, items: Indices) -> "Pricing":
        """Without the caps, which all items share."""
        return replace(
            self.with_steps(lambda steps: steps.only(items, axis=2)),
            reserve=self.reserve.only(items, axis=2),
            after_horizon=None if self.after_horizon is None else self.after_horizon[items],
            caps=(),
            thrift=self.thrift and self.thrift.of_items(items),
        )


def merged(steps: Steps, count: int) -> Steps:
    """At most `count` steps of the same total width and worth: those of like price become one."""
    widths, prices = steps.widths, steps.prices
    highest = np.where(widths > 0, prices, 0).max(axis=0)
    lowest = np.where(widths > 0, prices, highest).min(axis=0)
    band = (
        ((highest - prices) / np.where(highest > lowest, highest - lowest, 1) * count)
        .astype(int)
        .clip(0, count - 1)
    )
    where = (band * highest.size + np.arange(highest.size).reshape(highest.shape)).ravel()
    sums = [np.bincount(where, part.ravel(), count * highest.size) for part in (widths, widths * prices)]
    width, worth = np.array(sums, float).reshape(2, count, *highest.shape)
    return Steps(width, worth / np.where(width > 0, width, 1))


def in_packs(steps: Steps, pack: Floats) -> Steps:
    """Fewer steps where all of them together hold only a few packs. Finer ones would only slow the solver."""
    packs = steps.widths.sum(axis=0) / pack[:, None]
    widths, prices = steps.widths.copy(), steps.prices.copy()
    for count, most in _STEPS_UP_TO:
        few, rough = (packs < most) & (np.count_nonzero(widths, axis=0) > count), merged(steps, count)
        widths[:, few] = 0
        widths[:count, few], prices[:count, few] = (
            rough.widths[: len(widths), few],
            rough.prices[: len(widths), few],
        )
    return Steps(widths, prices)


def middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2
