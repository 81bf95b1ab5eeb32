"""The quickest way between any two sites along the last-mile roads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from planner.errors import Refused

ARROW = " → "
"""Stands between the places of a published path."""


@dataclass(frozen=True)
class RoadMap:
    """Shortest paths between the sites that the roads name."""

    minutes: Mapping[str, Mapping[str, float]]
    """`minutes[a][b]` is the time from a to b; inf where no road leads."""
    before: Mapping[str, Mapping[str, str]]
    """`before[a][b]` is the last site passed on the way from a to b."""

    def connects(self, a: str, b: str) -> bool:
        """Whether a vehicle can drive there and back."""
        return a in self.minutes and b in self.minutes and self.there_and_back(a, b) < inf

    def there_and_back(self, a: str, b: str) -> float:
        return self.minutes[a][b] + self.minutes[b][a]

    def tour_minutes(self, centre: str, calls: Sequence[str]) -> float:
        """Driving time from the centre to each site in turn, and back."""
        return sum(self.minutes[a][b] for a, b in pairwise((centre, *calls, centre)))

    def path(self, centre: str, calls: Sequence[str]) -> str:
        """Every place that this tour drives through."""
        backwards = [centre]
        for origin in reversed((centre, *calls)):
            while backwards[-1] != origin:
                backwards.append(self.before[origin][backwards[-1]])
        return ARROW.join(reversed(backwards))


def road_map(roads: pd.DataFrame) -> RoadMap:
    """A road is two-way unless its reverse row is given."""
    sites = sorted({*roads["origin"], *roads["destination"]})
    if unfit := [site for site in sites if ARROW.strip() in site]:
        raise Refused(
            f"roads: the id {unfit[0]} holds an arrow, which separates places in a path; rename it."
        )
    number = {site: n for n, site in enumerate(sites)}
    origin, destination = ([number[site] for site in roads[end]] for end in ("origin", "destination"))
    direct = np.full((len(sites), len(sites)), inf)
    direct[destination, origin] = roads["minutes"]
    direct[origin, destination] = roads["minutes"]
    # With inf as the mark of no road, a road of zero minutes stays a road.
    minutes, before = shortest_path(csgraph_from_dense(direct, null_value=inf), return_predecessors=True)
    # In a country of separate districts most pairs are inf. Sharing one object saves much memory.
    nowhere = dict.fromkeys(sites, inf)
    return RoadMap(
        {
            a: nowhere | {b: time for b, time in zip(sites, minutes[n].tolist(), strict=True) if time < inf}
            for a, n in number.items()
        },
        {
            a: {b: sites[last] for b, last in zip(sites, before[n].tolist(), strict=True) if last >= 0}
            for a, n in number.items()
        },
    )


def shortest_minutes(roads: pd.DataFrame) -> pd.DataFrame:
    """Minutes from each site (row) to each site (column); inf where no road leads."""
    return pd.DataFrame(dict(road_map(roads).minutes), dtype=float).T
