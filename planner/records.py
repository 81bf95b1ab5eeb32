"""What every stage passes on: tables, findings, and accounts of its solves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Tables = Mapping[str, pd.DataFrame]
Status = Literal["optimal", "within_gap", "time_limit", "rounded", "heuristic"]

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Check:
    """A row of `checks`: something that a reader of the plan should know."""

    table: str
    check: str
    severity: Literal["info", "warning"]
    rows: int
    message: str


@dataclass(frozen=True)
class Solve:
    """A row of `solves`. `bound` is a proved lower bound on `objective`, or None if there is none."""

    stage: str
    goal: str
    status: Status
    objective: float
    bound: float | None
    seconds: float

    @property
    def gap(self) -> float | None:
        if self.bound is None:
            return None
        return max(0.0, self.objective - self.bound) / max(abs(self.objective), 1e-9)


class Spread(Protocol):
    """Applies a picklable function to independent pieces of work, perhaps in parallel, keeping order."""

    def __call__(self, work: Callable[[T], R], pieces: Sequence[T], /) -> list[R]: ...


class Elsewhere(Protocol):
    def __call__(self, work: Callable[[T], R], piece: T, /) -> Callable[[], R]:
        """May begin the work in another process. What it returns gives the result."""


def in_turn(work: Callable[[T], R], pieces: Sequence[T], /) -> list[R]:
    """The `Spread` that uses this process alone."""
    return [work(piece) for piece in pieces]
