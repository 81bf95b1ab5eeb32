"""A linear programme, written a whole family of variables or constraints at a time.

A family is an array with named axes, such as [site, item, day]. Declaring one returns the number of each of
its members, or `ABSENT`. So `program.add(rows[..., 1:], stock[..., :-1], -1)` puts yesterday's stock into
every balance, and each variable and constraint has a business key.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planner.records import Floats, Indices

ABSENT = -1

Key = tuple[str, ...]
"""A family and its subject, such as ("site_fleet", "wuhan", "2020-02-05")."""
Terms = list[tuple[Indices, ArrayLike]]
"""Σ variables × weights."""


@dataclass(frozen=True)
class Axis:
    """Each array has one entry for each position."""

    label: Callable[[int], Key]
    series: Indices
    """Positions that differ only in their day share this number."""
    day: Indices | None = None
    site: Indices | None = None
    """The site whose supply it is about."""
    place: Indices | None = None
    """The site at which it happens, or starts."""

    @classmethod
    def of(cls, names: Sequence[object], site: Indices | None = None) -> "Axis":
        return cls(lambda position: (str(names[position]),), np.arange(len(names)), None, site, site)


class Subjects(NamedTuple):
    """What each variable, or each constraint, is about. `ABSENT` where a field does not apply."""

    series: Indices
    day: Indices
    site: Indices
    place: Indices


class _Family(NamedTuple):
    name: str
    axes: Sequence[Axis]
    positions: Indices
    """[member, axis]."""
    first: int


class Families:
    """Numbers the variables, or the constraints."""

    def __init__(self) -> None:
        self.count = 0
        self.numbers: dict[str, Indices] = {}
        """By family."""
        self._families: list[_Family] = []

    def add(self, name: str, axes: Sequence[Axis], where: ArrayLike) -> Indices:
        present = np.broadcast_to(where, [len(axis.series) for axis in axes])
        numbers, positions = np.full(present.shape, ABSENT), np.argwhere(present)
        numbers[present] = np.arange(self.count, self.count + len(positions))
        self.numbers[name] = numbers
        if len(positions):
            self._families.append(_Family(name, axes, positions, self.count))
            self.count += len(positions)
        return numbers

    def key(self, number: int) -> Key:
        family = self._families[bisect_right(self._families, number, key=lambda one: one.first) - 1]
        subject = zip(family.axes, family.positions[number - family.first].tolist(), strict=True)
        return family.name, *(part for axis, position in subject for part in axis.label(position))

    def among(self, names: Sequence[str]) -> Indices:
        """The members of these families."""
        named = (family for family in self._families if family.name in names)
        return np.concatenate(
            [np.zeros(0, int), *(one.first + np.arange(len(one.positions)) for one in named)]
        )

    def subjects(self) -> Subjects:
        subjects, taken = Subjects(*np.full((4, self.count), ABSENT)), 0
        for _, axes, positions, first in self._families:
            members, series = slice(first, first + len(positions)), np.zeros(len(positions), int)
            for axis, position in zip(axes, positions.T, strict=True):
                series = series * (axis.series.max() + 1) + axis.series[position]
                for figures, along in zip(subjects[1:], (axis.day, axis.site, axis.place), strict=True):
                    if along is not None:
                        figures[members] = along[position]
            subjects.series[members] = taken + series
            taken += series.max() + 1
        return subjects


@dataclass(frozen=True)
class Matrix:
    """A finished programme, in the model's own units. Every variable is at least 0."""

    terms: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    upper: Floats
    unit: Floats
    """Each variable's usual size."""
    step: Floats
    """What stowage must make it a multiple of, or 0."""
    turn: Indices
    """Its place in the order in which stowage makes one day's variables whole."""
    columns: Subjects
    rows: Subjects


@dataclass(frozen=True)
class Goal:
    """Something to minimise. It is never negative."""

    name: str
    terms: Terms
    tie_break: bool = False
    """Whether it only tidies up among equally good plans."""


class Program:
    def __init__(self) -> None:
        self.columns, self.rows = Families(), Families()
        self._columns, self._limits = [np.zeros((4, 0))], [np.zeros((2, 0))]
        self._terms = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]

    def variables(
        self,
        family: str,
        axes: Sequence[Axis],
        where: ArrayLike = True,
        upper: ArrayLike = inf,
        unit: ArrayLike = 1.0,
        step: ArrayLike = 0.0,
        turn: int = 0,
    ) -> Indices:
        """Variables from 0 to `upper`. `Matrix` explains the other figures."""
        numbers = self.columns.add(family, axes, where)
        self._columns.append(_of_members(numbers, upper, unit, step, turn))
        return numbers

    def at_most(
        self, family: str, axes: Sequence[Axis], limit: ArrayLike, where: ArrayLike = True
    ) -> Indices:
        """Constraints whose terms are still to be added. One with no terms, or no limit, asks nothing."""
        numbers = self.rows.add(family, axes, np.isfinite(limit) & np.asarray(where))
        self._limits.append(_of_members(numbers, -inf, limit))
        return numbers

    def exactly(
        self, family: str, axes: Sequence[Axis], value: ArrayLike, where: ArrayLike = True
    ) -> Indices:
        numbers = self.rows.add(family, axes, where)
        self._limits.append(_of_members(numbers, value, value))
        return numbers

    def add(self, rows: Indices, columns: Indices, weight: ArrayLike = 1.0) -> None:
        """Adds weight × variable to each constraint. The three are broadcast, and the absent left out."""
        rows, columns, weights = np.broadcast_arrays(rows, columns, weight)
        present = (rows != ABSENT) & (columns != ABSENT) & (weights != 0)
        self._terms.append((rows[present], columns[present], weights[present]))

    def vector(self, terms: Terms) -> Floats:
        """[variable]: its weight."""
        vector = np.zeros(self.columns.count)
        for term in terms:
            columns, weights = np.broadcast_arrays(*term)
            np.add.at(vector, columns[columns != ABSENT], weights[columns != ABSENT])
        return vector

    def matrix(self) -> Matrix:
        rows, columns, weights = map(np.concatenate, zip(*self._terms, strict=True))
        terms = sparse.csr_array((weights, (rows, columns)), shape=(self.rows.count, self.columns.count))
        terms.eliminate_zeros()
        lower, limit = np.where(np.diff(terms.indptr) > 0, np.hstack(self._limits), [[-inf], [inf]])
        upper, unit, step, turn = np.hstack(self._columns)
        subjects = self.columns.subjects(), self.rows.subjects()
        return Matrix(terms, lower, limit, upper, unit, step, turn.astype(int), *subjects)


def _of_members(numbers: Indices, *figures: ArrayLike) -> Floats:
    """[figure, member]."""
    present = numbers != ABSENT
    return np.array([np.broadcast_to(figure, numbers.shape)[present] for figure in figures], float)
