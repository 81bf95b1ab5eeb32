"""The scheduling problem that every method is given, and the form of its answers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planner.dispatch.catalogue import Calls, Catalogue
from planner.dispatch.fleet import Vehicle
from planner.dispatch.roads import RoadMap

SLACK = 1e-7
"""Kilograms or minutes of rounding error that break no limit."""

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
    pinned: bool


class Round(NamedTuple):
    """One trip from a centre and back. It is a tuple because the search makes millions."""

    calls: Calls
    loads: tuple[Load, ...]
    kg: float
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

    def kg(self, load: Mapping[int, int]) -> float:
        return sum([self.goods[good].pack_kg * packs for good, packs in load.items()])

    def round_minutes(self, centre: str, calls: Calls) -> float:
        return self.roads.tour_minutes(centre, calls) + self.stop_minutes * len(calls)

    def round(self, centre: str, drops: Mapping[str, Load]) -> Round:
        """The quickest round that makes these drops."""
        calls = self.catalogue.tour(centre, tuple(drops))
        loads = tuple(drops[hospital] for hospital in calls)
        return Round(calls, loads, sum(map(self.kg, loads)), self.round_minutes(centre, calls))

    def fill(self, offered: Mapping[int, int], room_kg: float) -> Load:
        """As many of the offered packs as fit, taken in the order offered."""
        taken = {}
        for good, packs in offered.items():
            pack_kg = self.goods[good].pack_kg
            fit = min(packs, int((room_kg + SLACK) / pack_kg)) if pack_kg else packs
            if fit > 0:
                taken[good] = fit
                room_kg -= fit * pack_kg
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
