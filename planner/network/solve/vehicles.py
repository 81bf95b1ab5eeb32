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

_NEARLY_FULL = 0.75
"""A vehicle that is wanted this much goes untried."""
_PASSES = 2
_SLIGHT = 0.1
"""So small a part of a trip does not begin one."""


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
        self._weighs_trips = bool(model.calls)
        self._lane, self._arrives = np.zeros((2, len(matrix.site)), int)
        lanes: dict[object, int] = {}
        for leg, fleets in model.fleets.items():
            for variable, *load in fleets:
                lane = leg.origin, leg.destination, leg.mode, *load
                self._lane[matrix.number[variable]] = (
                    -1 if leg.schemes else lanes.setdefault(lane, len(lanes))
                )
                self._arrives[matrix.number[variable]] = leg.arrives
        for leg, calls in model.calls.items():
            if len(fleets := model.fleets[leg]) == 1:
                self._fills[matrix.number[fleets[0].variable]] = matrix.number[calls]

    def round(self, columns: Indices, rounds: int) -> bool:
        """Vehicles to the last sites come first, since those that restock a store must answer to them."""
        upstream = self._supplies_others[self._dive.matrix.site[columns]]
        return all(self._round(part, rounds) for part in (columns[~upstream], columns[upstream]) if part.size)

    def schedule(self, columns: Indices) -> bool:
        """Settles many days' vehicles at once, without trying each. On failure they are left free.

        Where trips are weighed, a lane's parts of trips add up from day to day, and a vehicle goes as each
        whole one is begun. Otherwise every part gets a vehicle. Schemes, which must be full, are left out.
        """
        columns = columns[self._lane[columns] >= 0]
        dive, most = self._dive, self._dive.most(columns)
        in_order = np.argsort(self._lane[columns], kind="stable")
        lanes = np.split(in_order, np.flatnonzero(np.diff(self._lane[columns][in_order])) + 1)
        count = np.zeros(columns.size)
        for _ in range(_PASSES):
            whole = np.floor(dive.counts(columns) + NEARLY)
            part = (dive.relaxation.values[self._fills[columns]] - whole).clip(0, 1)
            part *= dive.counts(columns) - whole > 1e-9
            begun = part > 0
            for lane in lanes if self._weighs_trips else ():
                begun[lane] = np.diff(np.ceil(part[lane].cumsum() - _SLIGHT), prepend=0) > 0
            count, wanted = whole, np.flatnonzero(begun & (whole < most))
            dive.allow(columns, count, most)
            count[wanted[dive.fit_side_by_side(columns[wanted])]] += 1
            dive.allow(columns, count, most)
            if not (wanted.size and dive.solve()):
                break
        dive.fix(columns, count)
        if not (settled := dive.solve()):
            dive.release(columns)
            dive.solve()
        return settled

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
            if (sure := by_part[(part[by_part] >= _NEARLY_FULL) & (self._lane[columns[by_part]] >= 0)]).size:
                refused = dive.add(columns, count, sure)
                most[refused] = count[refused]
                # Their sites wait a round, so that each trial is judged by itself.
                by_part = by_part[~np.isin(site[by_part], site[sure])]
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
        # Any other lane may serve a site whose first choice is full, and a quicker one if it gained nothing.
        arrives, too_late = self._arrives[columns], np.full(self._sites, np.inf)
        too_late[site[useless]] = arrives[useless]
        closed = (arrives >= too_late[site]) | np.isin(np.arange(len(site)), refused)
        most[closed] = count[closed]

    def _losses(self, optimum: Floats, reduced_costs: Floats, duals: Floats) -> Floats:
        """[site]: how much worse than the optimum the solution now is, there and at all that it supplies."""
        matrix = self._dive.matrix
        moved = self._dive.relaxation.values - optimum
        by_column = np.bincount(matrix.site + 1, reduced_costs * moved, self._sites + 1)
        by_row = np.bincount(self._row_site + 1, duals * (matrix.terms @ moved), self._sites + 1)
        return self._chain.with_downstream((by_column + by_row)[1:].astype(float))
