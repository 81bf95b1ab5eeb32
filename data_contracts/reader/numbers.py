"""Reads numbers with either decimal mark, and refuses those that the file leaves in doubt."""

import datetime as dt
import math
import re
from collections.abc import Callable, Container, Iterable, Mapping
from functools import partial

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import is_placeholder, plain
from data_contracts.reader.values import Unreadable
from data_contracts.table import Column
from data_contracts.wording import shown

_MARKS = ".,"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}((?P<gap>[ '{other}])(\d\d(?P=gap))*\d{{3}})((?P=gap)\d{{3}})*)"
        rf"([{mark}]\d*)?(?<![+-])(e[+-]?\d+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}
_ORDINARY = re.compile(r"-?(?![1-9]\d{0,2}\.\d{3}$)\d{1,20}(\.\d+)?", re.ASCII)
"""Digits with at most a point, and one that cannot group thousands. Nearly every cell is like this."""
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "٫": ".", "٬": " "} | dict.fromkeys("$€£¥₹\u200b\ufeff")
)
_WITHHELD = re.compile(r"[<≤]=? ?\d+|1 ?(-|–|to) ?\d\d?|\D+")
_HEAD_COUNTS = ("population", "new_", "cumulative_")


def number_readers(
    columns: Mapping[Column, Iterable[Cell]],
    decimal: str | None,
    comma_separated: bool,
    counts: Container[str],
) -> dict[str, Callable[[Cell], float | None]]:
    """A reader for each of one file's number columns, given their distinct cells.

    1,234 reads as the other numbers of its column show, failing those as the rest of the file shows.
    `counts` are the columns in which a blank is only a missing figure. In others it may lift a limit.
    """
    evidence = {column: _marks_shown(column, cells) for column, cells in columns.items()}
    in_file = set().union(*evidence.values())
    readers: dict[str, Callable[[Cell], float | None]] = {}
    for column, own in evidence.items():
        marks = {decimal} if decimal else own or in_file
        # Half a person is far less likely than a column pasted from a file of another country.
        fractions = bool(decimal or own) or not column.name.startswith(_HEAD_COUNTS)
        read = _reader(column, marks, decimal, comma_separated and not marks, fractions)
        readers[column.name] = partial(_or_advice, read, column.name, column.name in counts)
    return readers


def _or_advice(read: Callable[[Cell], float | None], name: str, is_count: bool, cell: Cell) -> float | None:
    if (number := read(cell)) is not None or is_placeholder(cell):
        return number
    if is_count and _WITHHELD.fullmatch(str(cell)):
        raise Unreadable(
            f"is not a number. If it stands for a figure that is withheld, "
            f"give the source blanks = [{shown(cell)}]. It is then missing, not zero."
        )
    if not any(map(str.isdigit, str(cell))):
        raise Unreadable(
            "is not a number. Write one, or say in the source which number it means: "
            f"map = {{ {name} = {{ {shown(cell)} = NUMBER }} }}."
        )
    raise Unreadable("is not a number. Write digits only, in the column's own unit and with no remark.")


def _reader(
    column: Column, marks: set[str], declared: str | None, point_by_custom: bool, fractions: bool
) -> Callable[[Cell], float | None]:
    def read(cell: Cell) -> float | None:
        if not (readings := _readings(column, cell)):
            return None
        if declared and declared not in readings:
            raise Unreadable(f'does not fit decimal = "{declared}". Correct the number or the setting.')
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        likely = {"."} if point_by_custom and "." in str(cell) else marks
        if len(likely) == 1 and (mark := min(likely)) in readings and (fractions or mark not in str(cell)):
            return readings[mark]
        raise Unreadable(
            f"may be {shown(min(readings.values()))} or {shown(max(readings.values()))}. "
            'Give the source its decimal mark: decimal = "." or decimal = ",".'
        )

    return read


def _marks_shown(column: Column, cells: Iterable[Cell]) -> set[str]:
    """The decimal marks proved by cells that can be read only one way."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return {min(readings) for cell in marked if len(readings := _readings(column, cell)) == 1}


def _readings(column: Column, cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes sense of it."""
    if isinstance(cell, dt.date):
        return {}
    if not isinstance(cell, str):
        return dict.fromkeys(_MARKS, float(cell)) if math.isfinite(cell) else {}
    if ordinary := _ORDINARY.fullmatch(cell):
        return dict.fromkeys("." if ordinary[1] else _MARKS, float(cell))
    text = plain(cell).translate(_PLAIN).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    divisor = 1
    if text.endswith("%") and (column.at_most == 1 or column.name.endswith(("_ratio", "_effect"))):
        text, divisor = text[:-1].strip(), 100
    readings = {}
    for mark, pattern in _NUMBER.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            try:
                readings[mark] = float(digits.replace(mark, ".")) / divisor
            except ValueError:
                continue
    readings = {mark: value for mark, value in readings.items() if math.isfinite(value)}
    # A latitude of 30.626 cannot be thirty thousand.
    possible = {mark: value for mark, value in readings.items() if abs(value) <= (column.at_most or math.inf)}
    return possible or readings
