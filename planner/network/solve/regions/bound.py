"""A lower bound on the priced shortage that needs no solver: as if every unit could be anywhere at once."""

import numpy as np

from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.network import Network
from planner.records import Floats


def pooled_bound(network: Network, pricing: Pricing) -> float:
    supply = network.received(network.offer).sum(axis=0)
    supply[:, 0] += network.opening.sum(axis=0)
    for order in network.orders:
        if order.leg.day < 0 and order.arrives < network.days:
            supply[order.lot.item, order.arrives] += order.quantity

    least = 0.0
    for item, so_far in enumerate(supply.cumsum(axis=1)):
        widths, prices = np.zeros((2, 0))
        lacking = 0.0
        for day, available in enumerate(so_far):
            # A durable item serves each day afresh. Other days compete for the same units, dearest first.
            if network.items.durable[item]:
                widths, prices = np.zeros((2, 0))
                lacking += max(0.0, network.demand[:, item, day].sum() - available)
            else:
                lacking = max(lacking, network.demand[:, item, : day + 1].sum() - available)
            more = _of(pricing.shortage, item, day)
            widths, prices = np.r_[widths, more[0]], np.r_[prices, more[1]]
            widths, prices, lost = _keep_dearest(widths, prices, available)
            least += lost
        widths, prices = _of(pricing.fairness, item, 0)
        least += _keep_dearest(widths, prices, widths.sum() - lacking)[2]
    return least


def _of(steps: Steps, item: int, day: int) -> tuple[Floats, Floats]:
    if not len(steps.widths):
        return np.zeros(0), np.zeros(0)
    present = steps.widths[:, :, item, day] > 0
    return steps.widths[:, :, item, day][present], steps.prices[:, :, item, day][present]


def _keep_dearest(widths: Floats, prices: Floats, available: float) -> tuple[Floats, Floats, float]:
    """The steps that so many units serve, and the price of the rest."""
    order = np.argsort(-prices, kind="stable")
    widths, prices = widths[order], prices[order]
    kept = (available - (widths.cumsum() - widths)).clip(0, widths)
    return kept, prices, float((widths - kept) @ prices)
