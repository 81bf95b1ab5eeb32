"""Decides which part-filled vehicles go.

Each is tried both ways, with the rest of the plan adapting. To try many in two solves, the loss against the
fractional optimum is split among the sites: at that optimum's prices it is a sum over variables and rows,
and nearly each of those belongs to one site.
"""

import numpy as np

from planner.network.model.program import ABSENT
from planner.network.model.variables import Model
from planner.network.solve.dive import Dive
from planner.network.solve.highs import Optimum
from planner.network.solve.room import NEARLY
from planner.records import Floats, Indices

_NEARLY_FULL = 0.75
"""A vehicle that is wanted this much goes untried."""
_WORTHWHILE = 0.15
"""Where trips are weighed, one that is wanted less than this does not go untried."""
_SCHEME_WANTED = 0.5
"""The same for one with a scheme, which takes its whole load from other uses."""


class VehicleRounding:
    def __init__(self, model: Model, dive: Dive) -> None:
        self._dive, self._chain, matrix = dive, model.goods.chain, dive.matrix
        self._site, self._sites = matrix.columns.site, len(model.network.sites.names)
        self._supplies_others = np.diff(self._chain.serves.indptr) > 1
        rows, sites = matrix.terms.tocoo().row, self._site[matrix.terms.indices]
        highest, lowest = np.full((2, len(matrix.row_upper)), [[ABSENT], [self._sites]])
        np.maximum.at(highest, rows, sites)
        np.minimum.at(lowest, rows[sites != ABSENT], sites[sites != ABSENT])
        self._row_site = np.where(highest == lowest, highest, ABSENT)

        legs, present = model.legs, model.vehicles != ABSENT
        leg, columns = np.nonzero(present)[0], model.vehicles[present]
        self._fills, self._arrives, self._leg = np.zeros((3, len(self._site)), int)
        self._has_scheme, self._is_weighed, self._has_order = np.zeros((3, len(self._site)), bool)
        is_called = (model.calls != ABSENT) & (present.sum(axis=1) == 1)
        self._fills[columns] = np.where(is_called[leg], model.calls[leg], columns)
        """For each vehicle variable, the one that says how well it is used."""
        self._arrives[columns], self._has_scheme[columns] = legs.arrives[leg], legs.has_schemes[leg]
        self._is_weighed[columns] = is_called[leg] & ~legs.has_schemes[leg]
        self._leg[columns], self._has_order[columns] = leg, np.isin(leg, model.order_legs)

    def round(self, columns: Indices, rounds: int) -> bool:
        """Vehicles to the last sites come first, since those that restock a store must answer to them."""
        upstream = self._supplies_others[self._site[columns]]
        return all(self._round(part, rounds) for part in (columns[~upstream], columns[upstream]) if part.size)

    def round_ahead(self, columns: Indices) -> None:
        """Settles many days in one solve, if it can, for the freely loaded vehicles whose trips are weighed.

        Where they are not, a part of a vehicle goes every day, and only rounding by day gathers those up.
        """
        if (columns := columns[self._is_weighed[columns] & ~self._has_order[columns]]).size:
            self._send_untried(columns)

    def round_roughly(self, columns: Indices) -> bool:
        """Sends untried each vehicle that is wanted and has room. One on a leg with an order is tried."""
        has_order = self._has_order[columns]
        others = columns[~has_order]
        return self.round(columns[has_order], 2) and (self._send_untried(others) or self.round(others, 1))

    def _send_untried(self, columns: Indices) -> bool:
        """The parts of a leg's schemes add up, and go to the most wanted that there are goods for."""
        (_, part), by_scheme = self._wanted(columns), self._has_scheme[columns]
        rivals = np.unique(np.where(by_scheme, -1 - self._leg[columns], columns), return_inverse=True)[1]
        least = np.select([by_scheme, self._is_weighed[columns]], [_SCHEME_WANTED, _WORTHWHILE], 0)
        chosen = (part > 0) & (np.bincount(rivals, part)[rivals] > least)
        return self._dive.round_up(columns, part, chosen, rivals)

    def _wanted(self, columns: Indices) -> tuple[Floats, Floats]:
        """The whole vehicles, and how well one more would be used."""
        wanted, fill = self._dive.counts(columns), self._dive.relaxation.values[self._fills[columns]]
        whole = np.floor(wanted + NEARLY)
        return whole, np.where(wanted - whole > 1e-9, fill - whole, 0.0)

    def _round(self, columns: Indices, rounds: int) -> bool:
        """Each round offers every site that is still open one more vehicle, on its most wanted lane."""
        dive, site = self._dive, self._site[columns]
        relaxation, most = dive.relaxation, dive.most(columns)
        while rounds:
            (whole, part), optimum = self._wanted(columns), relaxation.optimum()
            part[whole >= most] = 0
            if not part.any():
                dive.fix(columns, whole)
                return True
            sure = (part >= _NEARLY_FULL) & ~self._has_scheme[columns]
            if not (sure.any() and dive.round_up(columns, part, sure)) and dive.round_down(columns) is None:
                return False
            count = dive.counts(columns).round()
            most[sure & (count <= whole)] = count[sure & (count <= whole)]
            by_part = np.argsort(-part, kind="stable")[: np.count_nonzero(part > 0)]
            # A site that has had one waits a round, so that each trial is judged by itself.
            by_part = by_part[(count[by_part] <= whole[by_part]) & ~np.isin(site[by_part], site[sure])]
            chosen = by_part[np.unique(site[by_part], return_index=True)[1]]
            refused = self._try(columns, count, most, chosen, optimum) if chosen.size else []
            # There may be no goods for one scheme after another. That must not use up the site's turns.
            rounds -= not self._has_scheme[columns[refused]].any()
            dive.allow(columns, count, most if rounds else count)
            if rounds:
                relaxation.start_from(optimum)
            if not dive.solve():
                return False
        return True

    def _try(
        self, columns: Indices, count: Floats, most: Floats, chosen: Indices, optimum: Optimum
    ) -> list[int]:
        """Raises `count` where one more vehicle pays, and lowers `most` where it does not or cannot go.

        Returns those that cannot.
        """
        dive, site = self._dive, self._site[columns]
        without, before = self._losses(optimum)[site], dive.objective
        chosen = chosen[np.argsort(-without[chosen], kind="stable")]
        dive.relaxation.start_from(optimum)
        refused = dive.add(columns, count, chosen)
        added = chosen[~np.isin(chosen, refused)]
        gain, stake = (without - self._losses(optimum)[site])[added], without[added].clip(1e-300)
        # The rest is gained elsewhere, as where goods would lie idle. It is shared by what each had to lose.
        useless = added[gain + (before - dive.objective - gain.sum()) * stake / stake.sum() <= 0]
        count[useless] -= 1
        # Any other lane may serve a site whose first choice is full, and a quicker one if it gained nothing.
        arrives, too_late = self._arrives[columns], np.full(self._sites, np.inf)
        too_late[site[useless]] = arrives[useless]
        closed = (arrives >= too_late[site]) | np.isin(np.arange(len(site)), refused)
        most[closed] = count[closed]
        return refused

    def _losses(self, optimum: Optimum) -> Floats:
        """[site]: how much worse than the optimum the solution now is, there and at all that it supplies."""
        matrix = self._dive.matrix
        moved = self._dive.relaxation.values - optimum.values
        by_column = np.bincount(self._site + 1, optimum.reduced_costs * moved, self._sites + 1)
        by_row = np.bincount(self._row_site + 1, optimum.duals * (matrix.terms @ moved), self._sites + 1)
        return self._chain.with_downstream((by_column + by_row)[1:].astype(float))
