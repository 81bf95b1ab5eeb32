"""Quantities with their unit, and lists of goods."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from planner.records import Tables
from planner.rows import rows_of
from tasks.report.briefing import Listing, text
from tasks.report.names import Names

_LONGEST_PHRASE = 3
"""More items than this get a row each."""
_ROWS_PER_ENTRY = 5
_COUNTABLE = re.compile(
    r"(ampoule|bag|bale|barrel|bottle|box|bundle|can|capsule|carton|case|container|course|crate|cubic metre"
    r"|cylinder|device|dose|drum|gallon|gown|item|kit|litre|liter|machine|mask|pack|packet|pair|pallet|piece"
    r"|roll|sachet|sack|set|strip|suit|syringe|tablet|test|tin|ton|tonne|tube|unit|vial)(?=$| of | \()",
    re.IGNORECASE,
)
"""Units that take an English plural. Any other, such as kg or boîte, stays as it was typed."""


@dataclass(frozen=True)
class Goods:
    """How the items are called and counted."""

    units: Mapping[str, str]
    names: Names

    @classmethod
    def of(cls, inputs: Tables, named: bool = True) -> "Goods":
        """Without `named`, items go by the ids that commands take."""
        items = inputs["items"]
        units = dict(items[["item", "unit"]].dropna().to_numpy())
        return cls(units, Names.of(items, "item") if named else Names())

    def name(self, item: str) -> str:
        return self.names[item]

    def amount(self, item: str, quantity: float) -> str:
        """Such as "330 cartons", or "330" if the item has no unit."""
        number, unit = figure(quantity), self.units.get(item, "")
        if unit[:1].isdigit():
            return f"{number} × {unit}"
        if number != "1" and (word := _COUNTABLE.match(unit)):
            unit = word[0] + ("es" if word[0].lower().endswith("x") else "s") + unit[word.end() :]
        return f"{number} {unit}".strip()

    def phrase(self, item: str, quantity: float) -> str:
        """Such as "330 cartons of masks"."""
        amount, name = self.amount(item, quantity), self.name(item)
        if item not in self.units:
            return f"{amount} {name}"
        return amount if amount.casefold().endswith(f" {name.casefold()}") else f"{amount} of {name}"

    def counted(self, rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """The rows with each `item` by its name, and its unit in each of these columns."""
        amounts: dict[str, Any] = {
            column: [
                None if pd.isna(n) else self.amount(item, n) for item, n in rows[["item", column]].values
            ]
            for column in columns
        }
        return rows.assign(**amounts, item=[self.name(item) for item in rows["item"]])

    def listing(self, heading: str, rows: pd.DataFrame, most: int) -> Listing:
        """Cells that hold quantities by item become phrases or, if any is long, a row for each item."""
        entries = rows_of(rows.head(most))
        lists = [name for name in rows if any(isinstance(cell, dict) for cell in rows[name])]
        loads: list[dict[Any, dict[str, float]]] = [
            {name: row[name] if isinstance(row[name], dict) else {} for name in lists} for row in entries
        ]
        items = [sorted({item for load in row.values() for item in load}) for row in loads]
        if max(map(len, items), default=0) <= _LONGEST_PHRASE:
            phrased = [
                row | {name: ", ".join(map(self.phrase, load, load.values())) for name, load in held.items()}
                for row, held in zip(entries, loads, strict=True)
            ]
            return _listing(heading, list(rows), phrased, len(rows) - len(entries))

        lines: list[dict[Any, Any]] = []
        shown = 0
        for row, held, its in zip(entries, loads, items, strict=True):
            if lines and len(lines) + len(its) > most * _ROWS_PER_ENTRY:
                break
            spread: list[dict[Any, Any]] = [
                {"item": self.name(item)}
                | {name: self.amount(item, load[item]) for name, load in held.items() if item in load}
                for item in its
            ] or [{}]
            lines += [{name: row[name] for name in row if name not in lists} | spread[0], *spread[1:]]
            shown += 1
        columns = list(rows)
        columns.insert(columns.index(lists[0]), "item")
        return _listing(heading, columns, lines, len(rows) - shown)


def figure(number: float) -> str:
    """All the digits that someone who counts the goods needs."""
    return f"{number:,.3f}".rstrip("0").rstrip(".")


def _listing(heading: str, columns: list[Any], rows: list[dict[Any, Any]], left_out: int) -> Listing:
    return Listing(heading, columns, [[text(row.get(name)) for name in columns] for row in rows], left_out)
