"""Hou and Jiang's first objective (13): the longest trip is as short as can be, with no more shortage."""

from bisect import bisect_left
from dataclasses import replace

from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of
from planner.network.problem.network import Network
from planner.network.solve.allocate import allocate
from planner.network.solve.stow import stow, within


def without_long_trips(network: Network, pricing: Pricing) -> Network:
    """The network without as many of its longest legs as it can lose with no more shortage."""
    hours = sorted({leg.hours for leg in network.legs if leg.carries})
    if not hours:
        return network
    ordered = {order.leg for order in network.orders}

    def up_to(limit: float) -> Network:
        return replace(network, legs=[leg for leg in network.legs if leg.hours <= limit or leg in ordered])

    def shortage(limit: float) -> float:
        narrowed = up_to(limit)
        return float(balances_of(narrowed, stow(allocate(narrowed, pricing)).decisions).shortage.sum())

    least = shortage(hours[-1])
    return up_to(hours[bisect_left(hours[:-1], True, key=lambda limit: within(shortage(limit), least, 0.0))])
