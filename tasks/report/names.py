"""What the report calls sites, areas, days and loads."""

import datetime as dt
import re
from dataclasses import dataclass

import pandas as pd

from planner.records import Tables
from warehouse import Draft

_TOKEN = re.compile(r"\w+(?:[-.]\w+)*")
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|[\d.-]+")


class Names(dict[str, str]):
    """Names by id. An id without a name stands for itself."""

    @classmethod
    def of(cls, rows: pd.DataFrame, key: str) -> "Names":
        names = rows["name"].fillna(rows[key])
        # Namesakes keep their ids, or a truck would go to the wrong General Hospital.
        shared = names.duplicated(keep=False) & (names != rows[key])
        return cls(zip(rows[key], names.mask(shared, names + " (" + rows[key] + ")"), strict=True))

    def __missing__(self, key: str) -> str:
        return key

    def within(self, sentence: str) -> str:
        """Replaces ids in prose, except those that could be one of its words or numbers."""
        return _TOKEN.sub(
            lambda token: token[0] if _WORD_OR_NUMBER.fullmatch(token[0]) else self[token[0]], sentence
        )


@dataclass(frozen=True)
class LoadUnit:
    """How loads of different items add up: by weight if every item has one, else by count."""

    unit: str
    per_unit: "pd.Series[float]"

    @classmethod
    def of(cls, inputs: Tables) -> "LoadUnit":
        weights = inputs["items"].set_index("item")["weight_kg"]
        return cls("kg", weights) if (weights > 0).all() else cls("units", pd.Series(1.0, weights.index))

    def loads(self, shipments: pd.DataFrame) -> "pd.Series[float]":
        return shipments["quantity"] * shipments["item"].map(self.per_unit).astype(float)


def clock(plan: Draft, minute: float) -> dt.datetime:
    """The time of day at this minute of the shift."""
    start = dt.datetime.combine(plan.date, dt.time.fromisoformat(plan.settings.dispatch.shift_starts))
    return start + dt.timedelta(minutes=round(minute))


def day(date: dt.date) -> str:
    return f"{date.day} {date:%b}"
