"""Finds a grid's header, and the places where another header takes over from it."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.reader.grid import HEADER_WITHIN, Cell, Grid
from data_contracts.reader.ids import loose
from data_contracts.reader.periods import looks_like_date
from data_contracts.source import Source
from data_contracts.table import Table
from planner.errors import Refused

_FIGURE = re.compile(r"-?[\d ',]*(\.\d*)?(\.\d{3})*")
"""A count, though 43915 or 202401 could also be a date."""


def header_score(row: Sequence[Cell], table: Table, source: Source) -> int:
    expected = {*source.where, *(header for name in table.names for header in source.headers_of(name))}
    return len(set(map(loose, row)) & set(map(loose, expected)))


def sections(grid: Grid, table: Table, source: Source) -> Iterator[tuple[Grid, int]]:
    """Each part that has a header of its own, as where exports are pasted together, and that header's row."""
    if grid.header_first:
        yield grid, 0
        return
    best = _best_header(grid, table, source)
    headers = sorted({best, *_other_headers(grid, best, table, source)})
    starts = [
        row
        for row, before in zip(headers, [None, *headers], strict=False)
        if before is None or (grid.cells[row] != grid.cells[before]).any()
    ]
    for top, end in zip(starts, [*starts[1:], len(grid.cells)], strict=True):
        first = 0 if top == starts[0] else top
        yield grid.part(first, end), top - first


def _best_header(grid: Grid, table: Table, source: Source) -> int:
    """The row with the most expected headers, or failing any the first of the fullest rows."""
    top = grid.cells[:HEADER_WITHIN]
    filled = (top != "").sum(axis=1)
    if not filled.any():
        raise Refused("The file is empty. Give it a header row, or remove it.")
    scores = np.array([header_score(row, table, source) for row in top])
    if scores.any():
        # A title may hold a word that is also a header, but it is the shorter row.
        return int(np.argmax(np.where(scores == scores.max(), filled, 0)))
    blank_corner = 1 if source.wide and filled.max() > 2 else 0
    return int(np.argmax(filled >= filled.max() - blank_corner))


def _other_headers(grid: Grid, best: int, table: Table, source: Source) -> Iterator[int]:
    header = grid.cells[best]
    known = set(map(loose, filter(_has_letters, header)))
    required = {loose(h) for c in table.columns if c.required for h in source.headers_of(c.name)} & known
    labels = required or {loose(header[0])} & known
    codes, distinct = pd.factorize(grid.cells.ravel())

    def in_each_row(chosen: Callable[[Cell], bool]) -> NDArray[np.int64]:
        found = np.array([*map(chosen, distinct)], dtype=bool)[codes].reshape(grid.cells.shape)
        return np.asarray(found.sum(axis=1))

    shares = in_each_row(lambda cell: _has_letters(cell) and loose(cell) in known)
    for row in np.flatnonzero(shares >= (1 if source.wide else 2)):
        cells = [loose(cell) for cell in grid.cells[row] if cell != ""]
        shared = known.intersection(cells)
        if source.wide:
            # Its other headers may all be new dates or areas. Above the header, that is also true of a title.
            labelled = bool(labels) and labels <= shared and len(cells) > 1
            alike = labelled or len(shared) * 2 >= max(len(cells), 4)
            if alike and (row > best or (labelled and bool(required) and len(cells) > len(shared) > 1)):
                yield int(row)
        elif len(shared) >= 2 and required <= shared:
            yield int(row)
    if source.wide == "dates":  # A row of dates needs no label to be a header.
        least = np.maximum((grid.cells != "").sum(axis=1) - 1, 2)
        for row in np.flatnonzero(in_each_row(_is_no_figure) >= least):
            words = filter(_is_no_figure, grid.cells[row])
            if row > best and sum(looks_like_date(cell, source) for cell in words) >= least[row]:
                yield int(row)


def _is_no_figure(cell: Cell) -> bool:
    return not _FIGURE.fullmatch(str(cell))


def _has_letters(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))
