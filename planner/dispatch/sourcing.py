"""Which centre serves whom, within each site's totals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from planner.dispatch.problem import Load, Owed, RoutingProblem
from planner.dispatch.program import IntegerProgram

Place = TypeVar("Place")
Flows = dict[tuple[str, str], dict[int, int]]
"""The variable that counts the packs of each good from each centre to each hospital."""


def add_flows(program: IntegerProgram, problem: RoutingProblem) -> Flows:
    """Lets any centre serve any hospital with the goods that they share."""
    flows = {
        (centre, hospital): {good: program.variable() for good in held if good in problem.wanted[hospital]}
        for centre, held in problem.held.items()
        for hospital in problem.customers[centre]
    }
    keep_totals(program, problem, flows.items())
    return flows


def keep_totals(
    program: IntegerProgram,
    problem: RoutingProblem,
    flows: Iterable[tuple[tuple[str, str], Mapping[int, int]]],
) -> None:
    """Every centre sends, and every hospital gets, exactly its packs of each good."""
    sent: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    got: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for (centre, hospital), variables in flows:
        for good, variable in variables.items():
            sent[centre, good].append(variable)
            got[hospital, good].append(variable)
    for totals, parts in (problem.held, sent), (problem.wanted, got):
        for site, load in totals.items():
            for good, packs in load.items():
                program.require(dict.fromkeys(parts[site, good], 1.0), packs, packs)


def nearest_sources(problem: RoutingProblem) -> Owed:
    """A start for the search. Squared minutes avoid long hauls, and draw like borders for all items."""
    program = IntegerProgram()
    flows = add_flows(program, problem)
    cost = {
        variable: problem.roads.there_and_back(centre, hospital) ** 2
        for (centre, hospital), variables in flows.items()
        for variable in variables.values()
    }
    values = program.minimise(cost).values
    assert values is not None, "what is owed is itself a solution"
    return read_loads(flows, values)  # The corners of a transport problem are whole numbers.


def read_loads(flows: Mapping[Place, Mapping[int, int]], values: Sequence[float]) -> dict[Place, Load]:
    """The loads in a solution, without the empty ones."""
    loads = {
        place: {good: packs for good, variable in variables.items() if (packs := round(values[variable]))}
        for place, variables in flows.items()
    }
    return {place: load for place, load in loads.items() if load}
