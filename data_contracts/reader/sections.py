"""Finds a grid's header, and the places where another header takes over from it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from data_contracts.reader.grid import HEADER_WITHIN, Cell, Grid
from data_contracts.reader.ids import loose
from data_contracts.source import Source
from data_contracts.table import Table
from planner.errors import Refused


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
    words = [cell for cell in header if isinstance(cell, str) and any(map(str.isalpha, cell))]
    known = set(map(loose, words))
    required = {loose(h) for c in table.columns if c.required for h in source.headers_of(c.name)} & known
    label = {loose(header[0])} & known

    # Comparing each cell loosely would take too long, so the usual spellings pick the rows worth a look.
    usual = {*words, *(name for name in table.names if loose(name) in known)}
    usual |= {spell(word) for word in usual for spell in (str.lower, str.upper, str.title, str.capitalize)}
    hits = pd.Series(grid.cells.ravel(), dtype=object).isin(usual).to_numpy().reshape(grid.cells.shape)
    candidates = hits.sum(axis=1) >= 2
    if source.wide and label:
        candidates |= hits[:, 0]
    for row in np.flatnonzero(candidates):
        cells = [loose(cell) for cell in grid.cells[row] if cell != ""]
        shared = known.intersection(cells)
        if source.wide:
            # Its other headers may all be new dates or areas. Above the header, that is also true of a title.
            alike = len(shared) * 2 >= max(len(cells), 4) or (
                bool(label) and label <= shared and len(cells) > 1
            )
            if alike and (
                row > best or (required <= shared and bool(required) and len(cells) > len(shared) > 1)
            ):
                yield int(row)
        elif len(shared) >= 2 and required <= shared:
            yield int(row)
