"""The network with each region merged into one site. Its plan shares out the hubs' goods and capacities."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from statistics import fmean

import numpy as np

from planner.network.policies.pricing import Pricing, Steps, Thrift, merged
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Capacities, Flags, Leg, Lot, Network, Sites
from planner.network.problem.parts import moved
from planner.network.solve.regions.net_needs import net_of_own_stock
from planner.network.solve.regions.partition import Partition
from planner.records import Floats, Indices

_SHORTAGE_STEPS, _COVER_STEPS, _FAIRNESS_STEPS = 6, 3, 8


def overview(network: Network, pricing: Pricing, partition: Partition) -> tuple[Network, Pricing]:
    """Its sites are the hubs, in order, and then the regions."""
    network, pricing = net_of_own_stock(network, pricing, partition)
    groups = [*partition.hubs[:, None], *partition.regions]
    place = np.zeros(len(partition.region), int)
    for number, members in enumerate(groups):
        place[members] = number

    def summed(by_site: Floats) -> Floats:
        return np.stack([by_site[members].sum(axis=0) for members in groups])

    sites, capacities, offer = network.sites, network.capacities, summed(network.offer)
    is_hub = np.arange(len(groups))[:, None] < len(partition.hubs)
    names = [
        sites.names[members[0]] + ("" if hub else " and its region")
        for members, hub in zip(groups, is_hub[:, 0], strict=True)
    ]
    legs = _merged_legs(
        [leg for leg in network.legs if partition.region[leg.origin] < 0], place, len(partition.hubs)
    )
    legs = _within_reach(network, legs)
    if np.isfinite(capacities.transport_budget).any():
        legs = _part_filled(network, pricing, legs)
    earlier: dict[tuple[Leg, int], float] = defaultdict(float)
    for (leg, item), quantity in network.earlier.items():
        if leg in legs:
            earlier[legs[leg], item] += quantity
    shortage = _pooled(pricing.shortage, groups, _SHORTAGE_STEPS, _since_turn(network, pricing))
    merged_network = Network(
        network.date,
        network.rules.model_copy(update={"time_limit_seconds": network.rules.time_limit_seconds or 0}),
        Sites(
            tuple(names),
            ~is_hub[:, 0],
            summed(sites.capacity_units),
            summed(sites.safety_stock) * is_hub,
            summed(sites.max_stock),
            summed(sites.holding_cost) / np.array([[len(members)] for members in groups]),
            np.stack([sites.cover_days[members].max(axis=0) for members in groups]),
        ),
        replace(network.items, typical=network.items.typical * len(place) / len(groups)),
        Capacities(
            summed(capacities.trips),
            summed(capacities.units),
            summed(capacities.kg_minutes),
            capacities.transport_budget,
        ),
        _pooled_stock(network, place),
        offer,
        summed(network.offer * network.price) / np.where(offer > 0, offer, 1),
        np.stack([network.lead_days[members].max(axis=0) for members in groups]),
        np.stack([network.min_order[members].min(axis=0) for members in groups]),
        shortage.widths.sum(axis=0),
        summed(network.demand_after),
        list(dict.fromkeys(legs.values())),
        [
            order._replace(leg=legs.get(order.leg) or moved(order.leg, place.tolist()))
            for order in network.orders
            if order.leg.day < 0 or partition.region[order.leg.origin] < 0
        ],
        [order._replace(site=int(place[order.site])) for order in network.purchase_orders],
        dict(earlier),
        network.earlier_days,
    )

    def mean(by_site: Floats) -> Floats:
        return np.stack([by_site[members].mean(axis=0) for members in groups])

    return merged_network, Pricing(
        shortage,
        _pooled(pricing.cover, groups, _COVER_STEPS),
        _pooled(pricing.fairness, groups, _FAIRNESS_STEPS),
        _pooled(pricing.requests, groups, _SHORTAGE_STEPS),
        pricing.reserve,
        pricing.after_horizon,
        None if pricing.lateness is None else mean(pricing.lateness),
        thrift=pricing.thrift and _merged_thrift(pricing.thrift, network, groups, is_hub),
    )


def _merged_thrift(thrift: Thrift, network: Network, groups: Sequence[Indices], is_hub: Flags) -> Thrift:
    """A region is not charged by the delivery, but by the unit, at what its sites' deliveries come to."""
    need = network.demand.sum(axis=2) + 1e-12
    landed = thrift.landed * (1 - thrift.discount.max(axis=1, keepdims=True))
    mean = thrift.by_site(lambda figure: np.stack([figure[members].mean(axis=0) for members in groups]))
    return replace(
        mean,
        load=np.where(is_hub[..., None], mean.load, inf),
        landed=np.stack([np.average(landed[members], axis=0, weights=need[members]) for members in groups]),
        out_of_turn=mean.out_of_turn * is_hub,
    )


def _merged_legs(legs: Sequence[Leg], place: Indices, hubs: int) -> dict[Leg, Leg]:
    """For each leg, one average leg that stands for all like it between the same two places."""
    alike, number = defaultdict(list), place.tolist()
    for leg in legs:
        kind = leg.mode, leg.day, leg.arrives, leg.capacity_kg < inf, leg.capacity_m3 < inf, bool(leg.carries)
        alike[number[leg.origin], number[leg.destination], kind].append(leg)
    merged_legs: dict[Leg, Leg] = {}
    for group in alike.values():
        averaged = ("hours", "trip_cost", "capacity_kg", "capacity_m3", "round_minutes", "round_kg")
        hours, trip_cost, kg, m3, minutes, round_kg = (
            fmean(getattr(leg, name) for leg in group) for name in averaged
        )
        one = replace(
            moved(group[0], number),
            hours=hours,
            unit_cost=np.mean([leg.unit_cost for leg in group], axis=0),
            carries=tuple(sorted({item for leg in group for item in leg.carries})),
            trip_cost=trip_cost,
            capacity_kg=kg,
            capacity_m3=m3,
            trips=sum(leg.trips for leg in group),
            round_minutes=minutes,
            round_kg=round_kg,
            is_merged=number[group[0].destination] >= hubs and not group[0].schemes,
            room_kg=sum(leg.room_kg for leg in group),
            room_m3=sum(leg.room_m3 for leg in group),
        )
        merged_legs |= dict.fromkeys(group, one)
    return merged_legs


def _within_reach(network: Network, legs: dict[Leg, Leg]) -> dict[Leg, Leg]:
    """Limits a hub that reaches only some of a region's sites to what those sites use.

    Otherwise the whole region's goods could be set aside at that hub, and never reach the other sites.
    """
    reached: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    days: dict[tuple[int, int], set[int]] = defaultdict(set)
    for leg, one in legs.items():
        if leg.carries:
            reached[one.destination][one.origin].add(leg.destination)
            days[one.destination, one.origin].add(leg.day)
    pack, most = network.items.pack_size, {}
    for place, by_hub in reached.items():
        for hub, sites in by_hub.items():
            if len(sites) < max(map(len, by_hub.values())):
                a_day = network.demand[list(sites)].sum(axis=(0, 2)) / len(days[place, hub])
                most[place, hub] = np.ceil(a_day / pack) * pack
    limited = {one: replace(one, most_units=most.get((one.destination, one.origin))) for one in legs.values()}
    return {leg: limited[one] for leg, one in legs.items()}


def _part_filled(network: Network, pricing: Pricing, legs: dict[Leg, Leg]) -> dict[Leg, Leg]:
    """Prices a full vehicle for a region as the several deliveries that it stands for.

    Otherwise the hubs would spend the budget on one another, and leave the regions none.
    """
    loads = pricing.thrift.load.mean(axis=2) if pricing.thrift else network.demand.mean(axis=2)
    table, fills = LegTable(list(legs), network.items), defaultdict(list)
    for one, fill in zip(
        legs.values(), (table.vehicle_share * loads[table.destination]).sum(axis=1).tolist(), strict=True
    ):
        fills[one].append(min(1.0, fill) or 1.0)
    dearer = {
        one: replace(one, trip_cost=one.trip_cost / fmean(fill))
        for one, fill in fills.items()
        if one.is_merged
    }
    return {leg: dearer.get(one, one) for leg, one in legs.items()}


def _pooled_stock(network: Network, place: Indices) -> dict[tuple[int, Lot], float]:
    pooled: dict[tuple[int, Lot], float] = defaultdict(float)
    for (site, lot), quantity in network.stock.items():
        pooled[int(place[site]), lot] += quantity
    return dict(pooled)


def _since_turn(network: Network, pricing: Pricing) -> Indices:
    """[site, item, day]: how many days before it a site that takes turns must be sent that day's need."""
    since = np.zeros(network.demand.shape, int)
    if pricing.thrift:
        days, lag = np.arange(network.days), SupplyChain.of(network).lag[:, None]
        in_turn = np.take_along_axis(pricing.thrift.out_of_turn, (days - lag).clip(0), axis=1) == 0
        last = np.maximum.accumulate(np.where(in_turn & (days >= lag), days, -1), axis=1)
        since[:, ~network.items.durable] = np.where(last < 0, 0, days - last)[:, None]
    return since


def _pooled(steps: Steps, groups: Sequence[Indices], count: int, early: Indices | None = None) -> Steps:
    if not len(steps.widths):
        return steps
    shape, parts = (-1, 1, *steps.widths.shape[2:]), []
    for members in groups:
        own = steps.only(members, axis=1)
        own = own if early is None else _brought_forward(own, early[members])
        parts.append(merged(Steps(own.widths.reshape(shape), own.prices.reshape(shape)), count))
    return Steps(
        *(np.concatenate([getattr(part, name) for part in parts], axis=1) for name in ("widths", "prices"))
    )


def _brought_forward(steps: Steps, days: Indices) -> Steps:
    moved = Steps(steps.widths * (days == 0), steps.prices)
    for early in range(1, days.max(initial=0) + 1):
        moved += Steps(
            *(np.roll(part, -early, axis=3) for part in (steps.widths * (days == early), steps.prices))
        )
    return moved
