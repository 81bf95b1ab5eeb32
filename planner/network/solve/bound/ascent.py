"""A bound on the least cost of a flow, from a price at each node.

Any prices give a bound. They are improved by moving a set of them up or down by one step, and halving the
step. The best set to move is a minimum cut.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from planner.records import Floats, Indices

OUTSIDE = 0
"""The node that gives and takes any amount. Its price is 0."""
_COARSE, _FINEST = 2.0**-10, 2.0**-20
_SETTLED = 1e-3
"""Steps below the coarse one go on only while each adds this share to the bound."""
_WORTH_REPEATING = 0.05
"""A step is repeated if it gained this much for each unit of supply."""
_WHOLE = 2**29
"""SciPy's cuts take 32-bit capacities."""


@dataclass(frozen=True)
class Flow:
    """The first four are [arc]. They must be scaled so that the best prices lie between 0 and 1."""

    tail: Indices
    head: Indices
    cost: Floats
    capacity: Floats
    supply: Floats
    """[node]."""
    repeats: int
    """How often one step may be taken."""

    def bound(self, prices: Floats) -> float:
        """A negative cost is a need. The bound counts those left unserved, so it is 0 at no prices."""
        profit = (prices[self.head] - prices[self.tail] - self.cost).clip(0) + self.cost.clip(max=0)
        return float(-self.supply @ prices - self.capacity @ profit)


def least_cost(flow: Flow) -> float:
    """Nearly, and never more."""
    prices, bound, step = np.zeros_like(flow.supply), 0.0, 0.5
    supply = flow.supply.sum() + flow.capacity[flow.tail == OUTSIDE].sum()
    while step >= _FINEST:
        first = bound
        for move in step, -step:
            for _ in range(flow.repeats):
                prices[_best_set(flow, prices, move)] += move
                before, bound = bound, flow.bound(prices)
                if bound - before <= _WORTH_REPEATING * step * supply:
                    break
        if step <= _COARSE and bound - first < _SETTLED * bound:
            break
        step /= 2
    return bound


def _best_set(flow: Flow, prices: Floats, move: float) -> Indices:
    """The nodes whose prices should move. An arc within a step of paying pulls its ends together."""
    nodes = source = len(prices)
    pays = (prices[flow.head] - prices[flow.tail] - flow.cost) / abs(move)
    filled, near = flow.capacity * pays.clip(0, 1), np.flatnonzero(np.abs(pays) < 1)
    excess = flow.supply + np.bincount(flow.head, filled, nodes) - np.bincount(flow.tail, filled, nodes)
    loss = excess * np.sign(move) * (np.arange(nodes) != OUTSIDE)
    gains, loses = np.flatnonzero(loss < 0), np.flatnonzero(loss > 0)
    if not gains.size:
        return gains
    moved, left = (flow.head[near], flow.tail[near]) if move > 0 else (flow.tail[near], flow.head[near])
    pull = flow.capacity[near] * (1 - np.abs(pays[near]))
    starts, ends = np.r_[moved, 0 * gains + source, loses], np.r_[left, gains, 0 * loses + OUTSIDE]
    graph = sparse.csr_array(
        (np.r_[pull, -loss[gains], loss[loses]], (starts.astype(np.int32), ends.astype(np.int32))),
        shape=(nodes + 1, nodes + 1),
    )
    graph.data = (graph.data * (_WHOLE / -loss[gains].sum())).clip(max=2 * _WHOLE - 1).astype(np.int32)
    unfilled = graph - maximum_flow(graph, source, OUTSIDE).flow
    return np.asarray(breadth_first_order(unfilled > 0, source, return_predecessors=False)[1:])
