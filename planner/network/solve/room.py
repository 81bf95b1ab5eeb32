"""How much more each constraint could take, whatever the variables that are not yet fixed turn out to be."""

import numpy as np

from planner.network.model.program import Matrix
from planner.records import Floats

NEARLY = 1e-6


class Room:
    """It rules out most steps that cannot fit, without a solve."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, self._by_column = matrix, matrix.terms.tocsc()
        self._adding, self._taking = matrix.terms.maximum(0), matrix.terms.minimum(0)
        self._left = matrix.row_upper.copy()

    def measure(self, lower: Floats, upper: Floats) -> None:
        self._left = self._matrix.row_upper - self._adding @ lower - self._taking @ upper.clip(max=1e30)

    def take(self, column: int) -> bool:
        """Takes up the room for one more step of the variable, if there is any."""
        entries = slice(*self._by_column.indptr[column : column + 2])
        rows, taken = (
            self._by_column.indices[entries],
            self._by_column.data[entries] * self._matrix.step[column],
        )
        fits = bool((taken <= self._left[rows] + NEARLY * np.abs(taken)).all())
        if fits:
            self._left[rows] -= taken
        return fits
