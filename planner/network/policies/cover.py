"""The stock that a site should hold at the end of each day."""

from dataclasses import replace

import numpy as np

from planner.network.policies.pricing import Pricing, Steps, middles
from planner.network.problem.network import Network
from planner.records import Floats


def use_ahead(network: Network, days: Floats) -> Floats:
    """[site, item, day]: what is used up in so many days [site, item] after each."""
    tomorrow = np.arange(1.0, network.days + 1)
    use = network.use_before(tomorrow + days[..., None]) - network.use_before(tomorrow)
    return use * ~network.items.durable[:, None]


def with_cover(network: Network, pricing: Pricing) -> Pricing:
    """For the policies that hold cover only when asked to, and that order in time in any case."""
    shares = np.linspace(0, 1, 5)[:, None, None, None]
    widths = np.diff(shares, axis=0) * use_ahead(network, network.sites.cover_days)
    worth = 1 / network.items.typical
    prices = np.broadcast_to(worth[:, None] * (1 - middles(shares) / 2), widths.shape)
    return replace(pricing, cover=Steps(widths, prices), after_horizon=worth / 2)
