"""Plans as 0/1 matrices of who sends to whom, and the repair that makes any such matrix a legal plan."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import Flags, Network
from planner.network.solve.immune.candidate import Candidate, Cell, Morning, Way


class Antibody(NamedTuple):
    genes: Flags
    """[sender, need]: whether the one supplies the other."""
    candidate: Candidate
    score: tuple[float, float]
    """Units short, and cost. Less is fitter."""


class Coding:
    """A row is a sender with its mode of transport. A column is a need: a site that lacks an item."""

    def __init__(self, network: Network) -> None:
        self._morning = morning = Morning(network)
        lacks, can_spare = (
            morning.demand > network.opening,
            network.opening + morning.offer > morning.reserved,
        )
        ways = [Way(site, item, None) for site, item in np.argwhere(lacks & (morning.offer > 0)).tolist()]
        ways += [
            Way(leg.destination, item, leg)
            for leg in network.legs
            for item in leg.carries
            if leg.arrives == 0 and lacks[leg.destination, item] and can_spare[leg.origin, item]
        ]
        rows = {sender: row for row, sender in enumerate(sorted({_sender(way) for way in ways}))}
        by_need: dict[Cell, list[tuple[int, Way]]] = defaultdict(list)
        for way in sorted(ways, key=self._cost_alone):
            by_need[way.site, way.item].append((rows[_sender(way)], way))
        self._columns = sorted(by_need.items())
        self.shape = len(rows), len(self._columns)

    def repair(self, genes: Flags, random: np.random.Generator) -> Antibody:
        """Each need in turn draws on its marked senders, cheapest first. Those still short then ask the rest.

        A sender that has nothing left to give is unmarked, and one that stepped in is marked.
        """
        candidate, repaired = Candidate(self._morning), np.zeros_like(genes)
        turns = random.permutation(len(self._columns)).tolist()
        for asked in genes.T.tolist(), (~genes).T.tolist():
            for column in turns:
                need, ways = self._columns[column]
                if not candidate.lacking(need):
                    continue
                for row, way in ways:
                    if asked[column][row] and candidate.bring(way):
                        repaired[row, column] = True
                        if not candidate.lacking(need):
                            break
        return Antibody(repaired, candidate, candidate.score())

    def _cost_alone(self, way: Way) -> float:
        """The cost of a unit if this way met the whole need."""
        morning, network, leg = self._morning, self._morning.network, way.leg
        if leg is None:
            return float(morning.price[way.source])
        load = np.zeros(len(network.items.names))
        load[way.item] = need = morning.demand[way.site, way.item] - network.opening[way.site, way.item]
        bought = np.clip(need + morning.reserved[way.source] - network.opening[way.source], 0, need)
        trips = vehicles_needed(network, leg, load) * leg.trip_cost if leg.has_vehicles else 0.0
        return float(leg.unit_cost[way.item] + (trips + bought * morning.price[way.source]) / need)


def _sender(way: Way) -> tuple[int, str]:
    return way.source[0], way.leg.mode if way.leg else ""
