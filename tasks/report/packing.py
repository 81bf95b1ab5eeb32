"""Shares a lane's goods among its vehicles. A plan says only how many vehicles go."""

from collections.abc import Mapping, Sequence
from math import floor, inf

import numpy as np

Load = dict[str, float]
"""Units by item."""
CRUMB = 1e-6
"""Less than this is a solver's rounding, not goods."""
_SLIGHT = 1.01
"""A load this full is flagged on its sheet, but is not worth another vehicle."""


def by_scheme(goods: Load, schemes: Sequence[Load]) -> list[Load]:
    """Each vehicle takes its scheme, as far as the goods last. The last takes whatever is over."""
    left, loads = dict(goods), []
    for scheme in schemes[:-1]:
        loads.append({item: min(units, scheme.get(item, 0.0)) for item, units in left.items()})
        left = {item: units - loads[-1][item] for item, units in left.items()}
    return _without_crumbs([*loads, left])


def shared(
    goods: Load, vehicles: int, pack_size: Mapping[str, float], room: Mapping[str, Sequence[float]]
) -> list[Load]:
    """Even loads if they fit, or else tight ones. More than `vehicles` if whole packs leave no other way."""

    def fits(loads: list[Load]) -> bool:
        return all(fullness(load, room) <= _SLIGHT for load in loads)

    even = evenly(goods, vehicles, pack_size, room)
    packs = [{item: min(units, pack_size[item])} for item, units in goods.items()]
    if fits(even) or not fits(packs) or fullness(goods, room) > vehicles * _SLIGHT:
        return even
    tight = _tightly(goods, pack_size, room)
    with_more = (evenly(goods, count, pack_size, room) for count in range(vehicles + 1, len(tight) + 1))
    return next(filter(fits, with_more), tight)


def fullness(load: Load, room: Mapping[str, Sequence[float]]) -> float:
    """The part of a vehicle that it takes, by weight or by volume, whichever is more."""
    return max(sum(units * room[item][measure] for item, units in load.items()) for measure in (0, 1))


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


def _tightly(goods: Load, pack_size: Mapping[str, float], room: Mapping[str, Sequence[float]]) -> list[Load]:
    """Fills one vehicle after another, with the bulkiest packs first."""
    left, loads = dict(goods), list[Load]()
    while left := {item: units for item, units in left.items() if units > CRUMB}:
        load, free = Load(), np.ones(2)
        for item in sorted(left, key=lambda item: -max(room[item]) * pack_size[item]):
            takes, pack = np.array(room[item]), pack_size[item]
            most = min(
                ((space + CRUMB) / part for space, part in zip(free, takes, strict=True) if part), default=inf
            )
            packs = max(floor(min(most, left[item]) / pack), 0 if load else 1)
            load[item] = left[item] if left[item] <= most else min(left[item], packs * pack)
            left[item] -= load[item]
            free -= load[item] * takes
        loads.append(load)
    return _without_crumbs(loads)


def _without_crumbs(loads: list[Load]) -> list[Load]:
    kept = ({item: units for item, units in load.items() if units > CRUMB} for load in loads)
    return [load for load in kept if load]
