"""Many legs side by side, for arithmetic on all of them at once."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import inf
from operator import attrgetter

import numpy as np

from planner.network.problem.network import LAST_MILE, Flags, Items, Leg
from planner.records import Floats, Indices


class LegTable:
    """Every array is [leg] or [leg, item], and holds the figure of that name in `Leg`."""

    def __init__(self, legs: Sequence[Leg], items: Items) -> None:
        self.each, self._items = legs, items
        self.origin, self.destination, self.day, self.arrives = (
            self._of(name).astype(np.intp) for name in ("origin", "destination", "day", "arrives")
        )
        self.hours, self.trip_cost, self.trips = map(self._of, ("hours", "trip_cost", "trips"))
        self.capacity_kg, self.capacity_m3 = map(self._of, ("capacity_kg", "capacity_m3"))
        self.round_minutes, self.round_kg = map(self._of, ("round_minutes", "round_kg"))
        self.room_kg, self.room_m3 = map(self._of, ("room_kg", "room_m3"))
        self.is_merged = self._of("is_merged") > 0
        self.goes_anyway = (self.room_kg > 0) & (self.room_m3 > 0)
        self.is_last_mile = np.array([leg.mode == LAST_MILE for leg in legs], bool)
        self.has_schemes = np.array([bool(leg.schemes) for leg in legs], bool)
        self.has_vehicles = self.has_schemes | (self.capacity_kg < inf) | (self.capacity_m3 < inf)

    def _of(self, name: str) -> Floats:
        return np.fromiter(map(attrgetter(name), self.each), float, len(self.each))

    @cached_property
    def lane(self) -> Indices:
        """A number that the legs of one lane share, if they take equally long. No two share a day too."""
        numbers, seen, lanes = dict[object, int](), Counter[object](), []
        for leg in self.each:
            lane = leg.origin, leg.destination, leg.mode, leg.arrives - leg.day
            seen[lane, leg.day] += 1
            lanes.append(numbers.setdefault((lane, seen[lane, leg.day]), len(numbers)))
        return np.array(lanes, np.intp)

    @cached_property
    def unit_cost(self) -> Floats:
        return np.array([leg.unit_cost for leg in self.each]).reshape(len(self.each), len(self._items.names))

    @cached_property
    def carries(self) -> Flags:
        items, numbers = np.arange(len(self._items.names)), dict[tuple[int, ...], int]()
        kind = [numbers.setdefault(leg.carries, len(numbers)) for leg in self.each]
        flags = np.array([np.isin(items, carried) for carried in numbers], bool)
        return flags.reshape(len(numbers), len(items))[kind]

    @cached_property
    def is_driven(self) -> Flags:
        """Whether the plan may choose to send a vehicle on it."""
        return np.asarray(self.carries.any(axis=1) & (self.has_vehicles | self.is_last_mile))

    @cached_property
    def chargeable_kg(self) -> Floats:
        return np.maximum(self._items.weight_kg, self._items.volume_m3 * self._of("kg_per_m3")[:, None])

    @cached_property
    def vehicle_share(self) -> Floats:
        """The part of a vehicle that one unit fills, by weight or by volume."""
        by_weight = self.chargeable_kg / np.minimum(self.capacity_kg, self.round_kg)[:, None]
        return np.maximum(by_weight, self._items.volume_m3 / self.capacity_m3[:, None])
