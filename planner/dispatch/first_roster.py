"""Where the search starts."""

from planner.dispatch.problem import Load, Round, RoutingProblem, minus
from planner.dispatch.roster import Roster
from planner.dispatch.sourcing import nearest_sources


def first_roster(problem: RoutingProblem) -> Roster:
    """The vehicle that is free first takes the farthest delivery, and fills up with those around it."""
    roster = Roster(problem)
    owed = nearest_sources(problem)
    for centre, fleet in problem.fleets.items():
        waiting = {hospital: load for (origin, hospital), load in owed.items() if origin == centre}
        useful = list(fleet)
        while waiting:
            vehicle = min(useful, key=lambda n: (roster.ready[n] + roster.busy[n], -roster.capacity[n]))
            trip = _gather(problem, centre, waiting, problem.vehicles[vehicle].capacity_kg)
            if trip.calls:
                roster.assign(vehicle, (*roster.rounds[vehicle], trip))
            else:
                useful.remove(vehicle)  # Every pack that is left is too heavy for it.
        roster.level(centre, target=0.0)
    return roster


def _gather(problem: RoutingProblem, centre: str, waiting: dict[str, Load], room_kg: float) -> Round:
    """Takes one round's deliveries out of those waiting."""
    apart = problem.roads.there_and_back
    reach = {hospital: -apart(centre, hospital) for hospital in waiting}
    drops: dict[str, Load] = {}
    while reach:
        hospital = min(reach, key=reach.__getitem__)
        del reach[hospital]
        if load := problem.fill(waiting[hospital], room_kg):
            drops[hospital] = load
            room_kg -= problem.kg(load)
            if rest := minus(waiting.pop(hospital), load):
                waiting[hospital] = rest
                break
            # Of two neighbours, the one farther out is the dearer to leave for another round.
            reach = {other: apart(hospital, other) - 0.3 * apart(centre, other) for other in reach}
    calls = tuple(drops)
    return Round(
        calls,
        tuple(drops.values()),
        sum(map(problem.kg, drops.values())),
        problem.round_minutes(centre, calls),
    )
