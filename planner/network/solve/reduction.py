"""A smaller programme that stands for the daily one: without what cannot matter, and with days merged.

Within a period each flow is the same on every day, stock moves in a straight line, and each constraint
holds in sum. The model itself knows nothing of periods.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from planner.network.model.program import ABSENT, Matrix, Subjects
from planner.network.problem.network import Flags
from planner.records import Floats, Indices


@dataclass(frozen=True)
class Calendar:
    starts: Flags
    """[site, day]: whether a period starts."""
    levels: Indices
    """The variables that are stocks, not flows. Each series of them is numbered day after day from day 0."""

    @property
    def first(self) -> Indices:
        """[site, day]: the day on which its period starts."""
        return np.maximum.accumulate(self.starts * np.arange(self.starts.shape[1]), axis=1)

    def first_days(self, subjects: Subjects) -> Indices:
        return np.where(
            subjects.place == ABSENT, subjects.day, self.first[subjects.place, subjects.day]
        ).clip(0)


class Reduction:
    """The daily variables are `spread` @ these, and these constraints are `gather` @ the daily ones."""

    def __init__(self, matrix: Matrix, calendar: Calendar | None = None) -> None:
        kept = np.flatnonzero(matrix.upper > 0)
        group = np.full(len(matrix.upper), ABSENT)
        group[kept] = _groups(matrix.columns, kept, calendar)
        members = np.bincount(group[kept])
        self.own = np.where(np.append(members, 0)[group] == 1, group, ABSENT)
        """[daily variable]: the one here that is just the same, if any."""

        def mean(figure: Floats) -> Floats:
            return np.bincount(group[kept], figure[kept]) / members

        self.upper, self.unit = mean(matrix.upper), mean(matrix.unit)
        # Where days have limits of their own, such as offers, each takes the same part of its limit.
        weight = np.ones(len(group))
        limited = kept[self.upper[group[kept]] < inf]
        weight[limited] = matrix.upper[limited] / self.upper[group[limited]]
        entries = [(weight[kept], kept, group[kept])]
        if calendar:
            levels = calendar.levels[self.own[calendar.levels] == ABSENT]
            days_in = (matrix.columns.day - calendar.first_days(matrix.columns) + 1)[levels]
            still_to_go = 1 - days_in / members[group[levels]]
            entries += [(-still_to_go, levels, group[levels]), (still_to_go, levels, group[levels - days_in])]
        weights, daily, own = map(np.concatenate, zip(*entries, strict=True))
        self.spread = sparse.csr_array((weights, (daily, own)), shape=(len(group), len(members)))

        rows = np.flatnonzero(_can_bind(matrix))
        summed = _groups(matrix.rows, rows, calendar)
        shape = summed.max(initial=-1) + 1, len(matrix.row_upper)
        self.gather = sparse.csr_array((np.ones(len(rows)), (summed, rows)), shape=shape)
        self.row_lower, self.row_upper = self.gather @ matrix.row_lower, self.gather @ matrix.row_upper
        self.terms = self.gather @ matrix.terms @ self.spread
        self.terms.data[np.abs(self.terms.data) < 1e-13] = 0  # What is left where stocks cancel out.
        self.terms.eliminate_zeros()


def _groups(subjects: Subjects, chosen: Indices, calendar: Calendar | None) -> Indices:
    """[one of the chosen]: a number that it shares with those of its series and period."""
    if calendar is None:
        return np.arange(len(chosen))
    period = subjects.series * calendar.starts.shape[1] + calendar.first_days(subjects)
    return np.unique(period[chosen], return_inverse=True)[1]


def _can_bind(matrix: Matrix) -> Flags:
    most = matrix.terms.maximum(0) @ matrix.upper.clip(max=1e30)
    is_used = abs(matrix.terms) @ (matrix.upper > 0) > 0
    return np.asarray(is_used & ((most > matrix.row_upper) | (matrix.row_lower > -inf)))
