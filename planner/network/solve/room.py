"""How much more each constraint could take, whatever the variables that are not yet fixed turn out to be."""

import numpy as np
from scipy import sparse

from planner.network.model.program import ABSENT, Matrix
from planner.network.model.variables import Model
from planner.records import Floats

NEARLY = 1e-6


class Room:
    """It rules out most steps that cannot fit, without a solve."""

    def __init__(self, model: Model, matrix: Matrix) -> None:
        terms = matrix.terms @ _with_their_loads(model)
        self._matrix, self._by_column = matrix, terms.tocsc()
        self._adding, self._taking = terms.maximum(0), terms.minimum(0)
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


def _with_their_loads(model: Model) -> sparse.csr_array:
    """[variable, variable]: where a scheme leaves no choice of goods, its vehicles stand for them."""
    flows, size = model.flows, model.program.columns.count
    ways = np.zeros(model.legs.carries.shape, int)
    np.add.at(ways, (flows.leg, flows.item), 1)
    is_exact = model.legs.has_schemes[flows.leg] & ~np.isin(flows.leg, model.order_legs)
    bound = flows.where(is_exact & (ways[flows.leg, flows.item] == 1))
    flow, load = np.nonzero(model.vehicles[bound.leg] != ABSENT)
    others = np.setdiff1d(np.arange(size), bound.column)
    return sparse.csr_array(
        (
            np.r_[np.ones(len(others)), model.scheme[load, bound.item[flow]]],
            (np.r_[others, bound.column[flow]], np.r_[others, model.vehicles[bound.leg[flow], load]]),
        ),
        shape=(size, size),
    )
