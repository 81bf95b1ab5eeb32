"""What a trip is worth, in days of a site's need. That holds in any currency, and with no costs at all."""

from dataclasses import replace
from math import inf

import numpy as np

from planner.network.policies.pricing import Thrift, effort
from planner.network.policies.rota import Rota
from planner.network.policies.scarcity import Scarcity
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Network
from planner.records import Floats

SCARCE_DELIVERY_DAYS = 3
"""What a delivery brings when others go short meanwhile."""
LEAST_NEED = 2
"""A day's need counts as at least this many units, so that a part of a unit does not send a vehicle."""
FULL_LOAD = 0.3
"""A site's need counts as at most this share of a full load, or a large site's lorries would be too dear."""
DEAREST_TRIP = 3.6
"""In usual trips. At the default `trip_worth_days`, a day without an item justifies the dearest."""
UNIT_COSTS = 0.03
"""Buying or moving a unit weighs at most this share of going without it."""
CARRIAGE = 0.1
"""The same for its part of a full vehicle."""
HOLDING, WASTE, CHANGE = 0.002, 0.02, 0.001
"""The same for holding it overnight, and the weights of letting it expire and of changing its plan."""


def thrift(
    network: Network,
    legs: LegTable,
    chain: SupplyChain,
    scarcity: Scarcity,
    worth: Floats,
    cover: Floats,
    high: Floats,
) -> Thrift:
    """`worth` is each item's, for a unit. `cover` and the `high` demand are [site, item, day]."""
    hourly = (legs.trip_cost / (1 + legs.hours))[legs.is_driven & (legs.trip_cost > 0)]
    hour_cost = float(hourly.min()) if hourly.size else 1.0
    usual, need, lasts = _usual_trips(
        network, chain, legs, hour_cost, worth, _daily_need(network, scarcity, cover)
    )
    value = network.rules.trip_worth_days * need
    own_rate = np.where(usual < inf, value / usual, inf)
    # Money has one rate everywhere, except that a small or remote site is never priced out of its trips.
    known = own_rate[(own_rate < inf) & (need > 0) & network.sites.has_patients]
    rate = float(np.median(known)) if known.size else inf

    def weights(costs: Floats, most: float) -> Floats:
        """[item]: the rate, or less where the highest of these [..., item] would outweigh `most`."""
        highest = costs.reshape(-1, len(worth)).max(axis=0, initial=0)
        return np.where(highest > 0, np.minimum(rate, most * worth / highest.clip(1e-12)), 0.0)

    # What must be bought in any case costs only what it is dearer than the cheapest offer.
    offered = network.offer > 0
    cheapest = np.where(offered, network.price, network.price.max(initial=0)).min(axis=(0, 2), initial=inf)
    price = (network.price - (cheapest * scarcity.must_buy)[:, None]) * offered
    unit_rate = weights(np.concatenate([legs.unit_cost[legs.day == 0], price.max(axis=2)]), UNIT_COSTS)
    rota = Rota.of(network, chain, scarcity, worth, lasts)
    trade = Thrift(
        trip_rate=np.minimum(own_rate, rate if rate < inf else own_rate).clip(max=1e30),
        trip_cap=DEAREST_TRIP * value,
        common_rate=rate if rate < inf else 0.0,
        most_carriage=CARRIAGE * worth,
        hour_cost=hour_cost,
        load=_loads(network, chain, scarcity, rota, cover, high),
        landed=np.zeros_like(network.opening),
        out_of_turn=rota.out_of_turn,
        discount=rota.discount,
        spare=_spare(network, scarcity),
        unit_rate=unit_rate,
        holding=network.sites.holding_cost * weights(network.sites.holding_cost, HOLDING),
        purchase=price * unit_rate[:, None],
        waste=WASTE * worth,
        change=CHANGE * worth,
    )
    return replace(
        trade, landed=_carriage(network, chain, trade, worth)[:, None] * worth * ~network.items.durable
    )


def _carriage(network: Network, chain: SupplyChain, trade: Thrift, worth: Floats) -> Floats:
    """[site]: the weight of its cheapest usual trip, as a share of the worth of the goods that it brings."""
    legs = LegTable(
        list({(leg.origin, leg.destination, leg.mode): leg for leg in network.legs}.values()), network.items
    )
    load = (trade.load.max(axis=2) * ~network.items.durable * network.demand.any(axis=2))[legs.destination]
    vehicles = (load * legs.vehicle_share).sum(axis=1).clip(1) * (legs.has_vehicles | legs.is_last_mile)
    weight = trade.trip(legs) * vehicles + (load * trade.room(legs)).sum(axis=1)
    brings, shares = chain.are_usual(legs) & load.any(axis=1), np.full(len(trade.load), inf)
    np.minimum.at(shares, legs.destination[brings], weight[brings] / (load[brings] @ worth))
    return np.where(shares < inf, shares, 0.0)


def delivery_days(network: Network, scarcity: Scarcity) -> Floats:
    """[item]. Shelves hold half a delivery on average, so it may be twice what the network can spare."""
    most = network.rules.delivery_days
    return np.asarray(2 * scarcity.spare_days).clip(min(SCARCE_DELIVERY_DAYS, most), most)


def _daily_need(network: Network, scarcity: Scarcity, cover: Floats) -> Floats:
    """[site, item]: what it can expect to get in a day or, if it uses none, a part of what it should hold."""
    expected = (network.demand * scarcity.share).sum(axis=2) / (network.demand > 0).sum(axis=2).clip(1)
    return np.asarray(np.where(expected > 0, expected, cover.max(axis=2) / network.rules.delivery_days))


def _usual_trips(
    network: Network, chain: SupplyChain, legs: LegTable, hour_cost: float, worth: Floats, daily: Floats
) -> tuple[Floats, Floats, Floats]:
    """Three arrays by site.

    They hold the effort of its cheapest usual trip, the worth of a day's need of its average item, and the
    days of its need that the vehicle and its shelves could take.
    """
    daily, items = chain.with_downstream(daily), network.items
    total = daily @ worth
    least = LEAST_NEED * np.where(daily > 0, worth, inf).min(axis=1, initial=inf)
    need = np.where(total > 0, np.maximum(total / (daily > 0).sum(axis=1).clip(1), least), 0.0)
    usual, lasts = np.full((2, len(daily)), inf)
    efforts = effort(legs, hour_cost)
    best_last = np.lexsort([-efforts, chain.are_usual(legs)])
    best_last = best_last[legs.is_driven[best_last]]
    used = daily * ~items.durable
    for site, number in dict(
        zip(legs.destination[best_last].tolist(), best_last.tolist(), strict=True)
    ).items():
        usual[site], leg = efforts[number], legs.each[number]
        capacity_kg = min(leg.capacity_kg, leg.round_kg)
        vehicles = max(
            used[site] @ items.weight_kg / capacity_kg, used[site] @ items.volume_m3 / leg.capacity_m3
        )
        if vehicles:
            lasts[site] = 1 / vehicles
            need[site] = min(need[site], FULL_LOAD * (used[site] @ worth) / vehicles)
    return (
        usual,
        need,
        np.minimum(lasts, 1 + (network.sites.max_stock / used.clip(1e-9)).min(axis=1, initial=inf)),
    )


def _spare(network: Network, scarcity: Scarcity) -> Floats:
    """[site, item]: its own stock, less what it needs until a delivery could replace it."""
    free = scarcity.own_closing - network.demand * network.items.durable[:, None]
    replaced = (scarcity.wave == 0) | (np.arange(network.days) == network.days - 1)
    kept = np.take_along_axis(free, replaced.argmax(axis=2, keepdims=True), axis=2)[..., 0]
    soon = free[..., : network.rules.firm_days + 3].max(axis=2)
    unused = network.opening - scarcity.own_served.sum(axis=2)
    return np.asarray(np.where(network.items.durable, soon, np.maximum(kept, unused)).clip(0))


def _loads(
    network: Network, chain: SupplyChain, scarcity: Scarcity, rota: Rota, cover: Floats, high: Floats
) -> Floats:
    """[site, item, day], in whole packs."""
    days, pack = np.arange(float(network.days)), network.items.pack_size[:, None]
    to_turn = np.take_along_axis(rota.days_to_turn[:, None], scarcity.wave.clip(0), axis=2)
    lasts = np.where(
        (to_turn > 0) & (scarcity.spare_days < 0)[:, None], to_turn, delivery_days(network, scarcity)[:, None]
    )
    use = (network.use_before(days + lasts) - network.use_before(days)) * scarcity.share
    # The first delivery also restores cover, as far as there is any to spare.
    lacking = (cover - scarcity.own_closing).clip(0) * (scarcity.spare_days > 0)[:, None]
    use = np.maximum(use + lacking * (scarcity.wave == 0), network.sites.safety_stock[..., None])
    machines = (high + cover - scarcity.own_closing).clip(0).max(axis=2, keepdims=True)
    load = chain.with_downstream(np.where(network.items.durable[:, None], machines, use))
    room = network.sites.max_stock[..., None] + network.demand
    most = np.minimum(room, network.in_existence[:, None])
    return np.asarray(np.minimum(np.ceil(load / pack), np.floor(most / pack)).clip(1) * pack)
