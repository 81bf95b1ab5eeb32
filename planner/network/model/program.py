"""A linear programme written in PuLP, with a business key for each variable and constraint."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import pulp

# PuLP has no type annotations.
Variable = Any
Expression = Any
Constraint = Any

Key = tuple[str, ...]
"""A family and its subject, such as ("site_fleet", "wuhan", "2020-02-05")."""


class Whole(NamedTuple):
    """Marks a variable that stowage must make a multiple of `step`. `turn` orders the rounding."""

    step: float
    turn: tuple[int, int]


class VariableSpec(NamedTuple):
    key: Key
    upper: float
    unit: float
    whole: Whole | None
    site: int
    """The site whose supply it is about, or −1."""


@dataclass(frozen=True)
class Goal:
    """Something to minimise. It is never negative."""

    name: str
    expression: Expression
    tie_break: bool = False
    """Whether it only tidies up among equally good plans."""


class Program:
    def __init__(self) -> None:
        self._problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self.columns: dict[Variable, VariableSpec] = {}
        self.rows: list[tuple[Key, Constraint]] = []

    def variable(
        self, key: Key, upper: float = inf, unit: float = 1.0, whole: Whole | None = None, site: int = -1
    ) -> Variable:
        """A variable from 0 to `upper`, whose usual size is `unit`."""
        variable = self._problem.add_variable("", 0, None if upper == inf else upper)
        self.columns[variable] = VariableSpec(key, upper, unit, whole, site)
        return variable

    def at_most(self, key: Key, terms: Expression, limit: float) -> None:
        self._require(key, terms, pulp.LpConstraintLE, limit)

    def exactly(self, key: Key, terms: Expression, value: float) -> None:
        self._require(key, terms, pulp.LpConstraintEQ, value)

    def _require(self, key: Key, terms: Expression, sense: int, value: float) -> None:
        if len(terms) and value < inf:
            self.rows.append((key, pulp.LpConstraint(terms, sense, rhs=value)))

    def as_lp_file(self, goal: Goal) -> str:
        """The programme in LP format, with its whole-number requirements."""
        problem, taken = pulp.LpProblem("plan", pulp.LpMinimize), set[str]()
        for variable, column in self.columns.items():
            variable.name = _lp_name(column.key, taken)
            if column.whole:
                count = problem.add_variable(_lp_name(("whole", *column.key), taken), 0, None, pulp.LpInteger)
                link = variable == column.whole.step * count
                problem.addConstraint(link, _lp_name(("multiple", *column.key), taken))
        for key, row in self.rows:
            problem.addConstraint(row, _lp_name(key, taken))
        problem.setObjective(goal.expression)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plan.lp")
            problem.writeLP(str(path), max_length=255)
            return path.read_text()


def total(plus: Iterable[Variable] = (), minus: Iterable[Variable] = ()) -> Expression:
    """Σ plus − Σ minus, over distinct variables."""
    return weighted([*((variable, 1.0) for variable in plus), *((variable, -1.0) for variable in minus)])


def weighted(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """Σ variable × weight, over distinct variables. It is several times quicker than `pulp.lpSum`."""
    return pulp.LpAffineExpression({variable: weight for variable, weight in terms if weight})


def _lp_name(key: Key, taken: set[str]) -> str:
    """The key in the few characters that the format allows, made unique."""
    parts = [re.sub(r"[^A-Za-z0-9_.]", "_", part)[:30] for part in key[1:]]
    name = f"{key[0]}({','.join(parts)})"[:230]
    if name in taken:
        name += f"#{len(taken)}"
    taken.add(name)
    return name
