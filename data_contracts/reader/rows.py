"""Reads one table: from its files to rows of its declared types."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from data_contracts import limits
from data_contracts.faults import Fault, Origin
from data_contracts.reader.dates import DateReader
from data_contracts.reader.files import Inbox, label
from data_contracts.reader.formats import read_grid
from data_contracts.reader.grid import Cell, Grid
from data_contracts.reader.ids import Register
from data_contracts.reader.layout import FileLayout, header_score
from data_contracts.reader.numbers import number_readers
from data_contracts.reader.periods import PeriodReader
from data_contracts.reader.set_aside import odd_days, set_aside, unknown_areas
from data_contracts.reader.texts import text_reader
from data_contracts.reader.tidying import MONTHS_INFERRED, counts_only, fold_duplicates, moves_only, with_days
from data_contracts.reader.values import flag, parse
from data_contracts.source import Source
from data_contracts.table import Column, Table
from data_contracts.wording import shown
from planner.errors import Refused
from planner.records import Check, Tables

_FEEDS = ("cases", "migration")
"""Tables that others publish, with totals and places of no concern to the plan among their rows."""

ReadDate = Callable[[Cell], dt.date | None]


class TableReader:
    """Reads as much of a table as can be read, and keeps an account of the rest."""

    def __init__(self, table: Table, source: Source, known: Tables) -> None:
        """`known` holds the tables read so far, whose ids this one may use."""
        self.faults: list[Fault] = []
        self.checks: list[Check] = []
        self.incomplete = False
        self.origin = Origin(pd.DataFrame(columns=["file", "row", "line", "header"]))
        self._table, self._source, self._known = table, source, known
        self._unread: dict[str, pd.Index] = {}
        self._comma_separated: set[str] = set()

    def read(self, inbox: Inbox) -> pd.DataFrame:
        table = self._table
        cells = self._cells(inbox)
        if cells.empty:
            self.incomplete |= bool(self.faults)
            return table.conform()
        rows = pd.DataFrame({c.name: self._texts(c, cells[c.name]) for c in self._columns(cells, "text")})
        rows = rows.reindex(cells.index)
        dates, periods = self._date_readers(cells)
        if table.name in _FEEDS:
            cells = cells[self._in_known_areas(cells, rows, dates.get("date"))]
        rows = rows.loc[cells.index].assign(
            **self._numbers(cells),
            **{name: self._parse(name, cells[name], reader) for name, reader in dates.items()},
            **{c.name: self._parse(c.name, cells[c.name], flag) for c in self._columns(cells, "flag")},
        )
        if periods:
            rows = self._with_periods(rows, cells["date"], periods)
        rows = self._tidy(table.conform(rows))
        self.incomplete |= table.names[0] in self._unread or (rows.empty and bool(self.faults))
        unread = {name: pd.Index(np.flatnonzero(rows.index.isin(at))) for name, at in self._unread.items()}
        self.origin = Origin(
            self.origin.rows.loc[rows.index].reset_index(drop=True), self.origin.headers, unread
        )
        return rows.reset_index(drop=True)

    def _cells(self, inbox: Inbox) -> pd.DataFrame:
        """The cells of all the table's files, under our column names."""
        name = self._table.name
        parts: list[tuple[pd.DataFrame, Origin]] = []
        place = f"[sources.{name}]" if self._source.path else "inputs/"
        try:
            files = inbox.find(name, self._source.path)
            if not files and self._source != Source():
                raise Refused(
                    f"[sources.{name}] has no `path`, and there is no {name}.csv. Give one of them."
                )
            for file in files:
                parts += self._file(inbox, file)
                limits.check_shape(sum(len(cells) for cells, _ in parts))
        except Refused as error:
            self._give_up(place, str(error))
            return pd.DataFrame()
        if not parts:
            return pd.DataFrame()
        cells = pd.concat([cells for cells, _ in parts], ignore_index=True)
        self.origin = replace(parts[0][1], rows=pd.concat([o.rows for _, o in parts], ignore_index=True))
        if cells.empty and (unmatched := [c for c in self.checks if c.check == "nothing_selected"]):
            self._give_up(f"[sources.{name}]", f"{unmatched[0].message} Correct `where`.")
        # A column that a file lacks has been reported once, and is not to be again for each row.
        for column in self._table.columns:
            absent = cells[column.name].isna() if column.name in cells else pd.Series(True, cells.index)
            if column.required or column.name in self._source.columns:
                self._mark_unread(column.name, cells.index[absent])
        return cells.fillna("")

    def _file(self, inbox: Inbox, file: str) -> list[tuple[pd.DataFrame, Origin]]:
        table, source, place = self._table, self._source, label(file)
        try:
            score = partial(header_score, table=table, source=source)
            grid = read_grid(inbox.read(table.name, file), table.name, source, score)
            place += f", sheet {shown(grid.sheet)}" if grid.sheet else ""
            layout = FileLayout(place, grid, table, source)
            part = layout.read()
        except Refused as error:
            self._give_up(place, str(error))
            return []
        self.faults += layout.faults
        self.checks += [*_encoding_note(table.name, place, grid), *layout.checks]
        self.incomplete |= layout.lacks_rows
        if grid.delimiter == ",":
            self._comma_separated.add(place)
        return [part]

    def _columns(self, cells: pd.DataFrame, kind: str) -> list[Column]:
        return [column for column in self._table.columns if column.kind == kind and column.name in cells]

    def _texts(self, column: Column, cells: pd.Series) -> pd.Series:
        return self._parse(column.name, cells, text_reader(self._table, column, self._known))

    def _date_readers(self, cells: pd.DataFrame) -> tuple[dict[str, ReadDate], PeriodReader | None]:
        """A reader for each date column, and one for the periods if the table's rows cover any."""
        distinct = {column.name: cells[column.name].unique() for column in self._columns(cells, "date")}
        every = [cell for column in distinct.values() for cell in column]
        readers: dict[str, ReadDate] = {}
        periods = None
        for name, own in distinct.items():
            if name == "date" and "days" in self._table.names:
                periods = PeriodReader(self._source, own, every)
                readers[name] = periods.last_day
            else:
                days = DateReader(self._source, own, every)
                readers[name] = days.expiry if name == "expires" else days
        return readers, periods

    def _with_periods(self, rows: pd.DataFrame, dates: pd.Series, periods: PeriodReader) -> pd.DataFrame:
        if periods.months_inferred:
            self.checks.append(
                Check(self._table.name, "period_inferred", "warning", len(rows), MONTHS_INFERRED)
            )
        days = parse(dates, periods.days).values.astype(float)
        if self._table.name == "cases":
            days = days.where(rows.reindex(columns=["new_cases"])["new_cases"].notna())
        return rows.assign(days=rows["days"].fillna(days) if "days" in rows else days)

    def _numbers(self, cells: pd.DataFrame) -> dict[str, pd.Series]:
        """File by file, since those of one glob may differ in their decimal mark."""
        columns = self._columns(cells, "number")
        parts: dict[str, list[pd.Series]] = {}
        for file, part in cells.groupby(self.origin.rows["file"], sort=False):
            distinct = {column: part[column.name].unique() for column in columns}
            for name, reader in number_readers(
                distinct, self._source.decimal, file in self._comma_separated
            ).items():
                values = self._parse(name, part[name], reader).astype(float)
                parts.setdefault(name, []).append(values * self._source.scale.get(name, 1))
        return {name: pd.concat(values) for name, values in parts.items()}

    def _in_known_areas(
        self, cells: pd.DataFrame, rows: pd.DataFrame, read_date: ReadDate | None
    ) -> pd.Series:
        """Which rows of a feed to keep. The others are counted, and need not even be readable."""
        name = self._table.name
        places = [column.name for column in self._table.columns if column.refers_to]
        if any(place not in cells for place in places):
            return pd.Series(True, cells.index)
        if not len(self._known.get("areas", ())):
            return rows[places].notna().all(axis=1)
        areas = Register.of(self._known["areas"])
        unknown = ~rows[places].isin(self._known["areas"]["area"].dropna().tolist())
        known = ~unknown.any(axis=1)
        names = rows[places[0]].where(unknown[places[0]], rows[places[-1]])[~known].fillna("")
        if not known.any() and not self._unread:
            problem = (
                f"No row has an area that is in `areas`: {unknown_areas(names, areas)}. "
                f"List these spellings in `aliases`, or choose another header in [sources.{name}] `columns`."
            )
            self._give_up(self.origin.place(names.index, places[0]), problem)
        elif len(names):
            self.checks.append(set_aside(name, names, areas, self.origin))
        if read_date:
            by_id = parse(cells[places[0]], areas.is_id).values.eq(True)
            self.checks += odd_days(name, parse(cells["date"], read_date).values, known, by_id)
        return known

    def _tidy(self, rows: pd.DataFrame) -> pd.DataFrame:
        table, source, notes = self._table, self._source, self.checks
        rows = counts_only(rows, table, source, self.origin, notes)
        if table.name == "migration":
            rows = moves_only(rows, self.origin, notes)
        rows = fold_duplicates(rows, table, source, self.origin, notes)
        return with_days(rows, table, source, notes) if "days" in table.names else rows

    def _parse(self, name: str, cells: pd.Series, meaning: Callable[[Cell], object]) -> pd.Series:
        parsed = parse(cells, meaning)
        if len(parsed.problems):
            self.faults += self.origin.faults(parsed.problems, name, str)
            self._mark_unread(name, parsed.problems.index)
        return parsed.values

    def _mark_unread(self, name: str, index: pd.Index) -> None:
        if len(index):
            self._unread[name] = self._unread.get(name, index).union(index)

    def _give_up(self, place: str, problem: str) -> None:
        self.faults.append(Fault(place, problem))
        self.incomplete = True


def _encoding_note(table: str, file: str, grid: Grid) -> Sequence[Check]:
    if grid.inferred_encoding is None:
        return []
    sample = next((cell for cell in map(str, grid.cells.flat) if not cell.isascii()), "")
    message = (
        f"{file} is not UTF-8 and was read as {grid.inferred_encoding}, which gives {shown(sample)}. "
        f'If that is right, give the source encoding = "{grid.inferred_encoding}"; if not, the true one.'
    )
    return [Check(table, "encoding_inferred", "warning", 0, message)]
