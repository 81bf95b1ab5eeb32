"""Liu, Bai and Wu's multiple dynamic programme: every round leaves full, for as few hospitals as possible."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, combinations, islice
from math import inf

from planner.dispatch.problem import SLACK, Load, Round, RoutingProblem, Schedule, minus, shared

MOST_STATES = 20_000
MOST_CHOICES = 20
"""The most sets of hospitals tried for one round, those that want most and then the nearest first."""


@dataclass(frozen=True)
class _State:
    held: dict[str, Load]
    wanted: dict[str, Load]
    schedule: Schedule


def full_loads(problem: RoutingProblem, deadline: float) -> tuple[Schedule, bool]:
    """The best such schedule, and whether the clock stopped the look for it. One phase is one round."""
    start = _State(problem.held, problem.wanted, [() for _ in problem.vehicles])
    best, best_score = start.schedule, (inf, inf)
    seen: set[int] = set()
    phases = [iter([start])]
    while phases and (best_score[0] == inf or len(seen) < MOST_STATES):
        if best_score[0] < inf and time.monotonic() > deadline:
            return best, True
        state = next(phases[-1], None)
        if state is None:
            phases.pop()
        elif (score := problem.score(state.schedule)) < best_score and (key := _key(state)) not in seen:
            seen.add(key)
            if any(state.wanted.values()):
                phases.append(_next_states(problem, state))
            else:
                best, best_score = state.schedule, score
    return best, False


def _key(state: _State) -> int:
    """States with the same goods left and the same minutes driven have the same future."""
    left = (tuple(load.items()) for load in (*state.held.values(), *state.wanted.values()))
    return hash((*left, *(sum(trip.minutes for trip in rounds) for rounds in state.schedule)))


def _next_states(problem: RoutingProblem, state: _State) -> Iterator[_State]:
    """Tries the vehicle that is free first, and its quickest round, before the others."""
    free_at = [
        vehicle.ready_minute + sum(trip.minutes for trip in rounds)
        for vehicle, rounds in zip(problem.vehicles, state.schedule, strict=True)
    ]
    for number in sorted(range(len(free_at)), key=free_at.__getitem__):
        centre = problem.vehicles[number].centre
        for trip in sorted(_full_rounds(problem, state, number), key=lambda trip: trip.minutes):
            held, wanted, schedule = dict(state.held), dict(state.wanted), list(state.schedule)
            for hospital, load in zip(trip.calls, trip.loads, strict=True):
                held[centre], wanted[hospital] = minus(held[centre], load), minus(wanted[hospital], load)
            schedule[number] += (trip,)
            yield _State(held, wanted, schedule)


def _full_rounds(problem: RoutingProblem, state: _State, number: int) -> Iterator[Round]:
    """The rounds that fill the vehicle, or empty its centre, with the fewest calls."""
    vehicle = problem.vehicles[number]
    held = problem.allowed(vehicle, state.held[vehicle.centre])
    sizes = {
        hospital: problem.size(load)
        for hospital, wanted in state.wanted.items()
        if problem.fill(vehicle, load := shared(held, wanted))
    }
    # "Full" is by weight or by volume, whichever the centre's goods reach first.
    capacity, in_all = (vehicle.capacity_kg, vehicle.capacity_m3), problem.size(held)
    limit = max(0, 1, key=lambda n: in_all[n] / capacity[n])
    takes = {hospital: size[limit] for hospital, size in sizes.items()}
    full = min(capacity[limit], in_all[limit], sum(takes.values())) - SLACK
    hospitals = sorted(
        takes, key=lambda h: (-min(takes[h], full), problem.roads.there_and_back(vehicle.centre, h))
    )
    fewest = 1 + sum(part < full for part in accumulate(takes[hospital] for hospital in hospitals[:-1]))
    for chosen in islice(combinations(hospitals, fewest), MOST_CHOICES):
        if sum(takes[hospital] for hospital in chosen) < full - SLACK:
            continue
        for last in chosen:  # The others get all that they want; the last gets what is left.
            left, drops = held, dict[str, Load]()
            for hospital in sorted(chosen, key=last.__eq__):
                offered = shared(left, state.wanted[hospital])
                if load := problem.fill(vehicle, offered, *problem.size(*drops.values())):
                    drops[hospital], left = load, minus(left, load)
            yield problem.round(vehicle.centre, drops)
