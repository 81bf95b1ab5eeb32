"""A lower bound on the finish that is quick to prove for a city of any size."""

from collections.abc import Sequence
from math import inf

from planner.dispatch.fleet import Vehicle
from planner.dispatch.problem import SLACK, RoutingProblem, shared
from planner.dispatch.program import IntegerProgram


def earliest_possible_finish(problem: RoutingProblem) -> float:
    return max(problem.busy_until, _farthest_delivery(problem), _workload(problem))


def _farthest_delivery(problem: RoutingProblem) -> float:
    """Some vehicle must take each good to each hospital that wants it, and come back."""
    first_carriers: list[dict[str, float]] = [{} for _ in problem.goods]
    for vehicle in sorted(problem.vehicles, key=lambda vehicle: -vehicle.ready_minute):
        for good in problem.held[vehicle.centre]:
            if problem.goods[good].pack_kg <= vehicle.capacity_kg + SLACK:
                first_carriers[good][vehicle.centre] = vehicle.ready_minute
    return max(
        min(
            joins + problem.round_minutes(centre, (hospital,))
            for centre, joins in first_carriers[good].items()
        )
        for hospital, wanted in problem.wanted.items()
        for good in wanted
    )


def _workload(problem: RoutingProblem) -> float:
    """The fleet's minutes must cover the work. A vehicle counts only if the finish falls after it joins."""
    bound = inf
    for joined in sorted({vehicle.ready_minute for vehicle in problem.vehicles}, reverse=True):
        finish = _share_work(problem, [v for v in problem.vehicles if v.ready_minute <= joined])
        bound = min(bound, max(finish, joined))
        if finish > joined + SLACK:
            break
    return bound


def _share_work(problem: RoutingProblem, vehicles: Sequence[Vehicle]) -> float:
    """The earliest finish if kilograms could be shared out freely among these vehicles.

    A round lasts at least its stops, plus the longer of two drives: there and back to its hospitals,
    weighted by the share of the vehicle that each fills; and the shortest way into each of them.
    """
    program = IntegerProgram()
    finish = program.variable()
    minutes = problem.roads.minutes
    places = {*problem.held, *problem.wanted}
    way_in = {b: min([minutes[a][b] for a in places if a != b]) for b in problem.wanted}
    got: dict[str, list[int]] = {hospital: [] for hospital in problem.wanted}
    for centre, hospitals in problem.customers.items():
        takes = {h: problem.kg(shared(problem.held[centre], problem.wanted[h])) for h in hospitals}
        fleet = [vehicle for vehicle in vehicles if vehicle.centre == centre]
        sent = []
        for capacity_kg in sorted({vehicle.capacity_kg for vehicle in fleet}):
            joins = [vehicle.ready_minute for vehicle in fleet if vehicle.capacity_kg == capacity_kg]
            hauling, calling = {finish: -float(len(joins))}, {finish: -float(len(joins))}
            for hospital in filter(takes.get, hospitals):
                tonnes = program.variable(takes[hospital] / 1000)
                sent.append(tonnes)
                got[hospital].append(tonnes)
                calls = 1000 / min(capacity_kg, takes[hospital])
                drive = problem.roads.there_and_back(centre, hospital) * 1000 / capacity_kg
                hauling[tonnes] = problem.stop_minutes * calls + drive
                calling[tonnes] = (problem.stop_minutes + way_in[hospital]) * calls
            for work in hauling, calling:
                program.require(work, at_most=-sum(joins))
        program.require(dict.fromkeys(sent, 1.0), at_most=problem.kg(problem.held[centre]) / 1000)
    for hospital, parts in got.items():
        program.require(dict.fromkeys(parts, 1.0), at_least=problem.kg(problem.wanted[hospital]) / 1000)
    return program.minimise({finish: 1.0}).bound
