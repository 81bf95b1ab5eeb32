"""A small mixed-integer program, written row by row and minimised by HiGHS."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, inf

import highspy

from planner.highs import accepted, run, solver

Terms = Mapping[int, float]
"""A coefficient for each variable, by the variable's number."""

# On programs this small, HiGHS's own heuristics, restarts, later cuts and strong branching cost more than
# they save.
_OPTIONS: dict[str, bool | int] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Answer:
    values: list[float] | None
    """The best solution found, if any."""
    bound: float
    """No solution costs less; inf if there is none."""


class IntegerProgram:
    def __init__(self) -> None:
        self._upper: list[float] = []
        self._whole: list[int] = []
        self._rows: list[tuple[Terms, float, float]] = []

    def variable(self, at_most: float = inf, *, whole: bool = False) -> int:
        """A new variable that is at least zero. A whole one needs an upper limit."""
        number = len(self._upper)
        self._upper.append(floor(at_most) if whole else at_most)
        if whole:
            self._whole.append(number)
        return number

    def upper(self, variable: int) -> float:
        return self._upper[variable]

    def require(self, terms: Terms, at_least: float = -inf, at_most: float = inf) -> None:
        self._rows.append((terms, at_least, at_most))

    def minimise(
        self, cost: Terms, deadline: float = inf, gap: float = 0.0, most_nodes: int | None = None
    ) -> Answer:
        """A limit on nodes, unlike the deadline, gives the same answer however busy the machine is."""
        highs = self._model(cost)
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        highs.setOptionValue("mip_rel_gap", gap)
        if most_nodes:
            highs.setOptionValue("mip_max_nodes", most_nodes)
        run(highs)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, inf)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = list(highs.getSolution().col_value) if solved else None
        optimal = status == highspy.HighsModelStatus.kOptimal
        if not self._whole:
            return Answer(values, info.objective_function_value if optimal else -inf)
        return Answer(values, info.mip_dual_bound if optimal or info.mip_node_count > 0 else -inf)

    def _model(self, cost: Terms) -> highspy.Highs:
        highs = solver()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        count = len(self._upper)
        highs.addVars(count, [0.0] * count, self._upper)
        highs.changeColsCost(len(cost), list(cost), list(cost.values()))
        highs.changeColsIntegrality(len(self._whole), self._whole, [1] * len(self._whole))
        for terms, at_least, at_most in self._rows:
            accepted(
                highs.addRow(at_least, at_most, len(terms), list(terms), list(terms.values())),
                "a limit on the rounds",
            )
        return highs
