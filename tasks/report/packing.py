"""Shares a lane's goods among its vehicles. A plan says only how many vehicles go."""

from collections.abc import Mapping, Sequence
from math import floor

import numpy as np

Load = dict[str, float]
"""Units by item."""
CRUMB = 1e-6
"""Less than this is a solver's rounding, not goods."""


def by_scheme(goods: Load, schemes: Sequence[Load]) -> list[Load]:
    """Each vehicle takes its scheme, as far as the goods last. The last takes whatever is over."""
    left, loads = dict(goods), []
    for scheme in schemes[:-1]:
        loads.append({item: min(units, scheme.get(item, 0.0)) for item, units in left.items()})
        left = {item: units - loads[-1][item] for item, units in left.items()}
    return _without_crumbs([*loads, left])


def evenly(
    goods: Load, vehicles: int, pack_size: Mapping[str, float], room: Mapping[str, Sequence[float]]
) -> list[Load]:
    """In whole packs, the bulkiest first, each to the vehicle that has most room for it.

    `room` is the part of a vehicle's weight and of its volume that one unit takes.
    """
    if vehicles <= 1:
        return [goods]
    loads: list[Load] = [dict.fromkeys(goods, 0.0) for _ in range(vehicles)]
    filled = np.zeros((vehicles, 2))
    for item in sorted(goods, key=lambda item: -max(room[item]) * pack_size[item]):
        left, takes = goods[item], np.array(room[item])
        while left > CRUMB:
            # Many packs at a time at first, and single ones at the end, which level the loads.
            packs = max(1, floor(left / pack_size[item] / (4 * vehicles)))
            units, emptiest = min(left, packs * pack_size[item]), int((filled @ takes).argmin())
            loads[emptiest][item] += units
            filled[emptiest] += units * takes
            left -= units
    return _without_crumbs(loads)


def _without_crumbs(loads: list[Load]) -> list[Load]:
    kept = ({item: units for item, units in load.items() if units > CRUMB} for load in loads)
    return [load for load in kept if load]
