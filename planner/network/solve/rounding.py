"""From the fractional allocation to whole vehicles and packs, by a series of linear programmes.

Day by day, one kind of variable at a time is made whole, while the rest of the plan adapts around it.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from planner.network.model.program import Expression
from planner.network.model.variables import GATES, ORDERING, PACKS, VEHICLES
from planner.network.problem.balances import balances_of
from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import TINY
from planner.network.solve.assembled import Assembled
from planner.network.solve.dive import NEARLY, Dive
from planner.network.solve.highs import Indices, Relaxation
from planner.network.solve.vehicles import VehicleRounding
from planner.records import Floats

_VEHICLE_ROUNDS, _PACK_ROUNDS = {True: 5, False: 2}, {True: 2, False: 1}
"""How often additions are considered, on a firm day and on a later one. Each takes three solves or so."""
_TRIED_UP_TO = 5000
"""In a model with more variables, later days' vehicles are not tried day by day, which takes too long."""


class Rounding:
    def __init__(self, assembled: Assembled, relaxation: Relaxation) -> None:
        self._assembled, self._matrix, self._relaxation = assembled, assembled.matrix, relaxation
        self._model, self._dive = assembled.model, Dive(assembled, relaxation)
        self._vehicles = VehicleRounding(self._model, self._dive)
        days, firm_days = range(self._model.network.days), self._model.network.rules.firm_days
        self._firm, self._later = days[:firm_days], days[firm_days:]
        self._turns: dict[int, dict[int, list[int]]] = {day: defaultdict(list) for day in days}
        for number, column in enumerate(self._model.program.columns.values()):
            if column.whole:
                self._turns[column.whole.turn[0]][column.whole.turn[1]].append(number)
        self._is_small = len(self._dive.costs) <= _TRIED_UP_TO
        self._has_budget = self._model.network.rules.purchase_budget is not None
        self._stock: dict[int, list[int]] = defaultdict(list)
        for (_, _, day), variable in self._model.stock.items():
            self._stock[day].append(self._matrix.number[variable])

    def round(self) -> Floats:
        """A whole plan near the relaxation's optimum or, failing that, one that only carries out orders."""
        dive, relaxation = self._dive, self._relaxation
        unsent = np.array([self._matrix.number[variable] for _, variable in self._model.unsent], int)
        dive.solve()
        # Orders are sent as fully as in the allocation, unless whole vehicles cannot manage that.
        for most_unsent in relaxation.values[unsent] + 1e-9, self._matrix.upper[unsent]:
            self._release()
            relaxation.bound(unsent, np.zeros(unsent.size), most_unsent)
            if (dive.solve() and all(map(self._round_day, self._firm))) or not unsent.size:
                break
        for firm in relaxation.values, np.zeros_like(dive.costs):
            if (values := self.settle(firm, self._firm)) is not None:
                return values
        raise ArithmeticError("HiGHS found no plan, not even one that does nothing")

    def settle(self, values: Floats, days: range) -> Floats | None:
        """A whole plan, if any, that takes the first `days` from these values. Sites serve from hand."""
        dive, given = self._dive, self._columns(days)
        self._release()
        dive.fix(given, np.minimum((values[given] / self._matrix.step[given]).round(), dive.most(given)))
        if not (
            dive.solve()
            and self._serve_from_hand()
            and self._project(self._later[len(days) - len(self._firm) :])
        ):
            return None
        for _ in self._assembled.minimise_in_turn(self._relaxation):
            pass
        return self._relaxation.values

    def _project(self, days: range) -> bool:
        """A day that cannot be made whole is left idle. If even that fails, so are those before it."""
        dive = self._dive
        vehicles = [column for day in days for column in self._turns[day].get(VEHICLES, ())]
        if vehicles and not self._is_small:
            self._vehicles.schedule(np.array(vehicles))
        for day in days:
            if self._round_day(day):
                continue
            for first in range(day, days.start - 1, -1):
                dive.release(
                    np.array([column for past in range(first - 1, day) for column in self._stock[past]], int)
                )
                idle = self._columns(range(first, day + 1))
                dive.fix(idle, np.zeros(idle.size))
                if dive.solve():
                    break
            else:
                return False
        return True

    def _round_day(self, day: int) -> bool:
        firm, relaxation = day in self._firm, self._relaxation
        if not firm:
            # The days before are settled. Saying so lets most packs that do not exist be refused unsolved.
            opening = np.array(self._stock[day - 1], int)
            noise = TINY * self._matrix.unit[opening]
            relaxation.bound(opening, np.zeros(opening.size), relaxation.values[opening] + noise)
        for kind, numbers in sorted(self._turns[day].items()):
            columns = np.array(numbers)
            if kind == GATES:
                done = self._set_gates(day)
            elif kind == ORDERING:
                done = self._order_or_not(columns)
            elif kind == VEHICLES:
                done = self._vehicles.round(columns, _VEHICLE_ROUNDS[firm] if firm or self._is_small else 1)
            else:
                done = self._make_whole(columns, _PACK_ROUNDS[firm])
            if not done:
                return False
            if kind == PACKS:
                self._drop_empty(day)
        return True

    def _columns(self, days: Iterable[int]) -> Indices:
        return np.array(
            [column for day in days for kind in self._turns[day].values() for column in kind], int
        )

    def _release(self) -> None:
        self._dive.release(np.arange(len(self._dive.costs)))

    def _serve_from_hand(self) -> bool:
        """Allows firm days no more shortage than their ledger shows, so nothing is held back for later."""
        model, network = self._model, self._model.network
        shortage = balances_of(network, self._assembled.decisions(self._relaxation.values)).shortage
        allowed = {}
        for cell, steps in model.unmet.items():
            if network.is_firm(cell[2]):
                left = shortage[cell] + 20 * TINY * network.items.typical[cell[1]]
                for variable, _ in sorted(steps, key=lambda step: step[1]):
                    allowed[self._matrix.number[variable]] = part = min(left, variable.upBound)
                    left -= part
        self._relaxation.bound(
            np.array(list(allowed), int), np.zeros(len(allowed)), np.array(list(allowed.values()))
        )
        return self._dive.solve()

    def _set_gates(self, day: int) -> bool:
        """Lets a site send where it has more than it must keep. If that cannot hold, none of these may."""
        values, number = self._relaxation.values, self._matrix.number
        gates = [gate for gate in self._model.gates if gate.day == day]

        def value(expression: Expression) -> float:
            terms = (values[number[part]] * weight for part, weight in expression.items())
            return float(sum(terms) + expression.constant)

        columns = np.array([number[gate.variable] for gate in gates], int)
        enough = [value(gate.left) + value(gate.sent) >= gate.level * (1 - NEARLY) for gate in gates]
        for opened in np.array(enough, float), np.zeros(len(gates)):
            self._dive.fix(columns, opened)
            if not gates or self._dive.solve():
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
            saving = cost - self._relaxation.reduced_costs[columns] * step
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

    def _drop_empty(self, day: int) -> None:
        """Whole packs may need fewer vehicles than the fractions did."""
        model, values, number = self._model, self._relaxation.values, self._matrix.number
        fewer = {}
        for leg, fleets in model.fleets.items():
            if leg.day != day or leg.schemes:
                continue
            for variable, _, only in (fleet for fleet in fleets if values[number[fleet.variable]]):
                load = np.zeros(len(model.lots))
                for flow in (flow for flow in model.flows[leg] if only in (None, flow.lot.item)):
                    load[flow.lot.item] += values[number[flow.variable]].round(7)
                if (needed := vehicles_needed(model.network, leg, load)) < values[number[variable]]:
                    fewer[number[variable]] = needed
        if fewer:
            self._dive.fix(np.array(list(fewer)), np.array(list(fewer.values())))
            self._dive.solve()
