"""Gathers the cells of all of a table's files under our column names, and puts them in our words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from data_contracts import limits
from data_contracts.faults import Fault, Origin
from data_contracts.reader.files import Inbox, label
from data_contracts.reader.grid import Cell, Grid
from data_contracts.reader.ids import Register, fold
from data_contracts.reader.layout import FileLayout
from data_contracts.reader.sections import header_score, sections
from data_contracts.reader.values import parse
from data_contracts.source import Source, Value
from data_contracts.table import Column, Table
from data_contracts.wording import shown
from planner.errors import Refused
from planner.records import Check

_WITHHELD = "n/a"
"""Reads as a blank. Unlike an empty cell, it is never taken for a zero."""
_NOWHERE = Origin(pd.DataFrame(columns=["file", "row", "line", "header"]))


@dataclass
class Collected:
    table: Table
    source: Source
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A cell is null if its file lacks the column."""
    origin: Origin = field(default_factory=lambda: _NOWHERE)
    faults: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    lacks_rows: bool = False
    comma_separated: set[str] = field(default_factory=set)
    """The files in which a point is by custom the decimal mark."""

    def read(self, inbox: Inbox) -> None:
        name, source = self.table.name, self.source
        parts: list[tuple[pd.DataFrame, Origin]] = []
        try:
            files = inbox.find(name, source)
            if not files and source != Source():
                raise Refused(
                    f"[sources.{name}] has no `path`, and there is no {name}.csv. Give one of them."
                )
            for file in files:
                parts += self._file(inbox, file)
                limits.check_shape(sum(len(cells) for cells, _ in parts))
        except Refused as error:
            self.give_up(f"[sources.{name}]" if source.path else "inputs/", str(error))
            return
        if not parts:
            return
        cells = pd.concat([cells for cells, _ in parts], ignore_index=True)
        ours = (column for column in self.table.columns if column.name in cells)
        self.cells = cells.assign(**{c.name: _translated(cells[c.name], c, source) for c in ours})
        self.origin = replace(parts[0][1], rows=pd.concat([o.rows for _, o in parts], ignore_index=True))
        if cells.empty and (unmatched := [c for c in self.checks if c.check == "nothing_selected"]):
            self.give_up(f"[sources.{name}]", f"{unmatched[0].message} Correct `where`.")

    def give_up(self, place: str, problem: str) -> None:
        self.faults.append(Fault(place, problem))
        self.lacks_rows = True

    def _file(self, inbox: Inbox, file: str) -> list[tuple[pd.DataFrame, Origin]]:
        table, source, place = self.table, self.source, label(file)
        try:
            grid = inbox.read(table.name, file, source, partial(header_score, table=table, source=source))
            if grid.header_first and not grid.cells.size:  # JSON with no rows has no headers either.
                return []
            place += f", sheet {shown(grid.sheet)}" if grid.sheet else ""
            layouts = [
                FileLayout(place, part, top, table, source) for part, top in sections(grid, table, source)
            ]
            parts = [layout.read() for layout in layouts]
        except Refused as error:
            self.give_up(place, str(error))
            return []
        self.checks += _notes(table.name, place, grid)
        for layout in layouts:
            self.faults += layout.faults
            self.checks += [check for check in layout.checks if check not in self.checks]
            self.lacks_rows |= layout.lacks_rows
        if grid.delimiter == ",":
            self.comma_separated.add(place)
        return parts


def _translated(cells: pd.Series, column: Column, source: Source) -> pd.Series:
    """The cells with the source's `map` and `blanks` applied."""
    words: Mapping[str, Value] = source.map.get(column.name, {})
    if not words and not source.blanks:
        return cells
    theirs, blanks = Register(words), set(map(fold, source.blanks))

    def ours(cell: Cell) -> Cell:
        if len(matches := theirs.matches(cell)) == 1:
            return str(word) if isinstance(word := words[matches[0]], bool) else word
        if fold(cell) in blanks:
            return _WITHHELD if column.kind == "number" else ""
        return cell

    return parse(cells.dropna(), ours).values.fillna(words.get("", "")).reindex(cells.index)


def _notes(table: str, file: str, grid: Grid) -> Iterator[Check]:
    if grid.may_be_cut_short:
        yield Check(table, "rows_may_be_missing", "warning", 0, f"{file}: {grid.may_be_cut_short}")
    if grid.inferred_encoding:
        sample = next((cell for cell in map(str, grid.cells.flat) if not cell.isascii()), "")
        message = (
            f"{file} is not UTF-8 and was read as {grid.inferred_encoding}, which gives {shown(sample)}. "
            f'If that is right, give the source encoding = "{grid.inferred_encoding}"; if not, the true one.'
        )
        yield Check(table, "encoding_inferred", "warning", 0, message)
