"""Integer programs that prove or improve a schedule for a few hospitals.

Counting how often each vehicle drives each tour, with cargo that pours like sand, is a small program and
gives a bound. If whole packs then fit on those rounds, the bound is met. If not, and the case is tiny, a
larger program chooses rounds and packs together.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import gcd, inf
from typing import Literal, NamedTuple

from planner.dispatch.catalogue import Calls
from planner.dispatch.measures import Measure, measures
from planner.dispatch.problem import SLACK, Round, RoutingProblem, Schedule, shared
from planner.dispatch.program import IntegerProgram
from planner.dispatch.sourcing import add_flows, keep_totals, read_loads

Goal = Literal["finish", "minutes"]

MOST_TOURS = 800
"""The most pairs of a vehicle and a set of hospitals for which the programs are tried."""
MOST_ROUNDS_TO_PACK = 200
"""The most possible rounds among which rounds and packs are chosen together."""
BIG_PACKS = 8
"""A pack is big if the largest vehicle holds no more than this many."""
MOST_NODES = 2000
"""The effort spent on each program, unless a gap of zero asks for proof."""


class Tour(NamedTuple):
    vehicle: int
    calls: Calls
    minutes: float


@dataclass(frozen=True)
class Proved:
    schedule: Schedule
    bound: float


def is_small(problem: RoutingProblem) -> bool:
    return sum(2 ** len(problem.customers[vehicle.centre]) for vehicle in problem.vehicles) <= MOST_TOURS


def improve(problem: RoutingProblem, known: Schedule, goal: Goal, gap: float, deadline: float) -> Proved:
    """A schedule no worse than the known one, and a bound on the goal among those that finish no later."""
    aim = _Aim(problem, goal, problem.score(known)[0], gap, deadline)
    tours = dict(_possible_tours(problem, aim.latest))
    counted, bound = _count_rounds(aim, tours)
    packed = _pack_rounds(aim, counted, optional=False)[0] if counted else None
    if counted and packed is None and sum(tours.values()) <= MOST_ROUNDS_TO_PACK:
        packed, tighter = _pack_rounds(aim, tours, optional=True)
        bound = max(bound, tighter)
    best = min(known, packed or known, key=problem.score)
    return Proved(best, max(bound, 0.0))


@dataclass(frozen=True)
class _Aim:
    problem: RoutingProblem
    goal: Goal
    latest: float
    """The known schedule's finish, which no vehicle may pass."""
    gap: float
    deadline: float

    def solve(
        self, program: IntegerProgram, driven: Sequence[tuple[Tour, int]]
    ) -> tuple[list[float] | None, float]:
        """Minimises the goal, given the variables that say how often each tour is driven."""
        problem = self.problem
        times = [
            problem.busy_until,
            *(v.ready_minute for v in problem.vehicles),
            *(t.minutes for t, _ in driven),
        ]
        finish = program.variable(self.latest + SLACK, whole=all(time == int(time) for time in times))
        program.require({finish: 1.0}, at_least=problem.busy_until)
        for number, vehicle in enumerate(problem.vehicles):
            busy = {count: tour.minutes for tour, count in driven if tour.vehicle == number}
            # A vehicle that joins late holds up the finish only if it is used.
            used = program.variable(1, whole=True)
            most = sum(program.upper(count) for count in busy)
            program.require({**dict.fromkeys(busy, 1.0), used: -most}, at_most=0)
            program.require({**busy, used: vehicle.ready_minute - self.latest - SLACK}, at_most=0)
            program.require({**busy, used: vehicle.ready_minute, finish: -1.0}, at_most=0)
        cost = {finish: 1.0} if self.goal == "finish" else {count: tour.minutes for tour, count in driven}
        answer = program.minimise(cost, self.deadline, self.gap, MOST_NODES if self.gap else None)
        # The known schedule is a solution, so a claim that there is none proves nothing.
        return answer.values, answer.bound if answer.bound < inf else -inf


def _subsets(hospitals: Sequence[str]) -> Iterator[Calls]:
    for size in range(len(hospitals), 0, -1):
        yield from combinations(hospitals, size)


def _possible_tours(problem: RoutingProblem, latest: float) -> Iterator[tuple[Tour, int]]:
    """Each tour that a vehicle could drive by then, and how often, unless a larger tour is as quick."""
    for centre, hospitals in problem.customers.items():
        minutes: dict[frozenset[str], float] = {}
        for chosen in _subsets(hospitals):
            calls = problem.catalogue.tour(centre, chosen)
            time = minutes[frozenset(chosen)] = problem.round_minutes(centre, calls)
            if any(minutes[frozenset((*chosen, h))] <= time for h in hospitals if h not in chosen):
                continue
            packs = min(
                sum(problem.held[centre].values()), sum(sum(problem.wanted[h].values()) for h in calls)
            )
            for number in problem.fleets[centre]:
                spare = latest + SLACK - problem.vehicles[number].ready_minute
                if spare >= time:
                    yield Tour(number, calls, time), min(packs, int(spare / time)) if time else packs


def _payload(problem: RoutingProblem, measure: Measure, vehicle: int) -> float:
    """The vehicle's capacity, less what no mix of its centre's packs can use."""
    capacity = measure.capacity[vehicle] + SLACK
    packs = [measure.pack[good] for good in problem.held[problem.vehicles[vehicle].centre]]
    thousandths = [size * 1000 for size in packs if 0 < size <= capacity]
    if any(abs(size - round(size)) > 1e-9 * size for size in thousandths):
        return capacity
    step = gcd(*map(round, thousandths)) / 1000
    return int(capacity / step) * step if step else 0.0


def _room(problem: RoutingProblem, centre: str) -> Iterator[tuple[dict[int, float], dict[int, float]]]:
    """What each vehicle holds and each pack takes: by each measure, and in places for its big packs."""
    for measure in measures(problem):
        holds = {vehicle: _payload(problem, measure, vehicle) for vehicle in problem.fleets[centre]}
        takes = {good: measure.pack[good] for good in problem.held[centre]}
        full = max(holds.values()) or 1.0  # Keeps the coefficients near one.
        yield {n: size / full for n, size in holds.items()}, {n: size / full for n, size in takes.items()}
        for place in sorted({size for size in takes.values() if size * BIG_PACKS >= full})[-3:]:
            yield (
                {vehicle: (size + 2 * SLACK) // place for vehicle, size in holds.items()},
                {good: size // place for good, size in takes.items()},
            )


def _count_rounds(aim: _Aim, tours: Mapping[Tour, int]) -> tuple[Counter[Tour], float]:
    """How often to drive each tour. Sand fits if every set of hospitals is passed by room enough for it."""
    problem, program = aim.problem, IntegerProgram()
    counts = {tour: program.variable(most, whole=True) for tour, most in tours.items()}
    flows = add_flows(program, problem)
    for centre, hospitals in problem.customers.items():
        ours = {tour: count for tour, count in counts.items() if tour.vehicle in problem.fleets[centre]}
        for (holds, takes), chosen in product(_room(problem, centre), _subsets(hospitals)):
            room = {count: holds[tour.vehicle] for tour, count in ours.items() if {*chosen} & {*tour.calls}}
            cargo = {packs: -takes[good] for h in chosen for good, packs in flows[centre, h].items()}
            program.require(room | cargo, at_least=0)
        # However light a good is, a vehicle that can carry it has to call.
        for hospital in hospitals:
            calling = {
                n: problem.vehicles[tour.vehicle] for tour, n in ours.items() if hospital in tour.calls
            }
            for good, most in shared(problem.held[centre], problem.wanted[hospital]).items():
                able = {n: most for n, vehicle in calling.items() if problem.goods[good].fits(vehicle)}
                program.require({**able, flows[centre, hospital][good]: -1}, at_least=0)
    values, bound = aim.solve(program, list(counts.items()))
    return +Counter({tour: round(values[n]) for tour, n in counts.items()} if values else {}), bound


def _pack_rounds(aim: _Aim, tours: Mapping[Tour, int], *, optional: bool) -> tuple[Schedule | None, float]:
    """Whole packs for these rounds. If they are optional, it also chooses among them."""
    problem, program = aim.problem, IntegerProgram()
    driven: list[tuple[Tour, int]] = []
    cargo = []
    limits = list(measures(problem))
    for tour, copies in tours.items():
        vehicle = problem.vehicles[tour.vehicle]
        for copy in range(copies):
            goes = program.variable(1, whole=True)
            if not optional:
                program.require({goes: 1.0}, at_least=1)
            elif copy:
                program.require({goes: 1.0, driven[-1][1]: -1.0}, at_most=0)
            drops: dict[str, dict[int, int]] = {hospital: {} for hospital in tour.calls}
            for hospital in tour.calls:
                for good, most in shared(problem.held[vehicle.centre], problem.wanted[hospital]).items():
                    if problem.goods[good].fits(vehicle):
                        packs = drops[hospital][good] = program.variable(most, whole=True)
                        program.require({packs: 1.0, goes: -most}, at_most=0)
            for measure in limits:
                sizes = {n: measure.pack[good] for drop in drops.values() for good, n in drop.items()}
                program.require({goes: -_payload(problem, measure, tour.vehicle), **sizes}, at_most=0)
            driven.append((tour, goes))
            cargo.append((tour.vehicle, drops))
    keep_totals(
        program,
        problem,
        (((problem.vehicles[n].centre, h), packs) for n, drops in cargo for h, packs in drops.items()),
    )
    values, bound = aim.solve(program, driven)
    if values is None:
        return None, bound
    schedule: list[tuple[Round, ...]] = [() for _ in problem.vehicles]
    for number, drops in cargo:
        if loads := read_loads(drops, values):
            trip = problem.round(problem.vehicles[number].centre, loads)
            if not problem.holds(problem.vehicles[number], trip):
                return None, bound  # It fitted only within the solver's tolerance.
            schedule[number] += (trip,)
    return schedule, bound
