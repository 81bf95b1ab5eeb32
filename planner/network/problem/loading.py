"""How many vehicles a load needs on a leg without schemes."""

from math import ceil, inf

import numpy as np

from planner.network.problem.network import Leg, Network
from planner.records import Floats


def vehicle_share(network: Network, leg: Leg) -> Floats:
    """[item]: the part of a vehicle that one unit fills, by weight or by volume."""
    if leg.round_kg < inf:
        return network.items.chargeable_kg(leg) / leg.round_kg
    return np.maximum(network.items.weight_kg / leg.capacity_kg, network.items.volume_m3 / leg.capacity_m3)


def vehicles_needed(network: Network, leg: Leg, load: Floats) -> float:
    """For this many units of each item."""
    items = network.items
    kg = (float(load @ items.chargeable_kg(leg)) - leg.room_kg) / min(leg.capacity_kg, leg.round_kg)
    m3 = (float(load @ items.volume_m3) - leg.room_m3) / leg.capacity_m3
    share = max(0.0, kg, m3)
    if network.is_whole and not leg.is_merged:
        return float(max(ceil(share - 1e-6), load.any() and not (leg.room_kg and leg.room_m3)))
    return share or float((load / network.in_existence.clip(1e-9)).max()) * (not leg.room_kg)
