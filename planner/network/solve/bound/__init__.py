"""A lower bound on the priced shortage of any plan.

With a price on each limit that the items share, every item is a flow of least cost through sites and days,
apart from the others. Expiry, whole numbers and the limits that have no price are left out, which is safe.
"""

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.network import Network
from planner.network.solve.bound.ascent import least_cost
from planner.network.solve.bound.relaxed import Relaxed
from planner.network.solve.prices import Prices
from planner.records import Spread, in_turn

_CELLS = 20_000
"""Items are priced together until they have so many sites and days."""


def lower_bound(network: Network, pricing: Pricing, prices: Prices, spread: Spread = in_turn) -> float:
    relaxed, (sites, _, days) = Relaxed(network, pricing, prices), network.demand.shape
    together, durable = max(1, _CELLS // (sites * days)), network.items.durable
    flows = [
        relaxed.flow(items[first : first + together])
        for items in (np.flatnonzero(durable), np.flatnonzero(~durable))
        for first in range(0, len(items), together)
    ]
    # A small network is done before a worker could start.
    costs = (spread if network.demand.size > _CELLS else in_turn)(least_cost, flows)
    return max(0.0, sum(costs) - relaxed.rent)
