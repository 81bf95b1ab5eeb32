"""Solves a scheduling problem by the methods that suit its size, and accounts for the result."""

import time
from dataclasses import dataclass
from math import isclose

from planner.dispatch import exact
from planner.dispatch.bound import earliest_possible_finish
from planner.dispatch.first_roster import first_roster
from planner.dispatch.full_loads import full_loads
from planner.dispatch.problem import SLACK, Owed, Round, RoutingProblem, Schedule
from planner.dispatch.roster import Roster
from planner.dispatch.search import search
from planner.dispatch.settings import DispatchSettings
from planner.records import Solve, Status

FINISH = "finish minute"
MINUTES = "minutes on rounds"
LEFT_OVER = "kilograms left over"


@dataclass(frozen=True)
class Scheduled:
    schedule: Schedule
    left_over: Owed
    solves: list[Solve]


def solve(
    problem: RoutingProblem, settings: DispatchSettings, gap: float, *, within_shift: bool
) -> Scheduled:
    """Delivers everything, however late; or, `within_shift`, as much as the shift has time for."""
    if not problem.owed:
        return Scheduled([() for _ in problem.vehicles], {}, [])
    began = time.monotonic()
    deadline = began + settings.time_limit_seconds
    # Where the shift may prove too short, half of the time is kept for choosing what to leave.
    first_deadline = (began + deadline) / 2 if within_shift else deadline
    method = _full_loads if settings.method == "full_loads" else _earliest_finish
    schedule, solves = method(problem, gap, first_deadline)
    left_over: Owed = {}
    if within_shift and problem.score(schedule)[0] > settings.shift_minutes + SLACK:
        searched = search(_cut(problem, schedule, settings.shift_minutes), deadline)
        schedule, left_over = _tidy(problem, searched.best.rounds), searched.best.loose
        kg, _ = problem.size(*left_over.values())
        solves = [_account(LEFT_OVER, kg, None, gap, searched.timed_out, time.monotonic() - began)]
    return Scheduled([tuple(sorted(rounds, key=_minutes_a_kg)) for rounds in schedule], left_over, solves)


def _full_loads(problem: RoutingProblem, gap: float, deadline: float) -> tuple[Schedule, list[Solve]]:
    began = time.monotonic()
    bound = earliest_possible_finish(problem)
    schedule, timed_out = full_loads(problem, deadline)
    finish, _ = problem.score(schedule)
    return schedule, [_account(FINISH, finish, bound, gap, timed_out, time.monotonic() - began)]


def _earliest_finish(problem: RoutingProblem, gap: float, deadline: float) -> tuple[Schedule, list[Solve]]:
    """The integer programs settle most small cases, and need only a rough schedule to beat."""
    began = time.monotonic()
    if exact.is_small(problem):
        schedule, solves = _searched(problem, gap, began, (began + deadline) / 2, briefly=True)
        if all(solve.status in ("optimal", "within_gap") for solve in solves):
            return schedule, solves
    return _searched(problem, gap, began, deadline)


def _searched(
    problem: RoutingProblem, gap: float, began: float, deadline: float, briefly: bool = False
) -> tuple[Schedule, list[Solve]]:
    bound = earliest_possible_finish(problem)
    searched = search(first_roster(problem), deadline, briefly)
    schedule = _tidy(problem, searched.best.rounds)
    finish, _ = problem.score(schedule)
    if not exact.is_small(problem):
        return schedule, [_account(FINISH, finish, bound, gap, searched.timed_out, time.monotonic() - began)]
    if finish * (1 - gap) > bound + SLACK:
        earliest = exact.improve(problem, schedule, "finish", gap, deadline)
        schedule, bound = earliest.schedule, max(bound, earliest.bound)
    finish_settled = time.monotonic()
    shortest = exact.improve(problem, schedule, "minutes", gap, deadline)
    ended = time.monotonic()
    timed_out = searched.timed_out or ended > deadline
    finish, minutes = problem.score(shortest.schedule)
    return shortest.schedule, [
        _account(FINISH, finish, bound, gap, timed_out, finish_settled - began),
        _account(MINUTES, minutes, shortest.bound, gap, timed_out, ended - finish_settled),
    ]


def _tidy(problem: RoutingProblem, schedule: Schedule) -> Schedule:
    """Each round with its calls in the catalogue's order."""
    return [
        tuple(
            problem.round(vehicle.centre, dict(zip(trip.calls, trip.loads, strict=True))) for trip in rounds
        )
        for vehicle, rounds in zip(problem.vehicles, schedule, strict=True)
    ]


def _minutes_a_kg(trip: Round) -> float:
    """Driving rounds in this order brings the average kilogram soonest."""
    return trip.minutes / max(trip.kg, SLACK)


def _cut(problem: RoutingProblem, schedule: Schedule, shift_minutes: float) -> Roster:
    """The schedule without the least productive rounds of each vehicle that overruns."""
    roster = Roster(problem, shift_minutes)
    for vehicle, rounds in enumerate(schedule):
        roster.assign(vehicle, rounds)
        for trip in sorted(rounds, key=_minutes_a_kg, reverse=True):
            if roster.ends()[vehicle] > shift_minutes + SLACK:
                roster.take_off(vehicle, trip, 0, len(trip.calls))
    return roster


def _account(
    goal: str, reached: float, bound: float | None, gap: float, timed_out: bool, seconds: float
) -> Solve:
    status: Status = "time_limit" if timed_out else "heuristic"
    if bound is not None and isclose(reached, bound, rel_tol=1e-6, abs_tol=1e-5):
        status, bound = "optimal", reached
    elif bound is not None and reached - bound <= gap * reached:
        status = "within_gap"
    return Solve("dispatch", goal, status, reached, bound, seconds)
