"""What a policy is: all that the rest of the planner may ask of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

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
    prices_every_item: bool = True
    """If not, shortage that it leaves unpriced is minimised next."""
    nearest_first: bool = False
    """Whether distance is minimised before cost."""
    counts_units: bool = False
    """Whether every unit short weighs the same, as the immune algorithm needs."""
