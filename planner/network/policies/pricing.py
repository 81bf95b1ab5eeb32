"""What a policy hands to the model: the price of each unit that goes short, and of what it weighs against."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from planner.network.problem.network import LAST_MILE, Leg
from planner.records import Floats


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
        names = "trip_rate", "trip_cap", "load", "out_of_turn", "discount", "spare", "holding", "purchase"
        changed: dict[str, Any] = {name: regroup(getattr(self, name)) for name in names}
        return replace(self, **changed)

    def trip(self, leg: Leg) -> float:
        weight, cap = (
            self.trip_rate[leg.destination] * effort(leg, self.hour_cost),
            self.trip_cap[leg.destination],
        )
        return float(cap * np.tanh(weight / cap)) if cap else 0.0

    def room(self, leg: Leg, vehicle_share: Floats) -> Floats:
        """[item]: a unit's own weight on board. It makes a full vehicle weigh the same wherever it goes.

        Otherwise a small site's light trips would be used to carry its neighbours' goods.
        """
        rest = max(0.0, self.common_rate * effort(leg, self.hour_cost) - self.trip(leg))
        return np.minimum(rest * vehicle_share, self.most_carriage)


def effort(leg: Leg, hour_cost: float) -> float:
    """A trip's cost or, if it has none, the driver's time: the trip and an hour to load."""
    return leg.trip_cost or hour_cost * (1 + (leg.round_minutes / 60 if leg.mode == LAST_MILE else leg.hours))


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
    width, worth = (
        np.stack([(part * (band == number)).sum(axis=0) for number in range(count)])
        for part in (widths, widths * prices)
    )
    return Steps(width, worth / np.where(width > 0, width, 1))


def middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2
