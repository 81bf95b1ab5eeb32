"""The overview's legs. Each stands for all that are alike from one hub to one region."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from operator import attrgetter
from statistics import fmean

import numpy as np

from planner.network.policies.pricing import Pricing
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Leg, Network
from planner.records import Indices

_AVERAGED = attrgetter("hours", "trip_cost", "capacity_kg", "capacity_m3", "round_minutes", "round_kg")


def merged_legs(network: Network, pricing: Pricing, place: Indices, hubs: int) -> dict[Leg, Leg]:
    """For each leg out of a hub, the overview's. `place` is [site]: its number there, with the hubs first."""
    legs = _within_reach(
        network, _averaged([leg for leg in network.legs if place[leg.origin] < hubs], place, hubs)
    )
    return (
        _part_filled(network, pricing, legs)
        if np.isfinite(network.capacities.transport_budget).any()
        else legs
    )


def _averaged(legs: Sequence[Leg], place: Indices, hubs: int) -> dict[Leg, Leg]:
    alike, number = defaultdict(list), place.tolist()
    for leg in legs:
        kind = leg.mode, leg.day, leg.arrives, leg.capacity_kg < inf, leg.capacity_m3 < inf, bool(leg.carries)
        alike[number[leg.origin], number[leg.destination], kind].append(leg)
    merged: dict[Leg, Leg] = {}
    for group in alike.values():
        hours, trip_cost, kg, m3, minutes, round_kg = map(fmean, zip(*map(_AVERAGED, group), strict=True))
        one = replace(
            group[0].moved(number),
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
        merged |= dict.fromkeys(group, one)
    return merged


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
    limited = {
        one: replace(one, most_units=most[one.destination, one.origin])
        for one in set(legs.values())
        if (one.destination, one.origin) in most
    }
    return {leg: limited.get(one, one) for leg, one in legs.items()}


def _part_filled(network: Network, pricing: Pricing, legs: dict[Leg, Leg]) -> dict[Leg, Leg]:
    """Prices a full vehicle for a region as the several deliveries that it stands for.

    Otherwise the hubs would spend the budget on one another, and leave the regions none.
    """
    loads = pricing.thrift.load.mean(axis=2) if pricing.thrift else network.demand.mean(axis=2)
    table, fills = LegTable(list(legs), network.items), defaultdict(list)
    filled = (table.vehicle_share * loads[table.destination]).sum(axis=1)
    for one, fill in zip(legs.values(), filled.tolist(), strict=True):
        fills[one].append(min(1.0, fill) or 1.0)
    dearer = {
        one: replace(one, trip_cost=one.trip_cost / fmean(fill))
        for one, fill in fills.items()
        if one.is_merged
    }
    return {leg: dearer.get(one, one) for leg, one in legs.items()}
