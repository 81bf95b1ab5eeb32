"""Finds the table under a header: its rows of data, and which cells fill which column."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts import limits, measures
from data_contracts.faults import Fault, Origin
from data_contracts.reader.grid import Grid
from data_contracts.reader.ids import fold, loose, tidy
from data_contracts.reader.periods import looks_like_date
from data_contracts.reader.remarks import remark_rows
from data_contracts.reader.unread import unread_columns
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.wording import counted, listed, shown, suggestion
from planner.errors import Refused
from planner.records import Check

Positions = NDArray[np.intp]

UNREAD = "unread:"
"""Begins the name of a column that is kept only to tell totals from their parts."""


def across(table: Table, wide: str) -> str | None:
    """The column that a wide file's headers fill. In a matrix of flows it is the destination."""
    if wide == "dates":
        return "date" if "date" in table.names else None
    return {"cases": "area", "migration": "destination"}.get(table.name)


@dataclass
class FileLayout:
    """One file's table. `cells` has a row for each of its rows, or for each cell if it is wide."""

    file: str
    grid: Grid
    top: int
    """The header's row."""
    table: Table
    source: Source
    faults: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    lacks_rows: bool = False

    def __post_init__(self) -> None:
        self._header = list(self.grid.cells[self.top])
        self._used: set[int] = set()
        self._ignored = set(map(loose, self.source.ignore))

    def read(self) -> tuple[pd.DataFrame, Origin]:
        """The cells under our column names, and where they stand. A column that the file lacks is absent."""
        source = self.source
        spread = across(self.table, source.wide) if source.wide else None
        constants = {name: str(v) if isinstance(v, bool) else v for name, v in source.constants.items()}
        given = {*constants, spread, source.values}
        found = {name: at for name in self.table.names if name not in given and (at := self._locate(name))}
        if source.line_list and not {*found, *given, *source.columns} & {
            count := measures.counts(self.table)[0]
        }:
            constants[count] = 1
        rows = self._select(self._data_rows(found))
        wide = self._wide_columns(found) if spread else []
        limits.check_shape(len(rows) * max(len(wide), 1))
        unread = self._report_columns({*found, *constants, *filter(None, given)}, rows)
        self._refuse_merged_amounts(rows, {**found, source.values or "": wide})

        repeats = max(len(wide), 1)
        cells = {name: self._column(rows, at).repeat(repeats) for name, at in found.items()}
        origin = self._origin(rows.repeat(repeats), np.tile(wide, len(rows)) if wide else None)
        if spread and source.values:
            cells[spread] = np.tile(self.grid.cells[self.top, wide], len(rows))
            cells[source.values] = self.grid.cells[:, wide][rows].ravel()
        if source.duplicates == "sum" and not source.lists_cases:
            cells |= {
                UNREAD + header: self._column(rows, [at]).repeat(repeats) for at, header in unread.items()
            }
        frame = pd.DataFrame({**cells, **constants}, origin.index, dtype=object)
        return frame, Origin(origin, {name: tidy(self._header[at[0]]) for name, at in found.items()})

    def _locate(self, name: str) -> list[int]:
        """The positions of the headers that fill one of our columns."""
        mapped = {loose(header) for ours in self.source.columns for header in self.source.headers_of(ours)}
        if name not in self.source.columns and loose(name) in mapped | self._ignored:
            return []
        positions = [self._position(header) for header in self.source.headers_of(name)]
        return [] if None in positions else [at for at in positions if at is not None]

    def _position(self, header: str) -> int | None:
        for spell in (fold, loose):
            if matches := [at for at, cell in enumerate(self._header) if spell(cell) == spell(header)]:
                if len(matches) > 1:
                    self._fault(f"{len(matches)} columns are headed {shown(header)}. Rename all but one.")
                self._used.update(matches)
                return matches[0]
        return None

    def _column(self, rows: Positions, at: list[int]) -> NDArray[np.object_]:
        if len(at) == 1:
            return self.grid.cells[:, at[0]].take(rows)
        joined = ["-".join(filter(None, map(tidy, cells))) for cells in self.grid.cells[:, at][rows]]
        return np.array(joined, dtype=object)

    def _data_rows(self, found: dict[str, list[int]]) -> Positions:
        grid = self.grid
        rows = np.flatnonzero((grid.cells != "").any(axis=1))
        above, rows = rows[rows < self.top], rows[rows > self.top]
        ours = [at[0] for at in found.values()]
        remarks = remark_rows(grid.cells, self.top, rows, self.table, ours)
        if len(skipped := np.concatenate([above, remarks])):
            texts = [shown(next(cell for cell in grid.cells[row] if cell != "")) for row in skipped[:3]]
            message = f"{self._place(skipped)}: left out as titles, notes or totals, such as {listed(texts)}."
            self.checks.append(Check(self.table.name, "remarks_skipped", "info", len(skipped), message))
        rows = np.setdiff1d(rows, remarks, assume_unique=True)
        if grid.delimiter is None or not len(rows):
            return rows
        # A stray delimiter shifts the cells after it. One at the end of every row does no harm.
        width = grid.widths[self.top]
        usual = max(width, np.median(grid.widths[rows]))
        shifted = (grid.cells[rows, width:] != "").any(axis=1) | (grid.widths[rows] > usual)
        if shifted.any():
            self.lacks_rows = True
            problem = (
                f"There are more cells than the {counted(int(width), 'header')}. "
                f"Remove the extra ones, or put quotes around a value that holds {grid.delimiter!r}."
            )
            self.faults.append(Fault(self._place(rows[shifted]), problem))
        return rows.compress(~shifted)

    def _select(self, rows: Positions) -> Positions:
        """The rows that `where` keeps."""
        for header, wanted in self.source.where.items():
            if (at := self._position(header)) is None:
                offer = suggestion(header, map(tidy, self._header))
                raise Refused(f"`where` names the column {shown(header)}, which is not there.{offer}")
            values = [str(value) for value in (wanted if isinstance(wanted, list) else [wanted])]
            codes, cells = pd.factorize(self.grid.cells[rows, at])
            spellings = set(map(loose, values))
            keep = np.array([loose(cell) in spellings for cell in cells], dtype=bool)[codes]
            kept = {fold(cell) for cell in cells if loose(cell) in spellings}
            if len(kept) > len({*map(loose, kept)}) and (others := sorted(kept - {*map(fold, values)})):
                message = (
                    f"{self.file}: `where` also keeps {listed([*map(shown, others)])} under {shown(header)}, "
                    "as another spelling. If it means the same, list it too."
                )
                self.checks.append(Check(self.table.name, "spellings_joined", "warning", 0, message))
            if len(rows) and not keep.any():
                message = (
                    f"{self.file}: `where` keeps no row. The column {shown(header)} holds "
                    f"{listed([shown(cell) for cell in cells])}, never {listed([shown(v) for v in values])}."
                )
                self.checks.append(Check(self.table.name, "nothing_selected", "warning", len(rows), message))
            rows = rows[keep]
        return rows

    def _wide_columns(self, found: dict[str, list[int]]) -> list[int]:
        """The positions of the dates or areas. An unnamed first column is the one that labels the rows."""
        free = [at for at, cell in enumerate(self._header) if cell != "" and at not in self._used]
        free = [at for at in free if loose(self._header[at]) not in self._ignored]
        by_date = self.source.wide == "dates"
        wide = [at for at in free if not by_date or looks_like_date(self._header[at], self.source)]
        label = "origin" if self.table.name == "migration" else "area" if by_date else "date"
        filled = np.flatnonzero((self.grid.cells[self.top :] != "").any(axis=0)).tolist()
        labels = [at for at in filled if at not in wide] if by_date else filled[:1]
        named = {*found, *self.source.columns, *self.source.constants}
        if (
            label in self.table.names
            and label not in named
            and len(labels) == 1
            and not self._used & {*labels}
        ):
            found[label] = labels
            wide = [at for at in wide if at not in labels]
        if not wide:
            raise Refused(
                f"Row {self.top + self.grid.first_row} has no {self.source.wide} as headers. "
                "Remove `wide` if the file has a row for each count, or give the headers' `date_format`."
            )
        self._used.update(wide, found.get(label, ()))
        return wide

    def _refuse_merged_amounts(self, rows: Positions, found: dict[str, list[int]]) -> None:
        """A limit or a name holds for each row that it is merged over. A quantity may be their sum."""
        if self.grid.copies is None:
            return
        for at in (at for name in measures.amounts(self.table) for at in found.get(name, ())):
            shared = self.grid.copies[rows, at] & ~np.isin(
                self.grid.cells[rows, at], np.array([0, "0"], object)
            )
            if shared.any():
                problem = "A merged cell holds one figure for several. Unmerge it, and give each its own."
                place = f"{self._place(rows[shared])}, column {shown(tidy(self._header[at]))}"
                self.faults.append(Fault(place, problem))

    def _report_columns(self, present: set[str], rows: Positions) -> dict[int, str]:
        """Faults for the columns that are missing. Notes and returns those that are not read."""
        name = self.table.name
        headers = {
            at: tidy(cell) or f"column {at + 1}"
            for at, cell in enumerate(self._header)
            if at not in self._used
        }
        unread = {at: header for at, header in headers.items() if (self.grid.cells[rows, at] != "").any()}
        unused = [header for at, header in headers.items() if at in unread or self._header[at] != ""]
        needed = [[c.name] for c in self.table.columns if c.required or c.name in self.source.columns]
        if name == "cases" and not {"new_cases", "cumulative_cases"} & self.source.columns.keys():
            needed.append(["new_cases", "cumulative_cases"])
        for options in needed:
            if not present.intersection(options):
                theirs = [header for option in options for header in self.source.headers_of(option)]
                spare = f" Not used so far: {listed([*map(shown, unused)], 12)}." if unused else ""
                offer = suggestion(theirs[0], unused) or spare
                if (
                    options == ["date"]
                    and sum(looks_like_date(cell, self.source) for cell in self._header) > 1
                ):
                    offer = ' If the headers are its dates, set wide = "dates" and `values`.'
                self._fault(
                    f"The column {' or '.join(map(shown, theirs))} is missing.{offer} Add it, or name its "
                    f'header under [sources.{name}]: columns = {{ {options[0]} = "their header" }}.'
                )
        absent = [column for column in self.table.names if column not in present and [column] not in needed]
        heeded = {
            header: self.grid.cells[rows, at]
            for at, header in unread.items()
            if loose(header) not in self._ignored
        }
        if all(map(present.intersection, needed)):  # Otherwise the fault has named them.
            self.checks += unread_columns(self.table, self.file, heeded, absent, len(rows))
        return unread

    def _origin(self, rows: Positions, wide: Positions | None = None) -> pd.DataFrame:
        """A wide file has millions of cells, so each text is kept once."""
        codes, headers = pd.factorize(np.array(["", *map(tidy, self._header)], dtype=object))
        first = np.zeros(len(rows), np.int8)
        return pd.DataFrame(
            {
                "file": pd.Categorical.from_codes(first, pd.Index([self.file])),
                "row": rows + self.grid.first_row,
                "line": self.grid.lines[rows],
                "header": pd.Categorical.from_codes(
                    first if wide is None else codes[wide + 1], pd.Index(headers)
                ),
            }
        )

    def _place(self, rows: Positions) -> str:
        origin = self._origin(rows)
        return Origin(origin).place(origin.index)

    def _fault(self, problem: str) -> None:
        self.faults.append(Fault(self._place(np.array([self.top])), problem))
