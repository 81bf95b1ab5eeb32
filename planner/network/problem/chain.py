"""Who normally supplies whom. Any other lane is mutual aid between neighbours."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf, prod

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Days, Flags, Leg, Network
from planner.records import Floats

Link = tuple[int, int]
"""An origin and a destination."""
Lane = tuple[int, int, int, float]
"""The same, with the days and the hours on the way."""


@dataclass(frozen=True)
class SupplyChain:
    links: dict[Link, int]
    """The usual links, each with its fewest days on the way."""
    serves: sparse.csr_array
    """[site, site]: 1 for the site itself, and for all that it supplies, directly or through others."""
    lag: Days
    """[site]: the first day on which a usual delivery could arrive; 0 if it gets none."""

    @classmethod
    def of(cls, network: Network) -> "SupplyChain":
        lanes, size = dict[Lane, int](), len(network.sites.names)
        for leg in network.legs:
            lane = leg.origin, leg.destination, leg.arrives - leg.day, leg.hours
            if leg.carries and leg.arrives < lanes.get(lane, inf):
                lanes[lane] = leg.arrives
        links, lag = _usual_links(network, lanes), np.full(size, inf)
        for (origin, destination, *_), first_arrival in lanes.items():
            if (origin, destination) in links:
                lag[destination] = min(lag[destination], first_arrival)
        return cls(links, _closure(links, size), np.where(lag < inf, lag, 0).astype(int))

    def without_detours(self, network: Network) -> "SupplyChain":
        """Without the links between stores that bring a seller's goods later than another way does."""
        sellers = np.flatnonzero(network.offer.any(axis=(1, 2))).tolist()
        soonest = self.days_from(sellers).min(axis=0, initial=inf)
        links = {
            (start, end): days
            for (start, end), days in self.links.items()
            if network.sites.has_patients[end] or soonest[start] + days + 1 <= soonest[end]
        }
        return SupplyChain(links, _closure(links, len(self.lag)), self.lag)

    def is_usual(self, leg: Leg) -> bool:
        return (leg.origin, leg.destination) in self.links

    def are_usual(self, legs: LegTable) -> Flags:
        size = len(self.lag)
        return np.isin(
            legs.origin * size + legs.destination, [start * size + end for start, end in self.links]
        )

    def served_by(self, site: int) -> list[int]:
        return list(self.serves.indices[self.serves.indptr[site] : self.serves.indptr[site + 1]])

    def with_downstream(self, by_site: Floats) -> Floats:
        """[site, ...]: each site's figure plus those of all that it supplies."""
        flat = by_site.reshape(len(by_site), prod(by_site.shape[1:]))
        return np.asarray(self.serves @ flat).reshape(by_site.shape)

    def days_from(self, sites: list[int]) -> Floats:
        """[one of these, site]: from arrival here to arrival there, with a day at each stop, or infinite."""
        steps = {link: days + 1 for link, days in self.links.items()}
        return np.asarray(dijkstra(_graph(steps, len(self.lag)), indices=sites))


def _usual_links(network: Network, lanes: Iterable[Lane]) -> dict[Link, int]:
    """Those out of stores and sellers. A site that has none is supplied through its nearest neighbour."""
    quickest: dict[Link, tuple[int, float]] = {}
    for origin, destination, days, hours in lanes:
        quickest[origin, destination] = min((days, hours), quickest.get((origin, destination), (days, hours)))
    is_source = ~network.sites.has_patients | network.offer.any(axis=(1, 2))
    links = {link: days for link, (days, _) in quickest.items() if is_source[link[0]]}
    reached = {destination for _, destination in quickest}
    supplied = {end for link in links for end in link} | {
        origin for origin, _ in quickest if origin not in reached
    }
    others = sorted(
        (link for link in quickest if link[1] not in supplied), key=quickest.__getitem__, reverse=True
    )
    while nearest := {end: start for start, end in others if start in supplied and end not in supplied}:
        links |= {(start, end): quickest[start, end][0] for end, start in nearest.items()}
        supplied |= nearest.keys()
    return links


def _closure(links: dict[Link, int], size: int) -> sparse.csr_array:
    serves = _graph(dict.fromkeys(links, 1), size) + sparse.eye_array(size, format="csr")
    while (further := (serves @ serves).sign()).nnz > serves.nnz:
        serves = further
    return serves


def _graph(weights: dict[Link, int], size: int) -> sparse.csr_array:
    rows, columns = np.array(list(weights), np.int32).reshape(-1, 2).T
    return sparse.csr_array((np.array(list(weights.values()), float), (rows, columns)), shape=(size, size))
