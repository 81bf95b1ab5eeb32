"""Reads one table: from its cells to rows of its declared types."""

import datetime as dt
from collections.abc import Callable

import numpy as np
import pandas as pd

from data_contracts import limits, measures
from data_contracts.faults import Origin
from data_contracts.reader import duplicates, set_aside, tidying, zeros
from data_contracts.reader.cells import Collected
from data_contracts.reader.dates import DateReader
from data_contracts.reader.files import Inbox
from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import Register, is_placeholder
from data_contracts.reader.layout import UNREAD
from data_contracts.reader.notes import Notes
from data_contracts.reader.numbers import number_readers
from data_contracts.reader.periods import PeriodReader
from data_contracts.reader.texts import text_reader
from data_contracts.reader.unread import FEEDS
from data_contracts.reader.values import flag, parse
from data_contracts.source import Source
from data_contracts.table import Column, Table
from planner.errors import Refused
from planner.records import Tables

ReadDate = Callable[[Cell], dt.date | None]


class TableReader:
    """Reads as much of a table as can be read, and keeps an account of the rest."""

    def __init__(self, table: Table, source: Source, known: Tables) -> None:
        """`known` holds the tables read so far, whose ids this one may use."""
        self._files = Collected(table, source)
        self.faults, self.checks, self.origin = self._files.faults, self._files.checks, self._files.origin
        self._table, self._source, self._known = table, source, known
        self._unread: dict[str, pd.Index] = {}

    @property
    def incomplete(self) -> bool:
        """Whether a fault has cost the table rows or ids."""
        return self._files.lacks_rows or self._table.names[0] in self._unread

    def read(self, inbox: Inbox) -> pd.DataFrame:
        self._files.read(inbox)
        self.origin, rows = self._files.origin, self._table.conform()
        try:
            if not self._files.cells.empty:
                limits.check_table(self._table.name, len(self._files.cells))
                rows = self._rows(self._files.cells)
        except Refused as error:
            self._files.give_up(self.origin.rows["file"].iloc[0], str(error))
        self._files.lacks_rows |= rows.empty and bool(self.faults)
        unread = {name: pd.Index(np.flatnonzero(rows.index.isin(at))) for name, at in self._unread.items()}
        self.origin = Origin(
            self.origin.rows.loc[rows.index].reset_index(drop=True), self.origin.headers, unread
        )
        return rows.reset_index(drop=True)

    @property
    def _notes(self) -> Notes:
        return Notes(self._table.name, self.origin, self.checks)

    def _rows(self, cells: pd.DataFrame) -> pd.DataFrame:
        table = self._table
        # A column that a file lacks has been reported once, and is not to be again for each row.
        for column in table.columns:
            if column.required or column.name in self._source.columns:
                given = cells.get(column.name)
                self._mark_unread(column.name, cells.index if given is None else cells.index[given.isna()])
        cells = cells.fillna("")
        rows = pd.DataFrame(
            {c.name: self._texts(c, cells[c.name]) for c in self._columns(cells, "text")}, cells.index
        )
        dates, periods = self._date_readers(cells)
        if table.name in FEEDS:
            cells = cells[self._in_known_areas(cells, rows, dates.get("date"))]
        else:
            cells = cells[set_aside.planned(rows, table, self._source, self._known, self._notes)]
        if self._source.lists_cases and "date" in cells:
            cells = zeros.dated(cells, parse(cells["date"], is_placeholder).values.ne(False), self._notes)
        rows = rows.loc[cells.index].assign(
            **self._numbers(cells),
            **{name: self._parse(name, cells[name], reader) for name, reader in dates.items()},
            **{c.name: self._parse(c.name, cells[c.name], flag) for c in self._columns(cells, "flag")},
        )
        typed = table.conform(rows)
        if periods:
            typed["days"] = self._days(typed, rows.get("days"), cells["date"], periods)
        return table.conform(self._tidy(typed, cells))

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

    def _days(
        self, rows: pd.DataFrame, given: pd.Series | None, dates: pd.Series, periods: PeriodReader
    ) -> pd.Series:
        """The days that each row covers, as far as the file says. The column's default is not yet applied."""
        anew = rows[measures.counts(self._table)[0]].notna()
        if periods.months_inferred:
            self._notes.warn("period_inferred", rows["date"].notna(), tidying.MONTHS_INFERRED)
        days = parse(dates, periods.days).values.astype(float).where(anew)
        return days if given is None else given.fillna(days)

    def _numbers(self, cells: pd.DataFrame) -> dict[str, pd.Series]:
        """File by file, since those of one glob may differ in their decimal mark."""
        source, counts = self._source, measures.counts(self._table)
        columns = self._columns(cells, "number")
        parts: dict[str, list[pd.Series]] = {}
        files = self.origin.rows["file"]
        alone = len(cells) and len(files.unique()) == 1
        for file, part in [(files.iloc[0], cells)] if alone else cells.groupby(files, sort=False):
            distinct = {column: part[column.name].unique() for column in columns}
            readers = number_readers(distinct, source.decimal, file in self._files.comma_separated, counts)
            for name, reader in readers.items():
                values = self._parse(name, part[name], reader).astype(float)
                if source.absent == "zero" and name in counts:
                    values = values.mask(part[name] == "", 0.0)
                parts.setdefault(name, []).append(values * source.scale.get(name, 1))
        return {name: pd.concat(values) if len(values) > 1 else values[0] for name, values in parts.items()}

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
                f"No row has an area that is in `areas`: {set_aside.commonest(names, areas)}. "
                f"List these spellings in `aliases`, or choose another header in [sources.{name}] `columns`."
            )
            self._files.give_up(self.origin.place(names.index, places[0]), problem)
        elif len(names):
            self.checks.append(set_aside.unknown_areas(name, names, areas, self.origin))
        if read_date:
            by_id = parse(cells[places[0]], areas.is_id).values.eq(True)
            self.checks += set_aside.odd_days(name, parse(cells["date"], read_date).values, known, by_id)
        return known

    def _tidy(self, rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
        table, source, notes = self._table, self._source, self._notes
        if table.name == "migration":
            rows = tidying.moves_only(rows, notes)
        if "batch" in table.key:
            rows = tidying.lots_only(rows, table, notes)
        if "days" in table.names:
            rows = tidying.with_days(rows, table, source, notes)
        figures = [source.values] if source.values else measures.counts(table)
        withheld = rows[rows[figures].isna().all(axis=1)] if figures else rows[:0]
        rows = self._without_duplicates(rows, cells, figures)
        if source.negative == "zero":
            rows = tidying.never_negative(rows, table, notes)
        if source.lists_cases:
            rows = zeros.known_so_far(rows, table)
        if source.absent == "zero" or (source.absent is None and source.lists_cases):
            areas = (
                self._known["areas"]["area"]
                if measures.series(table) == ["area"] and "areas" in self._known
                else None
            )
            rows = zeros.with_zeros(rows, withheld, table, areas, source.lists_cases)
        return rows

    def _without_duplicates(
        self, rows: pd.DataFrame, cells: pd.DataFrame, figures: list[str]
    ) -> pd.DataFrame:
        """Also without the rows whose `figures` are all blank."""
        table, source, notes = self._table, self._source, self._notes
        rule = "sum" if source.line_list else source.duplicates
        if rule != "refuse":
            duplicates.note_joined_ids(rows, table, cells.loc[rows.index], notes)
        if rule == "sum":
            labels = (
                cells.loc[rows.index]
                .filter(regex=f"^{UNREAD}")
                .rename(columns=lambda c: c.removeprefix(UNREAD))
            )
            return tidying.counts_only(duplicates.added_up(rows, table, labels, notes), figures, notes)
        rows = tidying.counts_only(rows, figures, notes)
        if rule == "refuse":
            return rows
        dates = {name: cells.loc[rows.index, name] for name in ("date", "reported_on") if name in cells}
        moments = {
            name: parse(own, DateReader(source, own.unique()).moment).values for name, own in dates.items()
        }
        return duplicates.one_kept(
            rows, table, pd.DataFrame(moments, rows.index, dtype=float), rule == "last", notes
        )

    def _parse(self, name: str, cells: pd.Series, meaning: Callable[[Cell], object]) -> pd.Series:
        parsed = parse(cells, meaning)
        if len(parsed.problems):
            self.faults += self.origin.faults(parsed.problems, name, str)
            self._mark_unread(name, parsed.problems.index)
        return parsed.values

    def _mark_unread(self, name: str, index: pd.Index) -> None:
        if len(index):
            self._unread[name] = self._unread.get(name, index).union(index)
