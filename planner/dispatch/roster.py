"""A schedule being worked on: deliveries can be taken off their rounds and put back where they cost least."""

from collections.abc import Callable
from copy import copy
from math import inf

from planner.dispatch.problem import SLACK, Load, Owed, Round, RoutingProblem, minus, plus

LATE_PRICE = 3.0
"""A minute past the target counts as this many minutes of driving."""
STOP_PRICE = 0.01
"""Keeps a delivery from being split for nothing where stops take no time."""


class Roster:
    """Rounds by vehicle, with what is `loose`: owed, but on no round. No vehicle works past `last_minute`."""

    def __init__(self, problem: RoutingProblem, last_minute: float = inf) -> None:
        self.problem = problem
        self.last_minute = last_minute
        self.loose: Owed = {}
        self.rounds: list[tuple[Round, ...]] = [() for _ in problem.vehicles]
        self.busy = [0.0 for _ in problem.vehicles]
        self.ready = [vehicle.ready_minute for vehicle in problem.vehicles]
        self.capacity_kg = [vehicle.capacity_kg + SLACK for vehicle in problem.vehicles]
        self.capacity_m3 = [vehicle.capacity_m3 + SLACK for vehicle in problem.vehicles]

    def copy(self) -> "Roster":
        twin = copy(self)
        twin.loose, twin.rounds, twin.busy = dict(self.loose), list(self.rounds), list(self.busy)
        return twin

    def ends(self) -> list[float]:
        """When each vehicle is back; 0 for one that stays at home."""
        return [
            r + b if rounds else 0.0 for r, b, rounds in zip(self.ready, self.busy, self.rounds, strict=True)
        ]

    def assign(self, vehicle: int, rounds: tuple[Round, ...]) -> None:
        self.rounds[vehicle] = rounds
        self.busy[vehicle] = sum([trip.minutes for trip in rounds])

    def loosen(self, centre: str, hospital: str, load: Load) -> None:
        self.loose[centre, hospital] = plus(self.loose.get((centre, hospital), {}), load)

    def take_off(self, vehicle: int, trip: Round, first: int, last: int) -> None:
        """Loosens the deliveries of `trip.calls[first:last]`."""
        centre = self.problem.vehicles[vehicle].centre
        for hospital, load in zip(trip.calls[first:last], trip.loads[first:last], strict=True):
            self.loosen(centre, hospital, load)
        rounds = _without(self.rounds[vehicle], trip)
        if calls := trip.calls[:first] + trip.calls[last:]:
            loads = trip.loads[:first] + trip.loads[last:]
            kg, m3 = self.problem.size(*trip.loads[first:last])
            minutes = self.problem.round_minutes(centre, calls)
            rounds += (Round(calls, loads, trip.kg - kg, trip.m3 - m3, minutes),)
        self.assign(vehicle, rounds)

    def put_on(
        self,
        centre: str,
        hospital: str,
        load: Load,
        target: float,
        aversion: float,
        overlook: Callable[[], bool],
    ) -> None:
        """Puts a delivery on the cheapest rounds, in parts if need be, as far as the shift allows.

        The rest is loose. A round that takes a share of it costs its added minutes ÷ share ** `aversion`.
        """
        while load:
            place = self._cheapest_place(centre, hospital, load, target, aversion, overlook)
            if place is None:
                self.loosen(centre, hospital, load)
                return
            vehicle, trip, position = place
            part = self.problem.fill(self.problem.vehicles[vehicle], load, trip.kg, trip.m3)
            calls, loads = trip.calls, list(trip.loads)
            if hospital in calls:
                loads[position] = plus(loads[position], part)
            else:
                calls = (*calls[:position], hospital, *calls[position:])
                loads.insert(position, part)
            (kg, m3), minutes = self.problem.size(part), self.problem.round_minutes(centre, calls)
            fuller = Round(calls, tuple(loads), trip.kg + kg, trip.m3 + m3, minutes)
            self.assign(vehicle, (*_without(self.rounds[vehicle], trip), fuller))
            load = minus(load, part)

    def _cheapest_place(
        self,
        centre: str,
        hospital: str,
        load: Load,
        target: float,
        aversion: float,
        overlook: Callable[[], bool],
    ) -> tuple[int, Round, int] | None:
        """The search spends most of its time here, so the loops are written out."""
        problem = self.problem
        minutes, stop = problem.roads.minutes, problem.stop_minutes
        onward = minutes[hospital]
        kg, m3 = problem.size(load)
        lightest = min([problem.goods[good].pack_kg for good in load])
        smallest = m3 and min([problem.goods[good].pack_m3 for good in load])
        cold_goods = len(problem.cold_goods.intersection(load))
        best, least = None, inf
        for vehicle in problem.fleets[centre]:
            rounds, carrier = self.rounds[vehicle], problem.vehicles[vehicle]
            if cold_goods == len(load) and not carrier.cold:
                continue
            capacity_kg, capacity_m3 = self.capacity_kg[vehicle], self.capacity_m3[vehicle]
            # Where cold goods have to stay behind, the hospital needs a second call.
            fewest_parts = 2.0 if cold_goods and not carrier.cold else 1.0
            end = self.ready[vehicle] + self.busy[vehicle]
            already_late = end - target if rounds and end > target else 0.0
            for trip in (*rounds, _NEW_ROUND):
                room_kg, room_m3 = capacity_kg - trip.kg, capacity_m3 - trip.m3
                if room_kg < lightest or room_m3 < smallest:
                    continue
                calls = trip.calls
                if hospital in calls:
                    position, added, cost = calls.index(hospital), 0.0, 0.0
                else:
                    position, added, here = 0, inf, minutes[centre]
                    for n, following in enumerate((*calls, centre)):
                        detour = here[hospital] + onward[following] - here[following]
                        if detour < added:
                            position, added = n, detour
                        here = minutes[following]
                    added += stop
                    cost = added + STOP_PRICE
                    if end + added > target:
                        cost += LATE_PRICE * (end + added - target - already_late)
                if cost >= least or end + added > self.last_minute + SLACK:
                    continue
                parts = kg / room_kg if 0 < room_kg * fewest_parts < kg else fewest_parts
                if 0 < room_m3 * parts < m3:
                    parts = m3 / room_m3
                cost *= parts**aversion
                if cost >= least or (best and overlook()):
                    continue
                # The lightest pack may be cold or bulky, and the smallest heavy.
                if (fewest_parts == 1 and m3 <= room_m3) or problem.fill(carrier, load, trip.kg, trip.m3):
                    best, least = (vehicle, trip, position), cost
        return best

    def level(self, centre: str, target: float) -> None:
        """Hands over or swaps whole rounds while that brings the centre's last vehicle home sooner."""
        fleet, ready, busy = self.problem.fleets[centre], self.ready, self.busy
        holds, vehicles = self.problem.holds, self.problem.vehicles
        while working := [vehicle for vehicle in fleet if self.rounds[vehicle]]:
            end, late = max([(ready[vehicle] + busy[vehicle], vehicle) for vehicle in working])
            if end <= target:
                return
            best, soonest = None, end - SLACK
            for other in fleet:
                other_end = ready[other] + busy[other]
                for given in self.rounds[late]:
                    if given.kg > self.capacity_kg[other]:
                        continue
                    for taken in (*self.rounds[other], _NEW_ROUND):
                        moved = given.minutes - taken.minutes
                        sooner = end - moved < soonest > other_end + moved
                        if sooner and holds(vehicles[late], taken) and holds(vehicles[other], given):
                            best, soonest = (other, given, taken), max(end - moved, other_end + moved)
            if best is None:
                return
            other, given, taken = best
            self.assign(other, (*_without(self.rounds[other], taken), given))
            self.assign(late, _without(self.rounds[late], given) + ((taken,) if taken.calls else ()))


_NEW_ROUND = Round((), (), 0.0, 0.0, 0.0)


def _without(rounds: tuple[Round, ...], trip: Round) -> tuple[Round, ...]:
    return tuple([other for other in rounds if other is not trip])
