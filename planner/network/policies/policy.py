"""What a policy is: all that the rest of the planner may ask of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from planner.network.policies.fragility import Fragility
from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Network
from planner.records import Floats


@dataclass(frozen=True)
class Situation:
    """The network to plan, and what its shortages mean."""

    network: Network
    quantiles: Floats
    """[level, site, item, day]: demand at each of `needs.LEVELS`."""
    fragility: Fragility | None = None
    latest: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """[site, item]: the latest known day's use. Empty if unknown."""

    def pricing(self) -> Pricing:
        return self.network.policy.price(self)


@dataclass(frozen=True)
class Policy:
    name: str
    price: Callable[[Situation], Pricing]
    plans_for: Literal["median", "margin", "last_week"] = "margin"
    """Its demand: the forecast's median, the forecast with a safety margin, or last week's mean."""
    needs_epidemic: bool = False
    refinements: Sequence[Callable[[Network, Floats], Pricing]] = ()
    """Each gives finer prices, from the shares [site, item, day] that the prices before it would serve."""
    cover_days: float = 0.0
    """The days of use that sites hold, if the user gives none."""
    shortest_longest_trip: bool = False
    """Whether the longest trip is made as short as can be, before cost is minimised."""
    holds_back: tuple[str, str] | None = None
    """If it may leave goods unsent that could go: the cause, and the words for a site that is then short."""
    nearest_first: bool = False
    """Whether distance is minimised before cost."""
    counts_units: bool = False
    """Whether every unit short weighs the same, as the immune algorithm needs."""
