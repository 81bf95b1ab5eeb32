"""What a policy hands to the model: the price of each unit that goes short."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planner.records import Floats

COARSE_SHARES = np.array([0, 0.5, 0.8, *[1] * 8])
"""The edges of a later day's steps, as shares of its demand."""


@dataclass(frozen=True)
class Steps:
    """A convex price, as steps. Both arrays are [step, site, item, day]."""

    widths: Floats = field(default_factory=lambda: np.zeros((0, 1, 1, 1)))
    prices: Floats = field(default_factory=lambda: np.zeros((0, 1, 1, 1)))

    @classmethod
    def flat(cls, quantity: Floats, price: Floats | float) -> "Steps":
        return cls(quantity[None], np.broadcast_to(price, quantity.shape)[None])


class Cap(NamedTuple):
    """A limit on how far shortage may raise a rate at any site."""

    name: str
    rise: Floats
    """[site, item, day]: how much one unit short adds to the rate."""
    room: Floats
    """[site]: the cap less the rate without shortage."""


@dataclass(frozen=True)
class Pricing:
    shortage: Steps
    """The parts of demand, which add up to it."""
    buffer: Steps = field(default_factory=Steps)
    """Demand above that which may yet come. Stock that is set aside for it earns its price."""
    fairness: Steps = field(default_factory=Steps)
    """The parts of a site's demand over the whole horizon, on a day axis of length one."""
    lateness: Floats | None = None
    """[site, day]: the price of one unit arriving an hour late."""
    caps: Sequence[Cap] = ()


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
