"""One site's stock of one item, as dated lots."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

_NEVER = pd.Timestamp.max


class Shelf:
    def __init__(self) -> None:
        self._lots: dict[pd.Timestamp, float] = defaultdict(float)

    def put(self, quantity: float, expires: pd.Timestamp | None = None) -> None:
        self._lots[_NEVER if expires is None or pd.isna(expires) else expires] += quantity

    def take(self, quantity: float, usable_on: pd.Timestamp) -> list[tuple[pd.Timestamp | None, float]]:
        """Takes as much of the quantity as there is, earliest expiry first, and returns its lots."""
        taken = []
        for expires in sorted(self._lots):
            if expires >= usable_on and (part := min(quantity, self._lots[expires])) > 0:
                self._lots[expires] -= part
                quantity -= part
                taken.append((None if expires == _NEVER else expires, part))
        return taken

    def send(self, quantity: float, lasting_until: pd.Timestamp, date: pd.Timestamp) -> float:
        """Takes from the lots that last so long, then from any usable on the date, and says how much."""
        left = quantity
        for usable_on in lasting_until, date:
            left -= sum(part for _, part in self.take(left, usable_on))
        return quantity - left

    def usable(self, date: pd.Timestamp) -> float:
        return sum(quantity for expires, quantity in self._lots.items() if expires >= date)

    def write_off(self, last_day: pd.Timestamp) -> None:
        for expires in [expires for expires in self._lots if expires <= last_day]:
            del self._lots[expires]

    def lots(self) -> list[tuple[pd.Timestamp | None, float]]:
        return [
            (None if expires == _NEVER else expires, left)
            for expires, left in sorted(self._lots.items())
            if left > 0
        ]


def rows_of(shelves: Mapping[tuple[str, str], Shelf]) -> list[dict[str, object]]:
    """The shelves, by site and item, as rows of `stock`."""
    return [
        {"site": site, "item": item, "quantity": quantity, "expires": expires}
        for (site, item), shelf in shelves.items()
        for expires, quantity in shelf.lots()
    ]
