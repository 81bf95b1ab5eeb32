"""The relaxation under one objective, with its whole variables fixed a few at a time."""

import numpy as np

from planner.network.problem.network import Flags
from planner.network.solve.assembled import Assembled
from planner.network.solve.highs import Relaxation
from planner.network.solve.room import NEARLY, Room
from planner.records import Floats, Indices


class Dive:
    """Counts are in each variable's own steps: vehicles or packs."""

    def __init__(self, assembled: Assembled, relaxation: Relaxation) -> None:
        self.matrix, self.relaxation = relaxation.matrix, relaxation
        self.costs = assembled.blend
        self._room = Room(assembled.model, self.matrix)

    def solve(self) -> bool:
        return self.relaxation.minimise(self.costs)

    @property
    def objective(self) -> float:
        return float(self.costs @ self.relaxation.values)

    def counts(self, columns: Indices) -> Floats:
        return np.asarray(self.relaxation.values[columns] / self.matrix.step[columns])

    def most(self, columns: Indices) -> Floats:
        return np.asarray(np.floor(self.matrix.upper[columns] / self.matrix.step[columns] + NEARLY))

    def allow(self, columns: Indices, least: Floats, most: Floats) -> None:
        step = self.matrix.step[columns]
        self.relaxation.bound(columns, least * step, most * step)

    def fix(self, columns: Indices, count: Floats) -> None:
        self.allow(columns, count, count)

    def release(self, columns: Indices) -> None:
        self.relaxation.bound(columns, np.zeros(len(columns)), self.matrix.upper[columns])

    def round_down(self, columns: Indices) -> Floats | None:
        """Fixes the columns at whole counts, as low as the rest allows, and solves. None if none will do."""
        count, most = np.floor(self.counts(columns) + NEARLY), self.most(columns)
        self.fix(columns, count)
        if self.solve():
            return count
        # Something must go, such as an order: start from the fewest steps that allow it.
        costs = self.costs.copy()
        costs[columns] += 1000 / self.matrix.step[columns]
        self.allow(columns, count, most)
        self.relaxation.minimise(costs)
        count = np.minimum(np.ceil(self.counts(columns) - 1e-9), most)
        self.fix(columns, count)
        return count if self.solve() else self._one_by_one(columns, most)

    def round_up(self, columns: Indices, part: Floats, chosen: Flags, rivals: Indices | None = None) -> bool:
        """Rounds down, and the chosen up as far as there is room, largest `part` first. It takes one solve.

        Columns with one number in `rivals` get only as many steps as their parts add up to, or one.
        On failure nothing is changed.
        """
        count, before = np.floor(self.counts(columns) + NEARLY), self.relaxation.bounds[:, columns]
        rivals = np.arange(len(columns)) if rivals is None else rivals
        in_order = np.argsort(-part, kind="stable")
        in_order = in_order[(chosen & (count < self.most(columns)))[in_order]]
        self.fix(columns, count)
        count[self._fitting(columns, in_order, rivals, np.bincount(rivals, part).round().clip(1))] += 1
        self.fix(columns, count)
        if not (done := self.solve()):
            self.relaxation.bound(columns, *before)
        return done

    def add(self, columns: Indices, count: Floats, chosen: Indices, must_gain: bool = False) -> list[int]:
        """Adds a step to as many of the chosen as stay feasible, in order, and solves. Returns the others."""
        fitting = self._fitting(columns, chosen, np.arange(len(columns)), np.ones(len(columns)))
        refused, before = sorted(set(chosen.tolist()) - set(fitting.tolist())), self.objective
        count[fitting] += 1
        self.fix(columns, count)
        if self.solve() and not (must_gain and self.objective > before * (1 + 1e-9)):
            return refused
        count[fitting] -= 1
        self.fix(columns, count)
        self.solve()
        if fitting.size <= 1:
            return [*refused, *fitting.tolist()]
        halves = np.array_split(fitting, 2)
        return [*refused, *(one for half in halves for one in self.add(columns, count, half, must_gain))]

    def _fitting(self, columns: Indices, chosen: Indices, rivals: Indices, steps: Floats) -> Indices:
        """Those of the chosen that have room together, taken in order, up to the `steps` of their rivals."""
        self._room.measure(*self.relaxation.bounds)
        fitting = []
        for one in chosen.tolist():
            if steps[rivals[one]] and self._room.take(columns[one]):
                steps[rivals[one]] -= 1
                fitting.append(one)
        return np.array(fitting, int)

    def _one_by_one(self, columns: Indices, most: Floats) -> Floats | None:
        """For when goods must move, as out of a full store: rounds one variable at a time, down if it can."""
        self.allow(columns, np.zeros(columns.size), most)
        feasible = self.solve()
        while feasible:
            count = self.counts(columns)
            off = np.abs(count - count.round())
            if off.max() <= NEARLY:
                self.fix(columns, count.round())
                return count.round() if self.solve() else None
            one = np.argmax(off, keepdims=True)
            self.fix(columns[one], np.floor(count[one]))
            if not self.solve():
                self.fix(columns[one], np.ceil(count[one]).clip(max=most[one]))
                feasible = self.solve()
        return None
