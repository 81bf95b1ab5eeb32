"""A lower bound on the finish that is quick to prove for a city of any size."""

from collections.abc import Mapping
from math import inf

from planner.dispatch.measures import Measure, measures
from planner.dispatch.problem import SLACK, RoutingProblem, shared
from planner.dispatch.program import IntegerProgram


def earliest_possible_finish(problem: RoutingProblem) -> float:
    workloads = (
        _workload(problem, measure)
        for measure in measures(problem)
        if any(map(measure.of, problem.wanted.values()))
    )
    return max(problem.busy_until, _farthest_delivery(problem), *workloads)


def _farthest_delivery(problem: RoutingProblem) -> float:
    """Some vehicle must take each good to each hospital that wants it, and come back."""
    first_carriers: list[dict[str, float]] = [{} for _ in problem.goods]
    for vehicle in sorted(problem.vehicles, key=lambda vehicle: -vehicle.ready_minute):
        for good in problem.held[vehicle.centre]:
            if problem.goods[good].fits(vehicle):
                first_carriers[good][vehicle.centre] = vehicle.ready_minute
    return max(
        min(
            joins + problem.round_minutes(centre, (hospital,))
            for centre, joins in first_carriers[good].items()
        )
        for hospital, wanted in problem.wanted.items()
        for good in wanted
    )


def _workload(problem: RoutingProblem, measure: Measure) -> float:
    """The fleet's minutes must cover the work. A vehicle counts only if the finish falls after it joins."""
    bound = inf
    ready = {n: vehicle.ready_minute for n, vehicle in enumerate(problem.vehicles) if measure.capacity[n]}
    for joined in sorted(set(ready.values()), reverse=True):
        finish = _share_work(problem, measure, {n: minute for n, minute in ready.items() if minute <= joined})
        bound = min(bound, max(finish, joined))
        if finish > joined + SLACK:
            break
    return bound


def _share_work(problem: RoutingProblem, measure: Measure, ready: Mapping[int, float]) -> float:
    """The earliest finish if cargo could be shared out freely among the vehicles that join at these minutes.

    A round lasts at least its stops, plus the longer of two drives: there and back to its hospitals,
    weighted by the share of the vehicle that each fills; and the shortest way into each of them.
    """
    program = IntegerProgram()
    finish = program.variable()
    minutes = problem.roads.minutes
    places = {*problem.held, *problem.wanted}
    way_in = {b: min([minutes[a][b] for a in places if a != b]) for b in problem.wanted}
    unit = max(map(measure.of, problem.wanted.values()))  # Keeps the variables near one.
    got: dict[str, list[int]] = {hospital: [] for hospital in problem.wanted}
    for centre, hospitals in problem.customers.items():
        takes = {h: measure.of(shared(problem.held[centre], problem.wanted[h])) for h in hospitals}
        fleet = [vehicle for vehicle in problem.fleets[centre] if vehicle in ready]
        sent = []
        for capacity in sorted({measure.capacity[vehicle] for vehicle in fleet}):
            joins = [ready[vehicle] for vehicle in fleet if measure.capacity[vehicle] == capacity]
            hauling, calling = {finish: -float(len(joins))}, {finish: -float(len(joins))}
            for hospital in filter(takes.get, hospitals):
                cargo = program.variable(takes[hospital] / unit)
                sent.append(cargo)
                got[hospital].append(cargo)
                calls = unit / min(capacity, takes[hospital])
                drive = problem.roads.there_and_back(centre, hospital) * unit / capacity
                hauling[cargo] = problem.stop_minutes * calls + drive
                calling[cargo] = (problem.stop_minutes + way_in[hospital]) * calls
            for work in hauling, calling:
                program.require(work, at_most=-sum(joins))
        program.require(dict.fromkeys(sent, 1.0), at_most=measure.of(problem.held[centre]) / unit)
    for hospital, parts in got.items():
        program.require(dict.fromkeys(parts, 1.0), at_least=measure.of(problem.wanted[hospital]) / unit)
    return program.minimise({finish: 1.0}).bound
