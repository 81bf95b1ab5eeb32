"""The default policy: it spreads scarcity, and holds stock against demand that may yet come."""

import numpy as np

from planner.demand.needs import LEVELS
from planner.network.policies.policy import Policy, Situation
from planner.network.policies.pricing import COARSE_SHARES, Pricing, Steps, middles
from planner.records import Floats

DAILY_DISCOUNT = 0.87
"""Tomorrow's need can still be met by tomorrow's plan, and is less certain."""
STEEPNESS = 0.2
"""The last unit of a day's demand is worth this much less than the first, as a share."""
FAIRNESS = 0.03
"""The weight of a site's fill rate over the horizon beside that of each day."""

_TODAY = np.linspace(0, 1, 11)
_HORIZON = np.r_[0, 0.82 ** np.arange(12, -1, -1)]
"""Two sites on one step differ by under a fifth in fill rate."""
_CHANCE = np.diff([0, *np.convolve(LEVELS, [0.5, 0.5], "valid"), 1])
"""The probability that each quantile stands for."""


def _price(situation: Situation) -> Pricing:
    """Expected urgency-weighted unmet share, convex in the share so that scarcity is spread.

    A unit is worth coefficient ÷ the item's expected demand × the chance that demand reaches it × a
    weight that falls with the share already served.
    """
    network, quantiles = situation.network, situation.quantiles
    median = network.demand
    expected = np.tensordot(_CHANCE, quantiles, 1).sum(axis=(0, 2))
    worth = (network.items.coefficient / np.where(expected > 0, expected, 1))[:, None]
    today = worth * DAILY_DISCOUNT ** np.arange(network.days)

    # Today is carried out, so it is shared finely. Later days only need to be roughly right.
    shares = np.where(np.arange(network.days) == 0, _TODAY[:, None], COARSE_SHARES[:, None])[:, None, None]
    shortage = _steps(shares * median, quantiles, today * (1 - STEEPNESS * middles(shares)))
    above = np.maximum(quantiles[LEVELS.index(0.5) :], median)
    buffer = _steps(above, quantiles, today * (1 - STEEPNESS))
    horizon = _HORIZON[:, None, None, None]
    widths = np.diff(horizon, axis=0) * median.sum(axis=2, keepdims=True)
    fairness = Steps(widths, np.broadcast_to(FAIRNESS * worth * (1 - middles(horizon)), widths.shape))
    return Pricing(shortage, buffer, fairness)


def _steps(edges: Floats, quantiles: Floats, worth: Floats) -> Steps:
    """The steps between these amounts of demand, each at `worth` × the chance that it is needed."""
    widths = np.diff(edges, axis=0)
    needed = sum(
        chance * (level - edges[:-1]).clip(0, widths)
        for chance, level in zip(_CHANCE, quantiles, strict=True)
    )
    return Steps(widths, worth * needed / np.where(widths > 0, widths, 1))


BALANCED = Policy("balanced", _price, plans_for="median")
