"""From the fractional allocation to whole vehicles and packs, by a short series of linear programmes.

One kind of variable at a time is rounded down. Then single vehicles or packs are added back, most
useful first, while the rest of the plan adapts around them.
"""

from collections import defaultdict

import numpy as np

from planner.network.model.goals import SHORTAGE
from planner.network.model.program import Expression
from planner.network.model.variables import GATES, PACKS, VEHICLES
from planner.network.problem.balances import balances_of
from planner.network.problem.network import TINY
from planner.network.solve.assembled import Assembled
from planner.network.solve.highs import Indices, Relaxation
from planner.records import Floats

_NEARLY = 1e-6
_VEHICLE_ROUNDS, _PACK_ROUNDS = 30, 3
"""The most times that additions are considered. Each takes three solves or so."""


class Rounding:
    def __init__(self, assembled: Assembled, relaxation: Relaxation) -> None:
        self._assembled, self._matrix, self._relaxation = assembled, assembled.matrix, relaxation
        self._costs = _blend(assembled)
        self._by_column = assembled.matrix.terms.tocsc()
        turns = defaultdict(list)
        for number, column in enumerate(assembled.model.program.columns.values()):
            if column.whole:
                turns[column.whole.turn].append(number)
        firm_days = assembled.model.network.rules.firm_days
        self._turns = {turn: np.array(turns[turn]) for turn in sorted(turns) if turn[0] < firm_days}
        self._firm = np.concatenate([np.zeros(0, int), *self._turns.values()])

    def round(self) -> Floats:
        """A whole plan near the relaxation's optimum or, failing that, one that only carries out orders."""
        relaxation, model = self._relaxation, self._assembled.model
        unsent = np.array([self._matrix.number[variable] for _, variable in model.unsent], int)
        self._solve()
        # Orders are sent as fully as in the allocation, unless whole vehicles cannot manage that.
        for most_unsent in relaxation.values[unsent] + 1e-9, self._matrix.upper[unsent]:
            self._release()
            relaxation.bound(unsent, np.zeros(unsent.size), most_unsent)
            if self._round_in_turn() or not unsent.size:
                break
        for firm in relaxation.values, np.zeros_like(self._costs):
            if (values := self.settle(firm)) is not None:
                return values
        raise ArithmeticError("HiGHS found no plan, not even one that does nothing")

    def settle(self, values: Floats) -> Floats | None:
        """The best plan, if any, with these firm decisions and sites serving from what is at hand."""
        model, matrix, relaxation = self._assembled.model, self._matrix, self._relaxation
        self._release()
        step = matrix.step[self._firm]
        most = np.floor(matrix.upper[self._firm] / step + _NEARLY)
        self._fix(self._firm, np.minimum((values[self._firm] / step).round(), most) * step)
        if not self._solve():
            return None
        projected = range(model.network.rules.firm_days, model.network.days)
        if not (self._serve_from_hand() and all(map(self._set_gates, projected))):
            return None
        for _ in self._assembled.minimise_in_turn(relaxation):
            pass
        return relaxation.values

    def _round_in_turn(self) -> bool:
        self._solve()
        for (day, kind), columns in self._turns.items():
            rounds = _VEHICLE_ROUNDS if kind == VEHICLES else _PACK_ROUNDS
            if not (self._set_gates(day) if kind == GATES else self._make_whole(columns, rounds)):
                return False
            if kind == PACKS:
                self._drop_empty(day)
        return True

    def _release(self) -> None:
        self._relaxation.bound(np.arange(len(self._costs)), np.zeros_like(self._costs), self._matrix.upper)

    def _solve(self) -> bool:
        return self._relaxation.minimise(self._costs)

    def _fix(self, columns: Indices, values: Floats) -> None:
        self._relaxation.bound(columns, values, values)

    def _serve_from_hand(self) -> bool:
        """Allows firm days no more shortage than their ledger shows, so nothing is held back for later."""
        model, network = self._assembled.model, self._assembled.model.network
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
        return self._solve()

    def _set_gates(self, day: int) -> bool:
        """Lets a site send where it has more than it must keep. If that cannot hold, none of these may."""
        values, number = self._relaxation.values, self._matrix.number
        gates = [gate for gate in self._assembled.model.gates if gate.day == day]

        def value(expression: Expression) -> float:
            terms = (values[number[part]] * weight for part, weight in expression.items())
            return float(sum(terms) + expression.constant)

        columns = np.array([number[gate.variable] for gate in gates], int)
        enough = [value(gate.left) + value(gate.sent) >= gate.level * (1 - _NEARLY) for gate in gates]
        for opened in np.array(enough, float), np.zeros(len(gates)):
            self._fix(columns, opened)
            if not gates or self._solve():
                return True
        return False

    def _make_whole(self, columns: Indices, rounds: int) -> bool:
        relaxation, step = self._relaxation, self._matrix.step[columns]
        most = np.floor(self._matrix.upper[columns] / step + _NEARLY)
        wanted = relaxation.values[columns] / step
        count = np.floor(wanted + _NEARLY)
        self._fix(columns, count * step)
        if not self._solve():
            # Something must go, such as an order: start from the fewest steps that allow it.
            relaxation.bound(columns, count * step, most * step)
            count = self._fewest(columns)
            self._fix(columns, count * step)
            if not self._solve():
                return self._one_by_one(columns, most)

        for rounds_left in reversed(range(rounds)):
            # A reduced cost is what a step costs less what it saves, and only the part that is wanted saves.
            cost = self._costs[columns] * step
            saving = cost - relaxation.reduced_costs[columns] * step
            part = (wanted - count).clip(0, 1)
            gain = np.where((part > _NEARLY) & (count < most), saving * part - cost, 0.0)
            best = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
            if not best.size:
                break
            # Leaving the less useful half for later lets the plan put its goods on those already added.
            for refused in self._add(columns, count, best[: max(1, best.size // 2)] if rounds_left else best):
                most[refused] = count[refused]
            if rounds_left:
                relaxation.bound(columns, count * step, most * step)
                self._solve()
                wanted = relaxation.values[columns] / step
                self._fix(columns, count * step)
                self._solve()
        return self._solve()

    def _drop_empty(self, day: int) -> None:
        """Whole packs may need fewer vehicles than the fractions did."""
        trips = self._assembled.decisions(self._relaxation.values).trips
        loaded = {(trip.leg, trip.scheme, trip.item): trip.vehicles for trip in trips}
        needed = {
            self._matrix.number[variable]: loaded.get((leg, scheme, item), 0.0)
            for leg, fleets in self._assembled.model.fleets.items()
            if leg.day == day
            for variable, scheme, item in fleets
        }
        self._fix(np.array(list(needed), int), np.array(list(needed.values())))
        self._solve()

    def _fewest(self, columns: Indices) -> Floats:
        """The least steps within their present bounds, each rounded up."""
        step, costs = self._matrix.step[columns], self._costs.copy()
        costs[columns] += 1000 / step
        self._relaxation.minimise(costs)
        most: Floats = np.floor(self._relaxation.upper[columns] / step + _NEARLY)
        needed: Floats = np.ceil(self._relaxation.values[columns] / step - 1e-9)
        return np.minimum(needed, most)

    def _add(self, columns: Indices, count: Floats, chosen: Indices) -> list[int]:
        """Adds one step to as many of the chosen as stay feasible, in order. Returns the others."""
        step = self._matrix.step[columns]
        fitting = chosen[self._fit_side_by_side(columns[chosen])]
        refused = sorted(set(chosen.tolist()) - set(fitting.tolist()))
        count[fitting] += 1
        self._fix(columns, count * step)
        if self._solve():
            return refused
        count[fitting] -= 1
        self._fix(columns, count * step)
        if fitting.size <= 1:
            return [*refused, *fitting.tolist()]
        return [
            *refused,
            *(one for half in np.array_split(fitting, 2) for one in self._add(columns, count, half)),
        ]

    def _fit_side_by_side(self, columns: Indices) -> list[bool]:
        """Which of these steps, taken in order, no single row rules out. It saves most infeasible solves."""
        matrix, relaxation = self._matrix, self._relaxation
        least = matrix.terms.maximum(0) @ relaxation.lower + matrix.terms.minimum(0) @ relaxation.upper.clip(
            max=1e30
        )
        room = matrix.row_upper - least
        fits = []
        for column in columns:
            entries = slice(*self._by_column.indptr[column : column + 2])
            rows, taken = (
                self._by_column.indices[entries],
                self._by_column.data[entries] * matrix.step[column],
            )
            fits.append(bool((taken <= room[rows] + _NEARLY * np.abs(taken)).all()))
            if fits[-1]:
                room[rows] -= taken
        return fits

    def _one_by_one(self, columns: Indices, most: Floats) -> bool:
        """For when goods must move, as out of a full store: rounds one variable at a time, down if it can."""
        relaxation, step = self._relaxation, self._matrix.step[columns]
        relaxation.bound(columns, np.zeros(columns.size), most * step)
        feasible = self._solve()
        while feasible:
            count = relaxation.values[columns] / step
            off = np.abs(count - count.round())
            if off.max() <= _NEARLY:
                self._fix(columns, count.round() * step)
                return self._solve()
            one = np.argmax(off, keepdims=True)
            self._fix(columns[one], np.floor(count[one]) * step[one])
            if not self._solve():
                self._fix(columns[one], np.ceil(count[one]).clip(max=most[one]) * step[one])
                feasible = self._solve()
        return False


def _blend(assembled: Assembled) -> Floats:
    """One objective in which each goal weighs far less than the one before."""
    unit = assembled.matrix.unit
    blend, weight = np.zeros_like(unit), 1.0
    for goal, costs in assembled.objectives:
        blend += weight * costs / (np.abs(costs * unit).max(initial=0.0) or 1.0)
        weight /= 10_000 if goal.name == SHORTAGE else 100
    return blend
