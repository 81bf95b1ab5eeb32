"""From the fractional allocation to whole vehicles and packs, by a series of linear programmes.

Day by day, one kind of variable at a time is made whole, while the rest of the plan adapts around it.
"""

import numpy as np

from planner.network.model.decisions import loads_of, vehicles_for
from planner.network.model.program import ABSENT
from planner.network.model.variables import GATES, ORDERING, PACKS, VEHICLES
from planner.network.problem.balances import balances_of
from planner.network.problem.network import TINY
from planner.network.solve.assembled import Assembled
from planner.network.solve.dive import Dive
from planner.network.solve.highs import Relaxation
from planner.network.solve.room import NEARLY
from planner.network.solve.vehicles import VehicleRounding
from planner.records import Floats, Indices

_LEAST_PART = 0.4
"""Where rounding is rough, a smaller part of a pack is not rounded up."""
_VEHICLE_ROUNDS, _PACK_ROUNDS = {True: 5, False: 2}, {True: 2, False: 1}
"""How often additions are considered, thoroughly and otherwise. Each takes three solves or so."""


class Rounding:
    def __init__(self, assembled: Assembled, relaxation: Relaxation, roughly: bool = False) -> None:
        """`roughly` is for the later days of a large model: what is wanted is rounded up untried."""
        self._assembled, self._matrix, self._relaxation = assembled, relaxation.matrix, relaxation
        self._model, self._dive = assembled.model, Dive(assembled, relaxation)
        self._vehicles = VehicleRounding(self._model, self._dive)
        days, firm_days = range(self._model.network.days), self._model.network.rules.firm_days
        self._firm, self._later = days[:firm_days], days[firm_days:]
        self._whole = np.flatnonzero((self._matrix.step > 0) & (self._matrix.upper > 0))
        self._roughly = roughly
        self._has_budget = self._model.network.rules.purchase_budget is not None
        self.duals = np.zeros_like(self._matrix.row_upper)
        """Of the priced shortage, when the first days were last settled and the others still in fractions."""

    def round_firm_days(self, quickly: bool) -> Floats:
        """Values near the relaxation's optimum that are whole on the firm days, if any can be found."""
        dive, relaxation, unsent = self._dive, self._relaxation, self._model.unsent
        dive.solve()
        # Orders are sent as fully as in the allocation, unless whole vehicles cannot manage that.
        for most_unsent in relaxation.values[unsent] + 1e-9, self._matrix.upper[unsent]:
            self._release()
            relaxation.bound(unsent, np.zeros(unsent.size), most_unsent)
            done = dive.solve() and all(self._round_day(day, not quickly) for day in self._firm)
            if done or not unsent.size:
                break
        return relaxation.values

    def settle(self, values: Floats, days: range) -> Floats | None:
        """A whole plan, if any, that takes the first `days` from these values. Sites serve from hand."""
        dive, given = self._dive, self._columns(days)
        self._release()
        dive.fix(given, np.minimum((values[given] / self._matrix.step[given]).round(), dive.most(given)))
        if not (dive.solve() and self._serve_from_hand()):
            return None
        self.duals = self._assembled.duals_of_shortage(self._relaxation)
        if not self._project(self._later[len(days) - len(self._firm) :]):
            return None
        if not (self._roughly and self._model.pricing.thrift):
            for _ in self._assembled.minimise_in_turn(self._relaxation):
                pass
        return self._relaxation.values

    def _project(self, days: range) -> bool:
        """A day that cannot be made whole is left idle. If even that fails, so are those before it."""
        dive, budget = self._dive, self._model.network.capacities.transport_budget
        # Under a budget many vehicles are refused, and the next day must be free to make up for them.
        if self._roughly and np.isinf(budget).all():
            self._vehicles.round_ahead(self._open(days))
        for day in days:
            if self._round_day(day):
                continue
            for first in range(day, days.start - 1, -1):
                dive.release(self._stock(range(first - 1, day)))
                idle = self._columns(range(first, day + 1))
                dive.fix(idle, np.zeros(idle.size))
                if dive.solve():
                    break
            else:
                return False
        if self._roughly:
            self._drop_empty(days)
        return True

    def _round_day(self, day: int, thoroughly: bool = False) -> bool:
        firm, relaxation = day in self._firm, self._relaxation
        if not firm:
            # The days before are settled. Saying so lets most packs that do not exist be refused unsolved.
            opening = self._stock(range(day - 1, day))
            noise = TINY * self._matrix.unit[opening]
            relaxation.bound(opening, np.zeros(opening.size), relaxation.values[opening] + noise)
        todays = self._open(range(day, day + 1))
        for kind in np.unique(self._matrix.turn[todays]):
            columns = todays[self._matrix.turn[todays] == kind]
            if kind == GATES:
                done = self._set_gates(columns)
            elif kind == ORDERING:
                done = self._order_or_not(columns)
            elif kind == VEHICLES and self._roughly:
                done = self._vehicles.round_roughly(columns)
            elif kind == VEHICLES:
                done = self._vehicles.round(columns, _VEHICLE_ROUNDS[thoroughly])
            else:
                done = self._roughly and self._fill_up(todays[self._matrix.turn[todays] >= kind])
                done = done or self._make_whole(columns, _PACK_ROUNDS[thoroughly])
            if not done:
                return False
            if kind == PACKS and not self._roughly:
                self._drop_empty(range(day, day + 1))
        return True

    def _columns(self, days: range) -> Indices:
        day = self._matrix.columns.day[self._whole]
        return self._whole[(days.start <= day) & (day < days.stop)]

    def _open(self, days: range) -> Indices:
        """Those of the whole variables that are not yet fixed."""
        columns = self._columns(days)
        return columns[np.less(*self._relaxation.bounds[:, columns])]

    def _stock(self, days: range) -> Indices:
        stock = self._model.stock[..., days]
        return np.extract(stock != ABSENT, stock)

    def _release(self) -> None:
        self._dive.release(np.arange(len(self._dive.costs)))

    def _serve_from_hand(self) -> bool:
        """Allows firm days no more shortage than their ledger shows, so nothing is held back for later."""
        model, network = self._model, self._model.network
        shortage = balances_of(network, self._assembled.decisions(self._relaxation.values)).shortage
        unmet, left = model.unmet, shortage + 20 * TINY * network.items.typical[:, None]
        firm = np.flatnonzero(unmet.day < len(self._firm))
        cell = np.ravel_multi_index(unmet.cells, left.shape)[firm]
        cheapest_first = np.lexsort([unmet.price[firm], cell])
        firm, cell = firm[cheapest_first], cell[cheapest_first]
        # The running sum is of shares, or a small item's steps would be lost beside a large one's.
        width, wanted = unmet.width[firm], unmet.wanted.flat[cell]
        before = (width / wanted).cumsum() - width / wanted
        before = (before - before[np.searchsorted(cell, cell)]) * wanted
        self._relaxation.bound(unmet.column[firm], 0 * width, (left.flat[cell] - before).clip(0, width))
        # That ledger holds only if the firm days' orders leave as they are.
        ordered = model.flows.column[(model.flows.order != ABSENT) & (model.flows.day < len(self._firm))]
        self._relaxation.bound(ordered, *[self._relaxation.values[ordered]] * 2)
        return self._dive.solve()

    def _set_gates(self, columns: Indices) -> bool:
        """Lets a site send where it has more than it must keep. If that cannot hold, none of these may."""
        matrix, shut = self._matrix, self._relaxation.values.copy()
        shut[columns] = 0
        used, enough = matrix.terms @ shut, np.zeros(len(shut))
        for column, sent, left, level in self._model.gates:
            enough[column] = matrix.row_upper[left] - used[left] + used[sent] >= level * (1 - NEARLY)
        for opened in enough[columns], np.zeros(len(columns)):
            self._dive.fix(columns, opened)
            if self._dive.solve():
                return True
        return False

    def _order_or_not(self, columns: Indices) -> bool:
        """Tries each offer that is taken up in part both with its minimum order and with none."""
        dive = self._dive
        for one in columns[:, None]:
            if dive.counts(one) < 1e-12:
                dive.fix(one, np.zeros(1))
                continue
            outcomes = []
            for choice in np.zeros(1), np.ones(1):
                dive.fix(one, choice)
                outcomes.append(dive.objective if dive.solve() else np.inf)
            dive.fix(one, np.argmin(outcomes, keepdims=True).astype(float))
            if not dive.solve():
                return False
        return True

    def _fill_up(self, columns: Indices) -> bool:
        wanted = self._dive.counts(columns)
        part = wanted - np.floor(wanted + NEARLY)
        return self._dive.round_up(columns, part, part > _LEAST_PART)

    def _make_whole(self, columns: Indices, rounds: int) -> bool:
        """Rounds packs down, and adds back those that save more than they cost, most useful first."""
        dive, step = self._dive, self._matrix.step[columns]
        wanted, most = dive.counts(columns), dive.most(columns)
        if np.abs(wanted - wanted.round()).max() < 1e-9:
            dive.fix(columns, wanted.round())
            return True
        if (count := dive.round_down(columns)) is None:
            return False
        for rounds_left in reversed(range(rounds)):
            # A reduced cost is what a step costs less what it saves, and only the part that is wanted saves.
            cost = dive.costs[columns] * step
            saving = cost - self._relaxation.prices()[0][columns] * step
            part = (wanted - count).clip(0, 1)
            gain = np.where((part > NEARLY) & (count < most), saving * part - cost, 0.0)
            best = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
            if not best.size:
                break
            # Leaving the less useful half for later lets the plan put its goods on those already added.
            chosen = best[: max(1, best.size // 2)] if rounds_left else best
            # The gain is only an estimate: one dear pack may take the budget of many cheap ones.
            for refused in dive.add(columns, count, chosen, must_gain=self._has_budget):
                most[refused] = count[refused]
            if rounds_left:
                dive.allow(columns, count, most)
                dive.solve()
                wanted = dive.counts(columns)
                dive.fix(columns, count)
                dive.solve()
        return True

    def _drop_empty(self, days: range) -> None:
        """Whole packs may need fewer vehicles than the fractions did."""
        model, values = self._model, self._relaxation.values
        freely_loaded = np.isin(model.legs.day, days) & ~model.legs.has_schemes & ~model.legs.is_merged
        going = (np.append(values, 0)[model.vehicles] > 0) & freely_loaded[:, None]
        loads, columns = loads_of(model, values), model.vehicles[going]
        needed = np.array([vehicles_for(model, leg, load, loads[leg]) for leg, load in np.argwhere(going)])
        if (fewer := needed < values[columns] - NEARLY).any():
            self._dive.fix(columns[fewer], needed[fewer])
            self._dive.solve()
