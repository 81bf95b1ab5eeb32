"""Reads text columns, giving every id and choice the one spelling that the plan uses."""

from collections.abc import Callable

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import Register, fold, is_placeholder, tidy
from data_contracts.reader.values import Unreadable
from data_contracts.table import Column, Table
from data_contracts.wording import listed
from planner.records import Tables


def text_reader(table: Table, column: Column, known: Tables) -> Callable[[Cell], str | None]:
    """What matches nothing is kept as written, for validation to refuse."""
    register = _register(column, known)
    first_spellings: dict[str, str] = {}

    def read(cell: Cell) -> str | None:
        matches = register.matches(cell)
        if len(matches) > 1:
            raise Unreadable(f"may mean {listed(matches)}. Write the id, or make the names differ.")
        if matches:
            return matches[0]
        if not column.required and column.name != "aliases" and is_placeholder(cell):
            return None
        text = tidy(cell)
        return (first_spellings.setdefault(fold(text), text) if column.name in table.key else text) or None

    return read


def _register(column: Column, known: Tables) -> Register:
    if column.refers_to and column.refers_to in known:
        return Register.of(known[column.refers_to])
    if column.name == "mode" and "lanes" in known:
        return Register(known["lanes"]["mode"].dropna().unique())
    return Register(column.choices)
