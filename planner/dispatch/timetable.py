"""The day's rounds by the minute: planning them, and planning again from a given minute."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import pandas as pd

from planner.dispatch.cargo import Cargo, Consignment, Quantities, pack, total
from planner.dispatch.catalogue import Catalogue
from planner.dispatch.fleet import Vehicle
from planner.dispatch.problem import Owed, Round, RoutingProblem
from planner.dispatch.schedule import solve
from planner.dispatch.settings import DispatchSettings
from planner.records import Solve


class Drop(NamedTuple):
    """One item unloaded at one stop."""

    stop: int
    site: str
    item: str
    quantity: float
    arrive_minute: float


class TimedRound(NamedTuple):
    """A row of `rounds` up to its weight, with its rows of `stops`."""

    vehicle: str
    round: int
    start_minute: float
    end_minute: float
    path: str
    centre: str
    load_kg: float
    drops: tuple[Drop, ...]


@dataclass(frozen=True)
class Timetable:
    rounds: Sequence[TimedRound]
    undelivered: Quantities
    solves: Sequence[Solve]


@dataclass(frozen=True)
class Dispatcher:
    """All that stays the same through the day."""

    pinned: Quantities
    free: Quantities
    items: pd.DataFrame
    catalogue: Catalogue
    settings: DispatchSettings
    gap: float

    def plan(
        self, fleet: Iterable[Vehicle], rounds: Sequence[TimedRound], minute: float, *, within_shift: bool
    ) -> Timetable:
        """Keeps those of the rounds that start before this minute, and plans the rest anew."""
        started = [trip for trip in rounds if trip.start_minute < minute]
        last = {trip.vehicle: trip for trip in sorted(started, key=lambda trip: trip.round)}
        back = {vehicle: trip.end_minute for vehicle, trip in last.items()}
        vehicles = [
            replace(vehicle, ready_minute=max(vehicle.ready_minute, minute, back.get(vehicle.name, 0.0)))
            for vehicle in fleet
            if vehicle.ready_minute < inf
        ]
        cargo = pack(self.pinned, self.free, carried(started), self.items, self.catalogue.roads)
        owed, stranded = self._within_reach(cargo, vehicles)
        problem = RoutingProblem(
            self.catalogue,
            self.settings.stop_minutes,
            [vehicle for vehicle in vehicles if any(centre == vehicle.centre for centre, _ in owed)],
            cargo.goods,
            owed,
            busy_until=max(back.values(), default=0.0),
        )
        solved = solve(problem, self.settings, self.gap, within_shift=within_shift)
        planned = [
            trip
            for vehicle, trips in zip(problem.vehicles, solved.schedule, strict=True)
            for trip in self._timed(
                vehicle, trips, last[vehicle.name].round if vehicle.name in last else 0, cargo
            )
        ]
        return Timetable(
            sorted([*started, *planned], key=lambda trip: (trip.vehicle, trip.round)),
            cargo.quantities(stranded, solved.left_over),
            solved.solves,
        )

    def _within_reach(self, cargo: Cargo, vehicles: Sequence[Vehicle]) -> tuple[Owed, Owed]:
        """What some vehicle can bring, and what none can."""
        owed: Owed = {}
        stranded: Owed = {}
        for (centre, hospital), load in cargo.owed.items():
            reached = self.catalogue.roads.connects(centre, hospital)
            fleet = [vehicle for vehicle in vehicles if reached and vehicle.centre == centre]
            for good, packs in load.items():
                side = owed if any(map(cargo.goods[good].fits, fleet)) else stranded
                side.setdefault((centre, hospital), {})[good] = packs
        return owed, stranded

    def _timed(
        self, vehicle: Vehicle, trips: Sequence[Round], done: int, cargo: Cargo
    ) -> Iterator[TimedRound]:
        roads, centre, minute = self.catalogue.roads, vehicle.centre, vehicle.ready_minute
        for number, trip in enumerate(trips, done + 1):
            start, here = minute, centre
            drops: list[Drop] = []
            for stop, (site, load) in enumerate(zip(trip.calls, trip.loads, strict=True), 1):
                minute += roads.minutes[here][site]
                unloaded = sorted(cargo.quantities({(centre, site): load}).items())
                drops += (Drop(stop, site, key.item, units, round(minute, 7)) for key, units in unloaded)
                minute, here = minute + self.settings.stop_minutes, site
            minute = round(minute + roads.minutes[here][centre], 7)
            path = roads.path(centre, trip.calls)
            yield TimedRound(vehicle.name, number, start, minute, path, centre, trip.kg, tuple(drops))


def carried(rounds: Iterable[TimedRound]) -> Quantities:
    return total(
        (Consignment(trip.centre, drop.site, drop.item), drop.quantity)
        for trip in rounds
        for drop in trip.drops
    )
