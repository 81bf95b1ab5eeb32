"""Every call to HiGHS that the network model makes.

PuLP's own driver calls a timed-out solve optimal, drops warm starts and reloads the model for each
solve. So the programme is handed to HiGHS here as a matrix, once, and changed in place.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planner.highs import accepted, run, solver
from planner.network.model.program import Expression, Program
from planner.records import Floats

Indices = NDArray[np.intp]

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_PRICED = 1e-6
"""A smaller reduced cost or dual, after scaling, is a tie."""


class Matrix:
    """A programme as arrays, in the model's own units."""

    def __init__(self, program: Program) -> None:
        self.number = {variable: number for number, variable in enumerate(program.columns)}
        columns, rows = program.columns.values(), [row for _, row in program.rows]
        self.upper = np.array([column.upper for column in columns], float)
        self.unit = np.array([column.unit for column in columns], float)
        self.step = np.array([column.whole.step if column.whole else 0.0 for column in columns])
        self.site = np.array([column.site for column in columns], int)
        self.row_lower = np.array([-inf if row.getLb() is None else row.getLb() for row in rows], float)
        self.row_upper = np.array([row.getUb() for row in rows], float)
        self.terms = sparse.csr_array(
            (
                np.array([weight for row in rows for weight in row.values()], float),
                np.array([self.number[variable] for row in rows for variable in row.keys()], int),  # noqa: SIM118
                np.cumsum([0, *map(len, rows)]),
            ),
            shape=(len(rows), len(columns)),
        )

    def vector(self, expression: Expression) -> Floats:
        costs = np.zeros(len(self.number))
        costs[[self.number[variable] for variable in expression]] = list(expression.values())
        return costs

    def load(self, unit: Floats, whole: bool) -> tuple[highspy.Highs, Floats]:
        """HiGHS holding the matrix with columns counted in `unit`, and what each row was divided by."""
        terms = (self.terms @ sparse.diags_array(unit)).tocsr()
        row_unit = abs(terms).max(axis=1).toarray() if terms.nnz else np.ones(terms.shape[0])
        terms = (sparse.diags_array(1 / row_unit) @ terms).tocsc()
        highs = solver()
        rows, columns = terms.shape
        status = highs.passModel(
            *(columns, rows, terms.nnz, 1, 1, 0.0),  # Stored by column, minimised, with no constant.
            *(np.zeros(columns), np.zeros(columns), self.upper / unit),
            *(self.row_lower / row_unit, self.row_upper / row_unit),
            *(terms.indptr.astype(np.int32), terms.indices.astype(np.int32), terms.data),
            ((self.step > 0) & whole).astype(np.int32),
        )
        accepted(status, "the network model")
        return highs, row_unit


class Relaxation:
    """The programme with fractions allowed. Each solve starts from where the one before ended."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.lower, self.upper = np.zeros_like(matrix.upper), matrix.upper.copy()
        self.values = self.reduced_costs = np.zeros_like(matrix.upper)
        self.duals = np.zeros_like(matrix.row_upper)
        self._highs, self._row_unit = matrix.load(matrix.unit, whole=False)
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._costs: Floats | None = None
        self._cost_unit = 1.0
        self._confined = 0

    def bound(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        unit = self.matrix.unit[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower / unit, upper / unit)

    def minimise(self, costs: Floats) -> bool:
        """Whether there is a solution. If so, `values`, `reduced_costs` and `duals` describe the best."""
        if not len(costs):
            return True
        # Among ties the last solution is feasible and near the next, which suits the primal method.
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if self._confined else _DUAL_SIMPLEX)
        if costs is not self._costs:
            self._costs, self._cost_unit = costs, _set_costs(self._highs, costs * self.matrix.unit)
        run(self._highs)
        if self._highs.getModelStatus() not in (_OPTIMAL, *_INFEASIBLE):
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            run(self._highs)
        if self._highs.getModelStatus() != _OPTIMAL:
            return False
        solution = self._highs.getSolution()
        self.values = (np.array(solution.col_value) * self.matrix.unit).clip(self.lower, self.upper)
        self.reduced_costs = _significant(solution.col_dual) * self._cost_unit / self.matrix.unit
        self.duals = _significant(solution.row_dual) * self._cost_unit / self._row_unit
        return True

    @contextmanager
    def among_the_best(self) -> Iterator[None]:
        """Confines further solves to the solutions that tie with the last one.

        By complementary slackness those leave each priced variable and row where it is, so no dense
        row for the old objective is needed.
        """
        columns, rows = np.flatnonzero(self.reduced_costs), np.flatnonzero(self.duals)
        lower, upper = self.lower[columns], self.upper[columns]
        self.bound(columns, self.values[columns], self.values[columns])
        self._bound_rows(rows, self.matrix.row_upper[rows])
        self._confined += 1
        yield
        self._confined -= 1
        self.bound(columns, lower, upper)
        self._bound_rows(rows, self.matrix.row_lower[rows])

    def _bound_rows(self, rows: Indices, lower: Floats) -> None:
        unit = self._row_unit[rows]
        self._highs.changeRowsBounds(
            len(rows), rows.astype(np.int32), lower / unit, self.matrix.row_upper[rows] / unit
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
    highs, _ = matrix.load(unit, whole=True)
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
