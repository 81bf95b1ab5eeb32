"""The programme stated in PuLP, under its business keys, for other solvers to read and check."""

import re
import tempfile
from math import inf
from pathlib import Path

import numpy as np
import pulp

from planner.network.model.program import Key, Program
from planner.records import Floats


def in_pulp(program: Program, costs: Floats) -> pulp.LpProblem:
    """With its whole-number requirements."""
    problem, matrix, taken = pulp.LpProblem("plan", pulp.LpMinimize), program.matrix(), set[str]()
    variables = []
    for number, (upper, step) in enumerate(zip(matrix.upper.tolist(), matrix.step.tolist(), strict=True)):
        key = program.columns.key(number)
        variables.append(problem.add_variable(_name(key, taken), 0, None if upper == inf else upper))
        if step:
            count = problem.add_variable(_name(("whole", *key), taken), 0, None, pulp.LpInteger)
            problem.addConstraint(variables[-1] == step * count, _name(("multiple", *key), taken))
    starts, columns, weights = matrix.terms.indptr, matrix.terms.indices, matrix.terms.data.tolist()
    for row in np.flatnonzero(matrix.row_upper < inf).tolist():
        terms = pulp.LpAffineExpression(
            {variables[columns[n]]: weights[n] for n in range(*starts[row : row + 2])}
        )
        sense = pulp.LpConstraintEQ if matrix.row_lower[row] > -inf else pulp.LpConstraintLE
        constraint = pulp.LpConstraint(terms, sense, rhs=float(matrix.row_upper[row]))
        problem.addConstraint(constraint, _name(program.rows.key(row), taken))
    problem.setObjective(
        pulp.LpAffineExpression({variables[n]: float(costs[n]) for n in np.flatnonzero(costs)})
    )
    return problem


def lp_text(program: Program, costs: Floats) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.lp")
        in_pulp(program, costs).writeLP(str(path), max_length=255)
        return path.read_text()


def _name(key: Key, taken: set[str]) -> str:
    """The key in the few characters that the format allows, made unique."""
    parts = [re.sub(r"[^A-Za-z0-9_.]", "_", part)[:30] for part in key[1:]]
    name = f"{key[0]}({','.join(parts)})"[:230]
    if name in taken:
        name += f"#{len(taken)}"
    taken.add(name)
    return name
