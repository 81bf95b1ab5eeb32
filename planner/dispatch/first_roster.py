"""Where the search starts."""

from planner.dispatch.fleet import Vehicle
from planner.dispatch.problem import Load, Round, RoutingProblem, minus, plus
from planner.dispatch.roster import Roster
from planner.dispatch.sourcing import nearest_sources


def first_roster(problem: RoutingProblem) -> Roster:
    """The vehicle that is free first takes the farthest delivery, and fills up with those around it."""
    roster = Roster(problem)
    owed = nearest_sources(problem)
    for centre, fleet in problem.fleets.items():
        waiting = {hospital: load for (origin, hospital), load in owed.items() if origin == centre}
        useful = list(fleet)
        mixed_fleet = len({problem.vehicles[vehicle].cold for vehicle in fleet}) > 1
        while waiting:
            vehicle = min(useful, key=lambda n: (roster.ready[n] + roster.busy[n], -roster.capacity_kg[n]))
            trip = _next_round(problem, problem.vehicles[vehicle], waiting, cold_first=mixed_fleet)
            if trip.calls:
                roster.assign(vehicle, (*roster.rounds[vehicle], trip))
            else:
                useful.remove(vehicle)  # It can carry none of the packs that are left.
        roster.level(centre, target=0.0)
    return roster


def _next_round(
    problem: RoutingProblem, vehicle: Vehicle, waiting: dict[str, Load], *, cold_first: bool
) -> Round:
    """Takes one round's deliveries out of those waiting."""
    drops = {}
    if cold_first and vehicle.cold:
        # It goes where only it can help, and other goods for those stops take the room that is left.
        drops = _gather(problem, vehicle, {h: problem.cold_part(load) for h, load in waiting.items()})
        for hospital, load in drops.items():
            more = problem.fill(vehicle, minus(waiting[hospital], load), *problem.size(*drops.values()))
            drops[hospital] = plus(load, more)
    drops = drops or _gather(problem, vehicle, waiting)
    for hospital, load in drops.items():
        if rest := minus(waiting.pop(hospital), load):
            waiting[hospital] = rest
    calls, loads = tuple(drops), tuple(drops.values())
    return Round(calls, loads, *problem.size(*loads), problem.round_minutes(vehicle.centre, calls))


def _gather(problem: RoutingProblem, vehicle: Vehicle, offered: dict[str, Load]) -> dict[str, Load]:
    """The farthest delivery, and then each nearest one until the vehicle is full."""
    apart, centre = problem.roads.there_and_back, vehicle.centre
    reach = {hospital: -apart(centre, hospital) for hospital, load in offered.items() if load}
    drops: dict[str, Load] = {}
    on_board = 0.0, 0.0
    while reach:
        hospital = min(reach, key=reach.__getitem__)
        del reach[hospital]
        if load := problem.fill(vehicle, offered[hospital], *on_board):
            drops[hospital] = load
            on_board = problem.size(*drops.values())
            if load != problem.allowed(vehicle, offered[hospital]):
                break
            # Of two neighbours, the one farther out is the dearer to leave for another round.
            reach = {other: apart(hospital, other) - 0.3 * apart(centre, other) for other in reach}
    return drops
