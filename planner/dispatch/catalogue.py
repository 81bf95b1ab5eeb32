"""The route catalogue: the quickest order in which to call at each set of hospitals."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, combinations
from math import comb

from planner.dispatch.roads import RoadMap

Calls = tuple[str, ...]

MOST_LISTED = 2047
"""Sets listed for one centre: every set of up to eleven hospitals, and beyond that the smallest sets."""
MOST_CALLS = 8
"""The longest unlisted tour whose best order is worked out on demand."""


def listed_tours(roads: RoadMap, centre: str, hospitals: Iterable[str]) -> Iterator[Calls]:
    """The tours to prepare ahead for this centre."""
    reached = sorted(site for site in hospitals if site != centre and roads.connects(centre, site))
    sets_so_far = accumulate(comb(len(reached), size) for size in range(1, len(reached) + 1))
    return _quickest_tours(roads, centre, reached, max(1, sum(n <= MOST_LISTED for n in sets_so_far)))


def _quickest_tours(
    roads: RoadMap, centre: str, hospitals: Sequence[str], most_calls: int
) -> Iterator[Calls]:
    """A dynamic programme over sets: the best way through a set that ends at h extends one without h."""
    minutes = roads.minutes
    ways: dict[Calls, list[tuple[float, Calls]]] = {(): [(0.0, (centre,))]}
    for size in range(1, most_calls + 1):
        for chosen in combinations(hospitals, size):
            ways[chosen] = []
            for n, last in enumerate(chosen):
                shorter = ways[chosen[:n] + chosen[n + 1 :]]
                time, way = min((time + minutes[way[-1]][last], way) for time, way in shorter)
                ways[chosen].append((time, (*way, last)))
            # Of two equal tours, take the one that makes its last delivery sooner.
            *_, way = min((time + minutes[way[-1]][centre], time, way) for time, way in ways[chosen])
            yield way[1:]


class Catalogue:
    """Looks tours up, and works out those that were not prepared."""

    def __init__(self, roads: RoadMap, prepared: Iterable[tuple[str, Calls]] = ()) -> None:
        self.roads = roads
        self._tours = {(centre, frozenset(calls)): calls for centre, calls in prepared}

    def tour(self, centre: str, calls: Calls) -> Calls:
        """These calls in their quickest order, or as given if they are too many to work out."""
        wanted = (centre, frozenset(calls))
        if wanted not in self._tours and len(calls) <= MOST_CALLS:
            for tour in _quickest_tours(self.roads, centre, sorted(calls), len(calls)):
                self._tours[centre, frozenset(tour)] = tour
        return self._tours.get(wanted, calls)
