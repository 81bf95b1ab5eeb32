"""Plans a long catalogue a batch of items at a time, so that the time grows only in step with its length.

The heaviest items come first, and leave the others their share of each vehicle and limit. Later batches ride
in the room that is left for nothing, and send further vehicles where that is worth it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import balances_of, left_alone
from planner.network.problem.network import Lot, Network, Shipment, Trip
from planner.network.solve.batches.limits import batch_network, bulk, to_move, with_trips
from planner.network.solve.prices import Prices
from planner.network.solve.stow import Stowage
from planner.records import Indices

LEAST_ITEMS, SITE_ITEMS = 10, 400
"""A batch has at least so many items, or as many as make so many pairs of site and item."""


def batches(network: Network, pricing: Pricing) -> list[Indices]:
    """Only a policy that weighs trips has more than one. The items of schemes stay together."""
    sites, items, _ = network.demand.shape
    size = max(LEAST_ITEMS, SITE_ITEMS // max(1, sites))
    if items <= 1.5 * size or not (pricing.thrift and network.is_whole) or network.rules.time_limit_seconds:
        return [np.arange(items)]
    in_schemes = sum((load for leg in network.legs for load in leg.schemes.values()), np.zeros(items)) > 0
    ranked = np.lexsort([-to_move(network), -bulk(network), ~in_schemes])
    first, rest = np.split(ranked, [max(size, in_schemes.sum())])
    others = np.array_split(rest, ceil(len(rest) / size)) if len(rest) else []
    return [np.sort(batch) for batch in (first, *others)]


def stow_in_batches(
    network: Network,
    pricing: Pricing,
    in_turn: Sequence[Indices],
    plan: Callable[[Network, Pricing], Stowage],
) -> Stowage:
    bought, prices = np.zeros_like(network.offer), Prices.none(network)
    priced = np.zeros(len(bought) + 1)
    shipments, by_scheme = list[Shipment](), list[Trip]()
    to_come, peaks = np.ones(len(network.items.names), bool), left_alone(network).closing.max(axis=2)
    for items in in_turn:
        to_come[items] = False
        ordered = [order.shipment for order in network.orders if to_come[order.lot.item]]
        others = with_trips(network, bought, [*shipments, *ordered], by_scheme)
        part, original = batch_network(network, items, to_come, others, peaks)
        stowed = plan(part, pricing.of_items(items))
        bought[:, items] = stowed.decisions.bought
        shipments += [
            row._replace(leg=original[row.leg], lot=Lot(int(items[row.lot.item]), row.lot.last_day))
            for row in stowed.decisions.shipments
        ]
        by_scheme += [trip._replace(leg=original[trip.leg]) for trip in stowed.decisions.trips if trip.scheme]
        if np.isfinite(network.sites.capacity_units).any():
            peaks[:, items] = balances_of(part, stowed.decisions).closing.max(axis=2)
        prices.at_hand[:, items], prices.unfilled[:, items] = stowed.prices.at_hand, stowed.prices.unfilled
        prices = replace(prices, shares={**stowed.prices.shares, **stowed.prices.limits, **prices.shares})
        priced += stowed.priced
    return Stowage(with_trips(network, bought, shipments, by_scheme), [], prices, priced)
