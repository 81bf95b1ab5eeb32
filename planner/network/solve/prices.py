"""What one more of each thing would be worth, in priced shortage, by the duals of the allocation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from planner.network.model.program import Key
from planner.network.model.variables import Model
from planner.network.problem.network import Network
from planner.records import Floats

_LIMITS = (
    *("max_stock", "capacity", "purchase_budget"),
    *("lane_fleet", "site_fleet", "throughput", "last_mile", "transport_budget"),
)


@dataclass(frozen=True)
class Prices:
    at_hand: Floats
    """[site, item, day]: of a unit that arrives."""
    unfilled: Floats
    """[site, item]: what a unit short adds through the site's fill rate."""
    limits: Mapping[Key, float]
    """Of each limit that binds."""
    shares: Mapping[Key, float] = field(default_factory=dict)
    """Of each limit that binds only as one part of the network was given it."""

    @classmethod
    def none(cls, network: Network) -> "Prices":
        shape = network.demand.shape
        return cls(np.zeros(shape), np.zeros(shape[:2]), {})

    @classmethod
    def of(cls, model: Model, duals: Floats) -> "Prices":
        rows, worth, keeping = model.program.rows, np.append(-duals, 0.0), model.goods.keeping
        at_hand = worth[rows.numbers["balance"]][:, keeping]
        limits = rows.among(_LIMITS)
        return cls(
            at_hand,
            worth[rows.numbers["fill_rate"]],
            {rows.key(row): worth[row] for row in limits[worth[limits] > 0].tolist()},
        )

    def by_key(self, network: Network) -> dict[Key, float]:
        """Under the keys of their constraints."""
        at = np.nonzero(self.at_hand > 0)
        names = network.sites.names, network.items.names, network.dates
        keys = zip(repeat("balance"), *(np.array(part, object)[n] for part, n in zip(names, at, strict=True)))
        return {**self.shares, **self.limits, **dict(zip(keys, self.at_hand[at].tolist(), strict=True))}
