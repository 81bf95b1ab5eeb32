"""Splits a large network into hubs, which have no patients, and regions of sites that have."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from planner.network.problem.network import Flags, Network
from planner.records import Indices

REGION_WORK = 120
"""The pairs of site and item in a region. The solver's time grows about with the square of this."""
_LEAST_WORK = 0.15
"""A pair counts by the packs that it uses in a day, from this much up to one."""

Links = Mapping[tuple[int, int], float]


@dataclass(frozen=True)
class Partition:
    region: Indices
    """[site]: its region, or −1 for a hub."""
    hub_fed: Flags
    """[site]: whether it gets its goods straight from a hub."""

    @property
    def hubs(self) -> Indices:
        return np.flatnonzero(self.region < 0)

    @property
    def regions(self) -> list[Indices]:
        return [np.flatnonzero(self.region == number) for number in range(self.region.max(initial=-1) + 1)]


def split(network: Network) -> Partition:
    """Sites that one hub feeds form regions, in which neighbours stay together.

    A site is never parted from one that it is fed through, or with which it has an order.
    """
    wants = network.sites.has_patients
    links: dict[tuple[int, int], float] = {}
    for leg in network.legs:
        ends = leg.origin, leg.destination
        if leg.carries and wants[leg.destination]:
            links[ends] = min(leg.hours, links.get(ends, np.inf))
    hub, feeder = _nearest_sources(network, wants, links)
    between = [ends for ends in links if wants[ends[0]]]
    bound = [(feeder[site], site) for site in feeder if wants[feeder[site]]]
    bound += [ends for ends in between if ends[0] not in hub and ends[1] not in hub]
    bound += [(order.leg.origin, order.leg.destination) for order in network.orders if order.leg.day >= 0]
    _, family = connected_components(
        _graph([ends for ends in bound if wants[list(ends)].all()], len(wants)), False
    )

    families: dict[int, list[int]] = defaultdict(list)
    same_hub = [(a, b) for a, b in between if hub.get(a) == hub.get(b)]
    for site in reverse_cuthill_mckee(_graph(same_hub, len(wants))).tolist():
        if wants[site]:
            families[family[site]].append(site)
    by_hub: dict[int, list[list[int]]] = defaultdict(list)
    for members in families.values():
        by_hub[hub.get(members[0], -1)].append(members)

    region, first = np.full(len(wants), -1), 0
    work = (
        (network.demand.mean(axis=2) / network.items.pack_size)
        .clip(_LEAST_WORK, 1)
        .sum(axis=1)
        .clip(_LEAST_WORK)
    )
    for _, groups in sorted(by_hub.items()):
        in_all = sum(work[members].sum() for members in groups)
        parts, placed = ceil(in_all / REGION_WORK), 0.0
        for members in groups:
            region[members] = first + int(placed * parts / in_all)
            placed += work[members].sum()
        first += parts
    region[wants] = np.unique(region[wants], return_inverse=True)[1]
    return Partition(
        region, np.array([site in feeder and not wants[feeder[site]] for site in range(len(wants))])
    )


def _nearest_sources(network: Network, wants: Flags, links: Links) -> tuple[dict[int, int], dict[int, int]]:
    """For each site within reach, its nearest source by legs and then hours, and the site before it."""
    onward = defaultdict(list)
    for (origin, destination), hours in links.items():
        onward[origin].append((destination, hours))
    sells = network.offer.any(axis=(1, 2))
    restocked = {leg.destination for leg in network.legs} | set(np.flatnonzero(sells).tolist())
    # A store that is never restocked runs dry, so a site belongs with it only for want of a better one.
    queue = [
        (0 if site in restocked else len(wants), 0.0, site, site, site)
        for site in np.flatnonzero(~wants | sells).tolist()
    ]
    heapq.heapify(queue)
    hub: dict[int, int] = {}
    feeder: dict[int, int] = {}
    while queue:
        steps, hours, site, source, before = heapq.heappop(queue)
        if site not in hub:
            hub[site], feeder[site] = source, before
            for destination, more in onward[site]:
                heapq.heappush(queue, (steps + 1, hours + more, destination, source, site))
    return hub, feeder


def _graph(pairs: list[tuple[int, int]], sites: int) -> sparse.csr_array:
    rows, columns = np.array(pairs, np.int32).reshape(-1, 2).T
    one_way = sparse.csr_array((np.ones(len(pairs)), (rows, columns)), shape=(sites, sites))
    return one_way + one_way.T
