"""The rules by which stock is used and expires, for many shelves at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.records import Floats


@dataclass
class Shelves:
    """A shelf is one site's stock of one item. Its lots stand in order of expiry."""

    units: Floats
    """[lot, shelf]."""
    last_day: NDArray[np.int64]
    """[lot, shelf], or [lot, 1] if all shelves have the same lots."""
    durable: NDArray[np.bool_]
    """[shelf], or [1]: whether the goods stay while they serve."""

    def usable(self, day: int) -> Floats:
        """[lot, shelf]."""
        return self.units * (self.last_day >= day)

    def move(self, change: Floats) -> None:
        """Adds what comes and takes off what goes, by [lot, shelf]."""
        self.units = (self.units + change).clip(0)

    def serve(self, wanted: Floats, day: int, reserves: Sequence[Floats | float] = (0.0,)) -> Floats:
        """[shelf]: serves what it can, earliest expiry first.

        It first leaves the first of the `reserves` untouched, then only the second, and so on.
        """
        taken = np.zeros_like(self.units)
        for reserve in reserves:
            free = (self.usable(day) - taken - reserve).clip(0)
            so_far = np.minimum(free.cumsum(axis=0), (wanted - taken.sum(axis=0)).clip(0))
            taken += np.diff(so_far, axis=0, prepend=0)
        self.move(-taken * ~self.durable)
        served: Floats = taken.sum(axis=0)
        return served

    def write_off(self, day: int) -> Floats:
        """[lot, shelf]: removes what may not be used after this day."""
        expired = self.units * (self.last_day <= day)
        self.units = self.units - expired
        return expired
