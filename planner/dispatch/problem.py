"""The scheduling problem that every method is given, and the form of its answers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planner.dispatch.catalogue import Calls, Catalogue
from planner.dispatch.fleet import Vehicle
from planner.dispatch.roads import RoadMap

SLACK = 1e-7
"""Kilograms, cubic metres or minutes of rounding error that break no limit."""

Load = dict[int, int]
"""Packs of each good, by the good's number. A load is never changed once it is on a round."""
Owed = dict[tuple[str, str], Load]
"""What each centre is to bring to each hospital."""


@dataclass(frozen=True)
class Good:
    """Interchangeable packs: any centre that has them may serve any hospital that wants them."""

    item: str
    pack_units: float
    pack_kg: float
    pack_m3: float
    cold: bool
    pinned: bool

    def fits(self, vehicle: Vehicle) -> bool:
        """Whether the empty vehicle can carry one pack."""
        return (
            self.pack_kg <= vehicle.capacity_kg + SLACK
            and self.pack_m3 <= vehicle.capacity_m3 + SLACK
            and (vehicle.cold or not self.cold)
        )


class Round(NamedTuple):
    """One trip from a centre and back. It is a tuple because the search makes millions."""

    calls: Calls
    loads: tuple[Load, ...]
    kg: float
    m3: float
    minutes: float


Schedule = Sequence[tuple[Round, ...]]
"""The rounds of each of the problem's vehicles, driven back to back."""


@dataclass(frozen=True)
class RoutingProblem:
    """Deliver what is owed as early as possible, then in the fewest minutes. Only each site's totals bind."""

    catalogue: Catalogue
    stop_minutes: float
    vehicles: Sequence[Vehicle]
    goods: Sequence[Good]
    owed: Owed
    busy_until: float = 0.0
    """When the rounds already under way end. Nothing is gained by finishing the rest before then."""

    @property
    def roads(self) -> RoadMap:
        return self.catalogue.roads

    @cached_property
    def held(self) -> dict[str, Load]:
        """What each centre sends in all."""
        return _totals((centre, load) for (centre, _), load in self.owed.items())

    @cached_property
    def wanted(self) -> dict[str, Load]:
        """What each hospital gets in all."""
        return _totals((hospital, load) for (_, hospital), load in self.owed.items())

    @cached_property
    def fleets(self) -> dict[str, list[int]]:
        """The numbers of each centre's vehicles."""
        return {c: [n for n, vehicle in enumerate(self.vehicles) if vehicle.centre == c] for c in self.held}

    @cached_property
    def customers(self) -> dict[str, list[str]]:
        """The hospitals that want something that each centre has."""
        return {
            centre: [hospital for hospital, wanted in self.wanted.items() if held.keys() & wanted.keys()]
            for centre, held in self.held.items()
        }

    @cached_property
    def cold_goods(self) -> frozenset[int]:
        return frozenset(number for number, good in enumerate(self.goods) if good.cold)

    def size(self, *loads: Mapping[int, int]) -> tuple[float, float]:
        """Kilograms and cubic metres."""
        kg = m3 = 0.0
        for load in loads:
            for number, packs in load.items():
                good = self.goods[number]
                kg += good.pack_kg * packs
                m3 += good.pack_m3 * packs
        return kg, m3

    def cold_part(self, load: Load) -> Load:
        return {good: packs for good, packs in load.items() if good in self.cold_goods}

    def allowed(self, vehicle: Vehicle, load: Load) -> Load:
        """The load without its cold goods, unless the vehicle is cold."""
        return load if vehicle.cold or not self.cold_goods else minus(load, self.cold_part(load))

    def holds(self, vehicle: Vehicle, trip: Round) -> bool:
        return (
            trip.kg <= vehicle.capacity_kg + 2 * SLACK
            and trip.m3 <= vehicle.capacity_m3 + 2 * SLACK
            and (vehicle.cold or all(map(self.cold_goods.isdisjoint, trip.loads)))
        )

    def round_minutes(self, centre: str, calls: Calls) -> float:
        return self.roads.tour_minutes(centre, calls) + self.stop_minutes * len(calls)

    def round(self, centre: str, drops: Mapping[str, Load]) -> Round:
        """The quickest round that makes these drops."""
        calls = self.catalogue.tour(centre, tuple(drops))
        loads = tuple(drops[hospital] for hospital in calls)
        return Round(calls, loads, *self.size(*loads), self.round_minutes(centre, calls))

    def fill(self, vehicle: Vehicle, offered: Load, kg: float = 0.0, m3: float = 0.0) -> Load:
        """As many of the offered packs as the vehicle takes on top of this much, in the order offered."""
        offered = self.allowed(vehicle, offered)
        room_kg, room_m3 = vehicle.capacity_kg + 2 * SLACK - kg, vehicle.capacity_m3 + 2 * SLACK - m3
        offered_kg, offered_m3 = self.size(offered)
        if offered_kg <= room_kg and offered_m3 <= room_m3:
            return offered
        taken: Load = {}
        if offered_kg > room_kg > 0 and offered_m3 > room_m3 > 0:
            # A like share of each good mixes the dense with the bulky, which takes fewest rounds.
            share = min(room_kg / offered_kg, room_m3 / offered_m3)
            taken = {good: part for good, packs in offered.items() if (part := int(packs * share))}
            kg, m3 = self.size(taken)
            offered, room_kg, room_m3 = minus(offered, taken), room_kg - kg, room_m3 - m3
        for number, packs in offered.items():
            good = self.goods[number]
            by_weight = room_kg / good.pack_kg if good.pack_kg else packs
            fit = int(min(packs, by_weight, room_m3 / good.pack_m3 if good.pack_m3 else packs))
            if fit > 0:
                taken[number] = taken.get(number, 0) + fit
                room_kg, room_m3 = room_kg - fit * good.pack_kg, room_m3 - fit * good.pack_m3
        return taken

    def score(self, schedule: Schedule) -> tuple[float, float]:
        """When the last vehicle is back, and the minutes spent on all rounds. Less is better."""
        busy = [sum(trip.minutes for trip in rounds) for rounds in schedule]
        ends = [
            v.ready_minute + b for v, b, rounds in zip(self.vehicles, busy, schedule, strict=True) if rounds
        ]
        return round(max([self.busy_until, *ends]), 7), round(sum(busy), 7)


def plus(load: Mapping[int, int], more: Mapping[int, int]) -> Load:
    return {**load, **{good: load.get(good, 0) + packs for good, packs in more.items()}}


def minus(load: Mapping[int, int], less: Mapping[int, int]) -> Load:
    return {good: left for good, packs in load.items() if (left := packs - less.get(good, 0))}


def shared(load: Mapping[int, int], other: Mapping[int, int]) -> Load:
    """The packs that both loads contain."""
    return {good: min(packs, other[good]) for good, packs in load.items() if good in other}


def _totals(loads: Iterable[tuple[str, Load]]) -> dict[str, Load]:
    totals: dict[str, Load] = {}
    for site, load in loads:
        totals[site] = plus(totals.get(site, {}), load)
    return dict(sorted(totals.items()))
