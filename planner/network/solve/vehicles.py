"""Decides which part-filled vehicles go.

Each is tried both ways, with the rest of the plan adapting. To try many in two solves, the loss against the
fractional optimum is split among the sites: at that optimum's prices it is a sum over variables and rows,
and nearly each of those belongs to one site.
"""

import numpy as np

from planner.network.model.variables import Model
from planner.network.solve.dive import NEARLY, Dive
from planner.network.solve.highs import Indices
from planner.records import Floats


class VehicleRounding:
    def __init__(self, model: Model, dive: Dive) -> None:
        self._dive, self._chain, matrix = dive, model.chain, dive.matrix
        self._sites = len(model.network.sites.names)
        self._supplies_others = np.diff(model.chain.serves.indptr) > 1
        sites, starts = matrix.site[matrix.terms.indices], matrix.terms.indptr[:-1]
        highest = np.maximum.reduceat(sites, starts) if len(sites) else sites
        lowest = np.minimum.reduceat(np.where(sites < 0, self._sites, sites), starts) if len(sites) else sites
        self._row_site = np.where(highest == lowest, highest, -1)
        self._fills = np.arange(len(matrix.site))
        """For each vehicle variable, the one that says how well it is used."""
        for leg, calls in model.calls.items():
            if len(fleets := model.fleets[leg]) == 1:
                self._fills[matrix.number[fleets[0].variable]] = matrix.number[calls]

    def round(self, columns: Indices, rounds: int) -> bool:
        """Vehicles to the last sites come first, since those that restock a store must answer to them."""
        upstream = self._supplies_others[self._dive.matrix.site[columns]]
        return all(self._round(part, rounds) for part in (columns[~upstream], columns[upstream]) if part.size)

    def _round(self, columns: Indices, rounds: int) -> bool:
        """Each round offers every site that is still open one more vehicle, on its most wanted lane."""
        dive, site = self._dive, self._dive.matrix.site[columns]
        relaxation, most = dive.relaxation, dive.most(columns)
        for rounds_left in reversed(range(rounds)):
            wanted, optimum = (
                dive.counts(columns),
                (relaxation.values, relaxation.reduced_costs, relaxation.duals),
            )
            whole = np.floor(wanted + NEARLY)
            part = np.where(
                (wanted - whole > 1e-9) & (whole < most), optimum[0][self._fills[columns]] - whole, 0
            )
            if not part.any():
                dive.fix(columns, whole)
                return True
            if (count := dive.round_down(columns)) is None:
                return False
            by_part = np.argsort(-part, kind="stable")[: np.count_nonzero((part > 0) & (count <= whole))]
            by_part = by_part[count[by_part] <= whole[by_part]]
            chosen = by_part[np.unique(site[by_part], return_index=True)[1]]
            if chosen.size:
                self._try(columns, count, most, chosen, optimum)
            dive.allow(columns, count, most if rounds_left else count)
            if not dive.solve():
                return False
        return True

    def _try(
        self,
        columns: Indices,
        count: Floats,
        most: Floats,
        chosen: Indices,
        optimum: tuple[Floats, Floats, Floats],
    ) -> None:
        """Raises `count` where one more vehicle pays, and lowers `most` where it does not or cannot go."""
        dive, site = self._dive, self._dive.matrix.site[columns]
        without, before = self._losses(*optimum)[site], dive.objective
        chosen = chosen[np.argsort(-without[chosen], kind="stable")]
        refused = dive.add(columns, count, chosen)
        added = chosen[~np.isin(chosen, refused)]
        gain = before - dive.objective if added.size == 1 else (without - self._losses(*optimum)[site])[added]
        useless = added[np.broadcast_to(gain <= 0, added.shape)]
        count[useless] -= 1
        # Another lane may serve a site whose first choice is full. One that gained nothing is left alone.
        closed = np.isin(site, site[useless]) | np.isin(np.arange(len(site)), refused)
        most[closed] = count[closed]

    def _losses(self, optimum: Floats, reduced_costs: Floats, duals: Floats) -> Floats:
        """[site]: how much worse than the optimum the solution now is, there and at all that it supplies."""
        matrix = self._dive.matrix
        moved = self._dive.relaxation.values - optimum
        by_column = np.bincount(matrix.site + 1, reduced_costs * moved, self._sites + 1)
        by_row = np.bincount(self._row_site + 1, duals * (matrix.terms @ moved), self._sites + 1)
        return self._chain.with_downstream((by_column + by_row)[1:].astype(float))
