"""A lower bound on the priced shortage of any plan.

With a price on each limit that the items share, every item is a flow of least cost through sites and days,
apart from the others. Expiry, whole numbers and the limits that have no price are left out, which is safe.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.network import TINY, Network
from planner.network.solve.bound.ascent import Flow, least_cost
from planner.network.solve.bound.relaxed import Relaxed
from planner.network.solve.prices import Prices
from planner.records import Elsewhere, Floats, Spread, in_turn

_CELLS = 20_000
"""Items are priced together until they have so many sites and days."""
_IN_TIME = 0.8
"""About this share of the goods that exist can reach patients within the horizon."""


def lower_bound(network: Network, pricing: Pricing, prices: Prices, spread: Spread = in_turn) -> float:
    flows, rent = _flows(network, pricing, prices)
    return max(0.0, sum((spread if is_slow(network) else in_turn)(least_cost, flows)) - rent)


def early_bound(network: Network, pricing: Pricing, elsewhere: Elsewhere) -> Callable[[], float]:
    """It needs no plan, so it can be found meanwhile. It is nearly as good unless shared limits bind."""
    prices = replace(Prices.none(network), unfilled=_likely_unfilled(network, pricing))
    flows, rent = _flows(network, pricing, prices)
    costs = elsewhere(partial(in_turn, least_cost), flows)
    return lambda: max(0.0, sum(costs()) - rent)


def is_slow(network: Network) -> bool:
    """A smaller network's bound is found before a worker could start."""
    return network.demand.size > _CELLS


def _flows(network: Network, pricing: Pricing, prices: Prices) -> tuple[list[Flow], float]:
    relaxed, (sites, _, days) = Relaxed(network, pricing, prices), network.demand.shape
    together, durable = max(1, _CELLS // (sites * days)), network.items.durable
    flows = [
        relaxed.flow(items[first : first + together])
        for items in (np.flatnonzero(durable), np.flatnonzero(~durable))
        for first in range(0, len(items), together)
    ]
    return flows, relaxed.rent


def _likely_unfilled(network: Network, pricing: Pricing) -> Floats:
    """[site, item]: the price of its fill rate, if the goods were shared evenly. Any guess gives a bound."""
    demand, uses = network.demand.sum(axis=2), np.where(network.items.durable, network.days, 1)
    if not len(pricing.fairness.widths):
        return np.zeros(network.opening.shape)
    share = _IN_TIME * (network.in_existence * uses / demand.sum(axis=0).clip(TINY)).clip(max=1)
    short = (demand - np.maximum(share * demand, network.opening * uses)).clip(0)
    unmet = pricing.fairness.cheapest(short[..., None])
    return np.asarray(np.where(unmet.widths > 0, unmet.prices, 0).max(axis=(0, 3)))
