"""A lower bound on the priced shortage of any plan, from prices alone.

Let each site buy and sell goods at a price for each item and day, in place of keeping its balance. Then every
site chooses by itself, and the least that they can all pay is a bound, whatever the prices. It is close if
they are the allocation's. Limits that have no price, expiry and whole numbers are left out, which is safe.
"""

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Network
from planner.network.solve.bound.aid import Aid
from planner.network.solve.bound.charges import Charges
from planner.network.solve.bound.wants import Wants, paid
from planner.network.solve.prices import Prices
from planner.records import Floats


def lower_bound(network: Network, pricing: Pricing, prices: Prices) -> float:
    legs, weighs_trips = LegTable(network.legs, network.items), pricing.thrift is not None
    usual = SupplyChain.of(network).are_usual(legs)
    charges = Charges.of(network, pricing, legs, usual, prices.limits)
    carriage = np.where(legs.carries & (legs.arrives < network.days)[:, None], charges.carriage, np.inf)
    is_aid = ~usual & weighs_trips
    aid = Aid.of(network, pricing, legs, is_aid, carriage)
    carriage[is_aid] = np.inf

    reserve = prices.reserve.clip(0) * weighs_trips
    wants = Wants.of(network, pricing, prices.unfilled.clip(0))
    at_hand, sendable, dearest = _consistent(network, prices, reserve, wants, legs, carriage)
    is_last = ~np.isin(np.arange(len(at_hand)), legs.origin[~is_aid]) & ~network.offer.any(axis=(1, 2))
    asked = np.fmax(prices.at_hand, reserve[:, None])
    most = np.minimum.accumulate(np.minimum(dearest, aid.ceiling(asked)), axis=2)
    best = wants.selling(*aid.offers(asked)).best_prices(is_last, np.minimum(at_hand, most), most, reserve)
    at_hand[is_last] = sendable[is_last] = best

    least = wants.paid(at_hand, sendable, reserve) - charges.rent - aid.profit(at_hand, sendable)
    least += float(paid(pricing.reserve.widths, pricing.reserve.prices, reserve[:, None]).sum())
    return max(0.0, least - _profit(network, charges, at_hand, sendable))


def _profit(network: Network, charges: Charges, at_hand: Floats, sendable: Floats) -> float:
    """The most that could be made on the offers and on the orders that are still to leave."""
    comes = np.arange(network.days) + network.lead_days
    site, item, _ = offered = np.nonzero(network.offer * (comes < network.days))
    profit = (sendable[site, item, comes[offered]] - charges.purchase[offered]).clip(0) @ network.offer[
        offered
    ]
    for _, leg, lot, quantity, arrives, _ in network.orders:
        if leg.day >= 0 and arrives < network.days:
            gain = at_hand[leg.destination, lot.item, arrives] - sendable[leg.origin, lot.item, leg.day]
            profit += max(0.0, gain) * quantity
    return float(profit)


def _consistent(
    network: Network, prices: Prices, reserve: Floats, wants: Wants, legs: LegTable, carriage: Floats
) -> tuple[Floats, Floats, Floats]:
    """Prices at which neither keeping goods nor moving them makes a profit, and what a unit costs to bring.

    They follow the allocation's only where goods enter. Elsewhere those may be too low, as at an idle store.
    """
    wanted = np.fmax(prices.sendable, reserve[:, None])
    wanted = np.maximum.accumulate(wanted[..., ::-1], axis=2)[..., ::-1]
    follows = (wants.in_hand + network.received(network.offer) > 0) | network.sites.has_patients[
        :, None, None
    ]
    at_hand, sendable, dearest = np.full((3, *wanted.shape), np.inf)
    yesterday, overnight = np.broadcast_to(wanted.max(axis=(0, 2), initial=0), wanted.shape[:2]), np.zeros(1)
    for day, held in enumerate(wants.held):
        least = np.where(follows[..., day], 0, yesterday - overnight)
        sendable[..., day] = np.minimum(np.maximum(wanted[..., day], least), yesterday)
        leaving = np.flatnonzero(legs.day == day)
        leaving = leaving[legs.arrives[leaving] < network.days]
        landed = sendable[legs.origin[leaving], :, day] + carriage[leaving]
        np.minimum.at(dearest.swapaxes(1, 2), (legs.destination[leaving], legs.arrives[leaving]), landed)
        yesterday = at_hand[..., day] = np.minimum(sendable[..., day], dearest[..., day])
        overnight = (held.prices * (held.widths > 0)).max(axis=0, initial=0)
        if day + 1 < network.days:
            due = wants.due[..., day] > 0
            np.minimum(yesterday, wanted[..., day + 1] + overnight, out=yesterday, where=due)
            at_hand[..., day] = yesterday
    return at_hand, sendable, dearest
