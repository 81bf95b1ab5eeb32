"""What happens to stock. Days are ordinals, as from `date.toordinal()`."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

Place = tuple[str, str]
"""A site and an item."""
Row = Mapping[Any, Any]

NEVER = dt.date.max.toordinal()


class Batch(NamedTuple):
    """What tells one lot of an item from another. Batches sort by expiry."""

    last_day: int = NEVER
    name: str = ""

    @classmethod
    def of(cls, row: Row) -> "Batch":
        expires, name = row.get("expires"), row.get("batch")
        return cls(
            NEVER if expires is None or pd.isna(expires) else expires.toordinal(),
            name if isinstance(name, str) else "",
        )

    @property
    def columns(self) -> dict[str, Any]:
        return {
            "batch": self.name or None,
            "expires": None if self.last_day == NEVER else date_of(self.last_day),
        }

    def fits(self, other: "Batch") -> bool:
        """Whether the other has the expiry and the name that this one gives."""
        return self.last_day in (NEVER, other.last_day) and self.name in ("", other.name)

    def given_for(self, ordered: "Batch") -> "Batch":
        """This label on goods ordered as the other. What it leaves unsaid stays as ordered."""
        if self.name and ordered.name and self.name != ordered.name:
            return self
        return Batch(ordered.last_day if self.last_day == NEVER else self.last_day, self.name or ordered.name)


UNNAMED = Batch()


@dataclass(frozen=True)
class Count:
    """The truth about a shelf on a morning."""

    day: int
    place: Place
    lots: Mapping[Batch, float]
    whole: bool = True
    """False if it says nothing of the shelf's other batches."""


@dataclass(eq=False)
class Movement:
    """Goods that leave one shelf for another. A purchase has no origin, and a loss no destination."""

    quantity: float
    origin: Place | None
    destination: Place | None
    departs: int
    arrives: int
    batch: Batch = UNNAMED
    """The batch that the paperwork names, if any."""
    lasting: int = 0
    """Other batches are picked first if they last until this day."""
    leaves: float = 0.0
    """What must stay on the origin's shelf."""
    certain: bool = True
    """Whether it goes in full even if, by the ledger, its origin has too little."""

    aboard: dict[Batch, float] = field(default_factory=dict, init=False)
    """What it carries, once it has left."""
    lacking: float = field(default=0.0, init=False)
    """What its origin did not have."""


def date_of(day: int) -> pd.Timestamp:
    return pd.Timestamp(dt.date.fromordinal(day))
