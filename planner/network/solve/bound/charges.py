"""The least that buying or moving a unit adds to priced shortage, with the price of the limits it uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.network.model.program import Key
from planner.network.policies.pricing import Pricing
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Network
from planner.records import Floats


@dataclass(frozen=True)
class Charges:
    carriage: Floats
    """[leg, item]."""
    purchase: Floats
    """[site, item, day]."""
    rent: float
    """What all of the limits are worth at those prices. A plan has them for nothing."""

    @classmethod
    def of(
        cls,
        network: Network,
        pricing: Pricing,
        legs: LegTable,
        chain: SupplyChain,
        prices: Mapping[Key, float],
    ) -> "Charges":
        names, dates, limits, rent = network.sites.names, network.dates, network.capacities, 0.0

        families = {key[0] for key in prices}

        def priced(family: str, subjects: Iterable[Key], limit: Floats) -> Floats:
            nonlocal rent
            if family not in families:
                return np.zeros_like(limit)
            price = np.array([prices.get((family, *subject), 0.0) for subject in subjects]).reshape(
                limit.shape
            )
            price[limit == np.inf] = 0
            rent += float(price[price > 0] @ limit[price > 0])
            return price

        def at_origin(family: str, limit: Floats) -> Floats:
            return priced(family, product(names, dates), limit)[legs.origin, legs.day]

        lanes = ((names[leg.origin], names[leg.destination], leg.mode, dates[leg.day]) for leg in legs.each)
        money = priced("transport_budget", product(dates), limits.transport_budget)[legs.day]
        vehicle = (
            priced("lane_fleet", lanes, legs.trips) + at_origin("site_fleet", limits.trips)
        ) * legs.has_vehicles
        share = _vehicle_share(network, legs)
        carriage = (vehicle + money * legs.trip_cost)[:, None] * share + money[:, None] * legs.unit_cost
        carriage += at_origin("throughput", limits.units)[:, None]
        carriage += (at_origin("last_mile", limits.kg_minutes) * legs.round_minutes)[
            :, None
        ] * legs.chargeable_kg
        budget = np.array(
            [np.inf if network.rules.purchase_budget is None else network.rules.purchase_budget]
        )
        purchase = priced("purchase_budget", [()], budget) * network.price

        if thrift := pricing.thrift:
            # Calls are at least the vehicles, and at least any mean of the items' parts of a delivery.
            usual = chain.are_usual(legs)
            loads = thrift.loads(legs, usual) * legs.carries
            wanted = chain.with_downstream(network.demand.sum(axis=2)) > 0
            worth = thrift.most_carriage * (wanted[legs.destination] & (loads > 0))
            of_a_delivery = worth / (worth * loads).sum(axis=1, keepdims=True).clip(1e-300)
            is_full = ((loads * share * (worth > 0)).sum(axis=1) >= 1) | legs.has_schemes
            trip = thrift.call(legs, usual)[:, None] * np.where(is_full[:, None], share, of_a_delivery)
            carriage += (trip + thrift.room(legs)) * legs.is_driven[
                :, None
            ] + legs.unit_cost * thrift.unit_rate
            purchase += thrift.purchase
        return cls(carriage, purchase, rent)


def _vehicle_share(network: Network, legs: LegTable) -> Floats:
    """[leg, item]: shares that add up to no more than the vehicles that any load needs."""
    items = network.items
    by_weight = legs.chargeable_kg / np.minimum(legs.capacity_kg, legs.round_kg)[:, None]
    by_volume = items.volume_m3 / legs.capacity_m3[:, None]
    share = np.where((by_weight @ items.typical >= by_volume @ items.typical)[:, None], by_weight, by_volume)
    for number in np.flatnonzero(legs.has_schemes).tolist():
        heaviest = max(load @ items.weight_kg for load in legs.each[number].schemes.values())
        share[number] = items.weight_kg / heaviest if heaviest else 0
    return share
