"""Every call to HiGHS that the network model makes.

PuLP's own driver calls a timed-out solve optimal, drops warm starts and reloads the model for each
solve. So the programme is handed to HiGHS here as a matrix, once, and changed in place.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from planner.highs import accepted, run, solver
from planner.network.model.program import ABSENT, Matrix
from planner.network.problem.network import Flags
from planner.network.solve.reduction import Calendar, Reduction
from planner.records import Floats, Indices

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX = 1
_INTERIOR_ABOVE = 6000
"""Rows."""
_PRICED = 1e-6
"""A smaller reduced cost or dual, after scaling, is a tie."""


def load(problem: Matrix | Reduction, unit: Floats, whole: Flags) -> tuple[highspy.Highs, Floats]:
    """HiGHS holding the problem with columns counted in `unit`, and what each row was divided by."""
    terms = (problem.terms @ sparse.diags_array(unit)).tocsr()
    row_unit = abs(terms).max(axis=1).toarray() if terms.nnz else np.ones(terms.shape[0])
    row_unit[row_unit == 0] = 1
    terms = (sparse.diags_array(1 / row_unit) @ terms).tocsc()
    highs = solver()
    rows, columns = terms.shape
    status = highs.passModel(
        *(columns, rows, terms.nnz, 1, 1, 0.0),  # Stored by column, minimised, with no constant.
        *(np.zeros(columns), np.zeros(columns), problem.upper / unit),
        *(problem.row_lower / row_unit, problem.row_upper / row_unit),
        *(terms.indptr.astype(np.int32), terms.indices.astype(np.int32), terms.data),
        whole.astype(np.int32),
    )
    accepted(status, "the network model")
    return highs, row_unit


class Optimum(NamedTuple):
    values: Floats
    reduced_costs: Floats
    duals: Floats
    basis: highspy.HighsBasis


class Relaxation:
    """The programme with fractions allowed. Each solve starts from where the one before ended.

    HiGHS holds only its reduction, but every array that comes in or goes out is of the daily programme.
    """

    def __init__(
        self, matrix: Matrix, calendar: Calendar | None = None, few_legs: bool = False, is_part: bool = False
    ) -> None:
        self.matrix, self.calendar, self.is_part = matrix, calendar, is_part
        self.bounds = np.array([np.zeros_like(matrix.upper), matrix.upper])
        """The lower and the upper."""
        self.values = np.zeros_like(matrix.upper)
        self._reduced = reduced = Reduction(matrix, calendar)
        self._highs, self._row_unit = load(reduced, reduced.unit, np.zeros(len(reduced.unit), bool))
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._bounds = np.array([np.zeros_like(reduced.upper), reduced.upper])
        self._solved_within: Floats | None = None
        self._solution, self._point = highspy.HighsSolution(), np.zeros_like(reduced.upper)
        self._costs = np.zeros_like(matrix.upper)
        self._cost_unit = 1.0
        self._confined = 0
        # With nothing to start from, the interior point method is the quicker where there is much to choose.
        is_wide = len(reduced.row_upper) > _INTERIOR_ABOVE and not (few_legs or is_part)
        self._first_method = "ipx" if is_wide else "simplex"
        if is_part:  # Its sites share little, so a step costs less than choosing the best one would.
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def bound(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """A variable that is merged with other days' keeps its first bounds."""
        self.bounds[:, columns] = lower, upper
        own = self._reduced.own[columns]
        self._bound(own[own != ABSENT], np.array([lower, upper])[:, own != ABSENT])

    def minimise(self, costs: Floats) -> bool:
        """Whether there is a solution. If so, `values` and `prices` describe the best."""
        reduced = self._reduced
        if not len(reduced.unit) or (costs is self._costs and self._still_best()):
            return True
        # Among ties the last solution is feasible and near the next, which suits the primal method.
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if self._confined else _DUAL_SIMPLEX)
        if costs is not self._costs:
            self._solved_within = None
            self._costs, self._cost_unit = (
                costs,
                _set_costs(self._highs, costs @ reduced.spread * reduced.unit),
            )
        self._highs.setOptionValue("solver", "simplex" if self._solution.value_valid else self._first_method)
        run(self._highs)
        if self._highs.getModelStatus() not in (_OPTIMAL, *_INFEASIBLE):
            self._highs.clearSolver()
            self._highs.setOptionValue("solver", "simplex")
            self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            run(self._highs)
        if self._highs.getModelStatus() != _OPTIMAL:
            return False
        self._solution, self._solved_within = self._highs.getSolution(), self._bounds.copy()
        found = np.fromiter(self._solution.col_value, float, len(reduced.unit))
        self._point = (found * reduced.unit).clip(*self._bounds)
        self.values = reduced.spread @ self._point
        return True

    def optimum(self) -> Optimum:
        return Optimum(self.values, *self.prices(), self._highs.getBasis())

    def start_from(self, optimum: Optimum) -> None:
        """For when an earlier solution is nearer to the next than the last one is."""
        self._highs.setBasis(optimum.basis)

    def prices(self) -> tuple[Floats, Floats]:
        """The reduced cost of each variable, and the dual of each constraint."""
        duals = (
            _significant(self._solution.row_dual) * self._cost_unit / self._row_unit @ self._reduced.gather
        )
        return self._costs - duals @ self.matrix.terms, duals

    @contextmanager
    def among_the_best(self) -> Iterator[None]:
        """Confines further solves to the solutions that tie with the last one.

        By complementary slackness those leave each priced variable and row where it is, so no dense
        row for the old objective is needed.
        """
        columns = np.flatnonzero(_significant(self._solution.col_dual))
        rows, before = np.flatnonzero(_significant(self._solution.row_dual)), self._bounds[:, columns]
        self._bound(columns, np.tile(self._point[columns], (2, 1)))
        self._bound_rows(rows, self._reduced.row_upper[rows])
        self._confined += 1
        yield
        self._confined, self._solved_within = self._confined - 1, None
        self._bound(columns, before)
        self._bound_rows(rows, self._reduced.row_lower[rows])

    def _still_best(self) -> bool:
        """Whether the bounds have only closed in on the last solution."""
        if self._solved_within is None:
            return False
        (lower, upper), (lowest, highest) = self._bounds, self._solved_within
        noise = 1e-11 * self._reduced.unit
        holds_it = (lower - noise <= self._point) & (self._point <= upper + noise)
        return bool((holds_it & (lowest <= lower) & (upper <= highest)).all())

    def _bound(self, columns: Indices, bounds: Floats) -> None:
        self._bounds[:, columns] = bounds
        lower, upper = np.ascontiguousarray(bounds / self._reduced.unit[columns])
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def _bound_rows(self, rows: Indices, lower: Floats) -> None:
        unit = self._row_unit[rows]
        self._highs.changeRowsBounds(
            len(rows), rows.astype(np.int32), lower / unit, self._reduced.row_upper[rows] / unit
        )


@dataclass(frozen=True)
class Searched:
    values: Floats | None
    """The best whole solution, if one was found."""
    bound: float
    timed_out: bool


def search(
    matrix: Matrix,
    costs: Floats,
    limits: Sequence[tuple[Floats, float]],
    start: Floats,
    gap: float,
    seconds: float,
    nodes: int | None = None,
) -> Searched:
    """Branch and bound from a known solution, keeping each of the other costs within its limit."""
    unit = np.where(matrix.step > 0, matrix.step, matrix.unit)
    highs, _ = load(matrix, unit, matrix.step > 0)
    for held, limit in limits:
        _add_limit(highs, held * unit, limit)
    cost_unit = _set_costs(highs, costs * unit)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-7)
    highs.setOptionValue("time_limit", seconds)
    if nodes:
        highs.setOptionValue("mip_max_nodes", nodes)
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start / unit)
    run(highs)
    info, timed_out = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Searched(None, -inf, timed_out)
    values = np.array(highs.getSolution().col_value)
    values = np.where(matrix.step > 0, values.round(), values) * unit
    return Searched(values, info.mip_dual_bound * cost_unit, timed_out)


def _set_costs(highs: highspy.Highs, costs: Floats) -> float:
    """Scales the costs to the range that HiGHS's tolerances suit, and returns what they were divided by."""
    sizes = np.abs(costs[costs != 0])
    unit = max(float(np.sqrt(sizes.min() * sizes.max())), float(sizes.max()) / 1e6) if sizes.size else 1.0
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / unit)
    return unit


def _add_limit(highs: highspy.Highs, costs: Floats, limit: float) -> None:
    columns = np.flatnonzero(costs)
    unit = np.abs(costs).max(initial=0.0) or 1.0
    status = highs.addRow(
        -inf, limit / unit * (1 + 1e-9) + 1e-7, len(columns), columns.astype(np.int32), costs[columns] / unit
    )
    accepted(status, "the limit on an earlier goal")


def _significant(duals: Sequence[float]) -> Floats:
    values = np.array(duals)
    return np.where(np.abs(values) > _PRICED, values, 0.0)
