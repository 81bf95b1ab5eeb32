"""A baseline without a forecast: every site gets the same share of last week's need."""

from functools import partial

import numpy as np

from planner.network.policies.cover import with_cover
from planner.network.policies.policy import Policy
from planner.network.policies.pricing import Pricing, Steps, middles
from planner.network.problem.network import Network
from planner.records import Floats

_LATER = np.array([0, 0.5, 0.8, *[1] * 8])
"""The edges of a later day's steps, as shares of its demand."""


def _price(network: Network, around: Floats | float = 0.5, within: float = 0.5) -> Pricing:
    """Today's need before tomorrow's, and the same share of it for every site that can be reached.

    A price that falls evenly with the share makes shares equal. On the firm days it is cut into ten steps
    `within` each side of the shares `around`, so that solving again around the last answer refines it.
    """
    demand, days = network.demand, np.arange(network.days)
    near = around + within * np.linspace(-1, 1, 11)[:, None, None, None] + np.zeros_like(demand)
    near = np.where(days < max(1, network.rules.firm_days), near, _LATER[:, None, None, None])
    shares = np.concatenate([np.zeros_like(near[:1]), near.clip(0, 1), np.ones_like(near[:1])])
    total = demand.sum(axis=(0, 2))[:, None]
    worth = (network.days - days + 1 - middles(shares)) / np.where(total > 0, total, 1)
    return with_cover(network, Pricing(Steps(np.diff(shares, axis=0) * demand, worth)))


PRO_RATA = Policy(
    "pro_rata",
    lambda situation: _price(situation.network),
    plans_for="last_week",
    refinements=[partial(_price, within=within) for within in (0.1, 0.02, 0.004)],
    nearest_first=True,
)
