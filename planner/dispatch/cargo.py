"""Turns quantities of items into whole packs of goods, and back."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from planner.dispatch.problem import Good, Owed
from planner.dispatch.roads import RoadMap
from planner.errors import Refused

CRUMB = 1e-6
"""Units so few that they are rounding error."""


class Consignment(NamedTuple):
    origin: str
    destination: str
    item: str


Quantities = dict[Consignment, float]


def total(quantities: Iterable[tuple[Consignment, float]]) -> Quantities:
    totals: Quantities = {}
    for key, quantity in quantities:
        totals[key] = totals.get(key, 0.0) + quantity
    return totals


@dataclass(frozen=True)
class Cargo:
    goods: list[Good]
    owed: Owed

    def quantities(self, *parts: Owed) -> Quantities:
        """The units of each item that these packs make."""
        return total(
            (Consignment(*ends, self.goods[good].item), packs * self.goods[good].pack_units)
            for owed in parts
            for ends, load in owed.items()
            for good, packs in load.items()
        )


def pack(
    pinned: Quantities, free: Quantities, gone: Quantities, items: pd.DataFrame, roads: RoadMap
) -> Cargo:
    """The packs still to deliver, once what is `gone` on rounds already started is taken away."""
    size = dict(zip(items["item"], items["pack_size"], strict=True))
    unit_kg = dict(zip(items["item"], items["weight_kg"], strict=True))
    unit_m3 = dict(zip(items["item"], items["volume_m3"], strict=True))
    cold = set(items["item"][items["cold"]])
    fixed, odd_units, movable = _still_to_go(pinned, free, gone, size)
    receivers = {(key.destination, key.item) for key in +movable}
    districts = {
        origin: next((site for site in roads.minutes if roads.connects(site, origin)), origin)
        for origin in {key.origin for key in movable}
    }
    numbers: dict[tuple[Consignment | str, Good], int] = {}
    owed: Owed = {}
    # Heavy packs get the low numbers, and so are loaded first.
    for key in sorted(movable, key=lambda key: -size[key.item] * unit_kg[key.item]):
        # Centres that roads connect may swap hospitals, unless a site could then come to serve itself.
        swapped_within = key if (key.origin, key.item) in receivers else districts[key.origin]
        for scope, units, packs, is_pinned in (
            (key, size[key.item], fixed[key], True),
            (key, odd_units.get(key, 0.0), int(key in odd_units), True),
            (swapped_within, size[key.item], movable[key], False),
        ):
            if packs:
                kg, m3 = units * unit_kg[key.item], units * unit_m3[key.item]
                good = Good(key.item, units, kg, m3, key.item in cold, is_pinned)
                number = numbers.setdefault((scope, good), len(numbers))
                owed.setdefault((key.origin, key.destination), {})[number] = packs
    return Cargo([good for _, good in numbers], owed)


def _still_to_go(
    pinned: Quantities, free: Quantities, gone: Quantities, size: Mapping[str, float]
) -> tuple[Counter[Consignment], Quantities, Counter[Consignment]]:
    """Pinned packs, odd units and free packs. What is gone counts against the pinned first."""
    fixed: Counter[Consignment] = Counter()
    movable: Counter[Consignment] = Counter()
    odd_units = {}
    for key in sorted({*pinned, *free, *gone}):
        whole, odd = _whole_packs(pinned.get(key, 0.0) + free.get(key, 0.0), size[key.item])
        whole_free, _ = _whole_packs(free.get(key, 0.0), size[key.item])
        whole_gone, odd_gone = _whole_packs(gone.get(key, 0.0), size[key.item])
        if odd_gone and abs(odd_gone - odd) > CRUMB:
            raise _mismatch(key)
        if odd and not odd_gone:
            odd_units[key] = odd
        fixed[key] = max(0, whole - whole_free - whole_gone)
        movable[key] = whole - whole_gone - fixed[key]
    _repay(movable)
    return fixed, odd_units, movable


def _whole_packs(quantity: float, size: float) -> tuple[int, float]:
    """The whole packs in a quantity, and the units beyond them, which travel as one smaller pack."""
    packs = int((quantity + CRUMB) / size)
    odd = quantity - packs * size
    return packs, odd if odd > CRUMB else 0.0


def _repay(packs: Counter[Consignment]) -> None:
    """Where a centre has served another's hospital, the other centre takes over one of its own."""
    for key in list(-packs):
        while packs[key] < 0:
            same_item = [other for other in +packs if other.item == key.item]
            ours = next((other for other in same_item if other.origin == key.origin), None)
            theirs = next((other for other in same_item if other.destination == key.destination), None)
            if ours is None or theirs is None:
                raise _mismatch(key)
            swapped = min(-packs[key], packs[ours], packs[theirs])
            packs.subtract({ours: swapped, theirs: swapped})
            packs.update({key: swapped, Consignment(theirs.origin, ours.destination, key.item): swapped})


def _mismatch(key: Consignment) -> Refused:
    return Refused(
        f"The rounds already started carry {key.item} from {key.origin} to {key.destination} that today's "
        "deliveries do not include. Replan from the version that those rounds belong to."
    )
