"""What each site pays for its needs at given prices, and the prices at which it pays most."""

from dataclasses import dataclass, replace

import numpy as np

from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.network import Flags, Network
from planner.records import Floats

_MOVES = 0.1 / 2 ** np.arange(8)
"""How far prices are moved in each pass, as shares of the item's highest."""


def paid(widths: Floats, prices: Floats, going_rate: Floats) -> Floats:
    """Each step, along the first axis, is bought at the going rate, or gone without if that is cheaper."""
    total = np.zeros(np.broadcast_shapes(widths.shape[1:], going_rate.shape))
    for width, price in zip(widths, prices, strict=True):
        total += width * np.minimum(price, going_rate)
    return total


@dataclass(frozen=True)
class Wants:
    used: list[Steps]
    """For each day, the steps [site, item] that use a unit up. They pay its price."""
    held: list[Steps]
    """Those that need one to stay overnight. They pay the fall in its price."""
    in_hand: Floats
    """[site, item, day]: opening stock and earlier purchases."""
    due: Floats
    """[site, item, day]: shipments that are on their way."""
    fairness: float

    @classmethod
    def of(cls, network: Network, pricing: Pricing, unfilled: Floats) -> "Wants":
        durable, used, held = network.items.durable, [], []
        weighs_cover = bool(pricing.thrift or len(pricing.requests.widths)) and len(pricing.cover.widths)
        for day in range(network.days):
            widths, prices = pricing.shortage.widths[..., day], pricing.shortage.prices[..., day] + unfilled
            used.append(_packed(Steps(widths * ~durable, prices)))
            kept = Steps(widths * durable, prices)
            if weighs_cover:
                kept += Steps(pricing.cover.widths[..., day], pricing.cover.prices[..., day])
            held.append(_packed(kept))
        in_hand, due = network.on_order.copy(), np.zeros_like(network.on_order)
        in_hand[..., 0] += network.opening
        for order in network.orders:
            if order.leg.day < 0 and order.arrives < network.days:
                due[order.leg.destination, order.lot.item, order.arrives] += order.quantity
        fair = pricing.fairness
        refund = (fair.widths * (fair.prices - unfilled[..., None]).clip(max=0)).sum()
        return cls(used, held, in_hand, due, float(refund))

    def paid(self, at_hand: Floats, sendable: Floats, at_the_end: Floats) -> float:
        """By all sites, less what their own goods fetch."""
        total = self.fairness - (self.in_hand * sendable).sum() - (self.due * at_hand).sum()
        for day, (used, held) in enumerate(zip(self.used, self.held, strict=True)):
            tomorrow = sendable[..., day + 1] if day + 1 < len(self.used) else at_the_end
            total += paid(used.widths, used.prices, at_hand[..., day]).sum()
            total += paid(held.widths, held.prices, at_hand[..., day] - tomorrow).sum()
        return float(total)

    def selling(self, day: int, steps: Steps) -> "Wants":
        """The same, if these were used up as well."""
        return replace(self, used=[used + steps if n == day else used for n, used in enumerate(self.used)])

    def best_prices(self, sites: Flags, start: Floats, most: Floats, at_the_end: Floats) -> Floats:
        """[one of these sites, item, day], if they send nothing. `start` must never rise from day to day.

        Each pass finds the best way to move each day's price up, down or not at all.
        """
        used, held = (
            [Steps(s.widths[:, sites], s.prices[:, sites]) for s in part] for part in (self.used, self.held)
        )
        prices, most, own = (
            np.moveaxis(part[sites], 2, 0).copy() for part in (start, most, self.in_hand + self.due)
        )
        highest = np.max(
            [(steps.prices * (steps.widths > 0)).max(axis=(0, 1), initial=0) for steps in used + held], axis=0
        )
        for move in _MOVES:
            ways = np.array([0, -1, 1])[:, None, None] * move * highest
            tried = np.minimum(prices[:, None] + ways, most[:, None])
            tomorrow, onward, follows = at_the_end[None, None], np.zeros(1), []
            for day in reversed(range(len(used))):
                fall = tried[day][:, None] - tomorrow
                total = np.where(fall >= 0, paid(held[day].widths, held[day].prices, fall) + onward, -np.inf)
                follows.append(total.argmax(axis=1))
                onward = (
                    total.max(axis=1)
                    + paid(used[day].widths, used[day].prices, tried[day])
                    - own[day] * tried[day]
                )
                tomorrow = tried[day]
            way = onward.argmax(axis=0, keepdims=True)
            for day, next_way in enumerate(reversed(follows)):
                prices[day] = np.take_along_axis(tried[day], way, 0)[0]
                way = np.take_along_axis(next_way, way, 0)
        return np.moveaxis(prices, 0, 2)


def _packed(steps: Steps) -> Steps:
    """The same in as few steps as any site and item has."""
    first = np.argsort(steps.widths <= 0, axis=0, kind="stable")[
        : (steps.widths > 0).sum(axis=0).max(initial=0)
    ]
    return Steps(np.take_along_axis(steps.widths, first, 0), np.take_along_axis(steps.prices, first, 0))
