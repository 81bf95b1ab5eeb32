"""Each region's share of the hubs' goods, fleets and budgets, from the overview's plan.

A region gets what the overview sends it, and a part of whatever the overview leaves unused. So
regions can be planned apart, and together never take more than there is.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import repeat
from math import inf

import numpy as np

from planner.network.problem.balances import Balances, balances_of
from planner.network.problem.network import TINY, Decisions, Flags, Lot, Network
from planner.network.problem.parts import limits_used
from planner.records import Floats


@dataclass(frozen=True)
class Share:
    """One region's. Hubs are numbered as in the overview."""

    goods: dict[tuple[int, Lot], Floats]
    """By hub and lot: [day], how much more the region may draw from that day on."""
    under_safety: Flags
    """[hub, item, day]: when a hub may send nothing but orders."""
    trips: Floats
    """[hub, day], as are the next two."""
    units: Floats
    kg_minutes: Floats
    transport_budget: Floats
    """[day]."""
    purchase_budget: float | None


def shares(overview: Network, plan: Decisions, hubs: int, sizes: Floats) -> list[Share]:
    """`sizes` is how many sites each region has."""
    places, days, rules = len(overview.sites.names), overview.days, overview.rules
    feeds = np.zeros((places, hubs, 1))
    for leg in overview.legs:
        if leg.destination >= hubs:
            feeds[leg.destination, leg.origin] = sizes[leg.destination - hubs]

    # By destination, hub and day. The first rows are what the hubs use among themselves.
    trips, units, kg_minutes, fares = used = np.zeros((4, places, hubs, days))
    legs, by_leg = limits_used(overview, plan)
    np.add.at(np.moveaxis(used, 0, -1), (legs.destination, legs.origin, legs.day), by_leg.T)
    drawn: dict[Lot, Floats] = defaultdict(lambda: np.zeros((places, hubs, days)))
    for leg, lot, quantity, *_ in plan.shipments:
        if leg.day >= 0:
            drawn[lot][leg.destination, leg.origin, leg.day] += quantity

    capacities, ledger = overview.capacities, balances_of(overview, plan)
    under_safety = ledger.closing + ledger.expired < overview.sites.safety_stock[..., None] * (1 - TINY)
    fleets = _with_the_rest(trips, capacities.trips[:hubs], feeds * (1e-6 + (units > 0)))[hubs:]
    fleets = _whole(fleets) if overview.is_whole else fleets
    weights = np.r_[np.zeros(hubs), sizes]
    by_fares = (weights > 0) * fares.sum(axis=(1, 2)) + 1e-9 * weights
    spent = (plan.bought * overview.price).sum(axis=(1, 2))
    budget = np.array(inf if rules.purchase_budget is None else rules.purchase_budget)
    budgets = _with_the_rest(spent, budget, weights * overview.offer.any(axis=(1, 2)))[hubs:]
    return list(
        map(
            Share,
            _goods(
                overview,
                plan,
                ledger,
                {lot: by_place[hubs:] for lot, by_place in drawn.items()},
                feeds[hubs:],
            ),
            repeat(under_safety),
            fleets,
            _with_the_rest(units, capacities.units[:hubs], feeds)[hubs:],
            _with_the_rest(kg_minutes, capacities.kg_minutes[:hubs], feeds)[hubs:],
            _with_the_rest(fares.sum(axis=1), capacities.transport_budget, by_fares[:, None])[hubs:],
            [share if share < inf else None for share in budgets.tolist()],
        )
    )


def _goods(
    overview: Network, plan: Decisions, ledger: Balances, drawn: dict[Lot, Floats], feeds: Floats
) -> list[dict[tuple[int, Lot], Floats]]:
    """Goods that keep and wait at a hub may be drawn early, which lets a region fill today's vehicles."""
    regions, hubs, _ = feeds.shape
    waiting = (
        ledger.opening + overview.received(plan.bought) - ledger.sent - overview.sites.safety_stock[..., None]
    )
    waiting = (waiting - perishable_units(overview, plan)[..., None]).clip(0)
    for item in range(len(overview.items.names)):
        so_far = drawn.get(Lot(item), np.zeros((regions, hubs, overview.days))).cumsum(axis=2)
        may_draw = so_far + _parts(so_far[..., -1:] + 1e-9 * feeds) * waiting[:hubs, item]
        drawn[Lot(item)] = np.diff(np.minimum.accumulate(may_draw[..., ::-1], axis=2)[..., ::-1], prepend=0)
    goods: list[dict[tuple[int, Lot], Floats]] = [{} for _ in range(regions)]
    for lot, daily in drawn.items():
        for region, hub in np.argwhere(daily.any(axis=2)).tolist():
            goods[region][hub, lot] = daily[region, hub]
    return goods


def perishable_units(network: Network, plan: Decisions) -> Floats:
    """[site, item]: all that is there or comes, and expires within the horizon. None counts as spare."""
    units = np.zeros(network.demand.shape[:2])
    arrivals = (((row.leg.destination, row.lot), row.quantity) for row in plan.shipments)
    for (site, lot), quantity in (*network.stock.items(), *arrivals):
        units[site, lot.item] += quantity * (lot != Lot(lot.item))
    return units


def _with_the_rest(used: Floats, limit: Floats, weights: Floats) -> Floats:
    """What each user along the first axis uses, and its part by weight of what none does."""
    rest = np.where(limit < inf, limit - used.sum(axis=0), 0).clip(0)
    return np.where(limit < inf, used + _parts(weights) * rest, inf)


def _parts(weights: Floats) -> Floats:
    total = weights.sum(axis=0)
    return weights / np.where(total > 0, total, 1)


def _whole(fleets: Floats) -> Floats:
    """Whole vehicles for each region, no more in all than before."""
    finite = np.where(fleets < inf, fleets, 0)
    return np.where(fleets < inf, np.diff(np.floor(finite.cumsum(axis=0) + 1e-6), axis=0, prepend=0), inf)
