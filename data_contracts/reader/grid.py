"""A file as a rectangle of cells, before any of them means anything."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from data_contracts import limits

Cell = str | int | float | dt.date
"""Typed formats keep their numbers and dates, which leave nothing to interpret. Blank is ""."""

HeaderScore = Callable[[Sequence[Cell]], int]
"""How many of the expected headers a row holds."""

HEADER_WITHIN = 100
"""The header is looked for among this many rows."""


@dataclass(frozen=True)
class Grid:
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    """The line on which each row starts."""
    widths: NDArray[np.int64]
    """How many cells each row had before it was padded."""
    first_row: int = 1
    delimiter: str | None = None
    sheet: str | None = None
    inferred_encoding: str | None = None
    header_first: bool = False
    """Whether the format itself says that the first row, and no other, is the header."""
    copies: NDArray[np.bool_] | None = None
    """The cells that hold a value only because a merged cell covers them."""
    may_be_cut_short: str | None = None
    """Why rows may be missing, if there is a sign of that."""

    def part(self, first: int, end: int) -> "Grid":
        """These rows, which keep their numbers."""
        rows = slice(first, end)
        return replace(
            self,
            cells=self.cells[rows],
            lines=self.lines[rows],
            widths=self.widths[rows],
            first_row=self.first_row + first,
            copies=None if self.copies is None else self.copies[rows],
        )


def as_cell(value: object) -> Cell:
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date()
    if isinstance(value, float | Decimal):
        return float(value) if value == value else ""
    if isinstance(value, str | int | dt.date) and not isinstance(value, bool):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)


def gather(rows: Iterable[tuple[int, Sequence[Cell]]]) -> Grid:
    """The grid of rows that come with their line numbers."""
    flat: list[Cell] = []
    lines, widths = [], []
    # Millions of cells hold a few thousand different values, so each is kept once.
    seen: dict[Cell, Cell] = {}
    for line, row in rows:
        flat.extend(map(seen.setdefault, row, row))
        lines.append(line)
        widths.append(len(row))
        if len(lines) % 1000 == 0:
            limits.check_shape(len(lines), len(flat) // len(lines))
    widest = max(widths, default=0)
    limits.check_shape(len(lines), widest)
    width = np.array(widths, dtype=np.int64)
    cells = np.full((len(lines), widest), "", dtype=object)
    trimmed = {cell: cell.strip() if isinstance(cell, str) else cell for cell in seen}
    cells[np.arange(widest) < width[:, None]] = np.fromiter(map(trimmed.get, flat), object, len(flat))
    return Grid(cells, np.array(lines, dtype=np.int64), width)
