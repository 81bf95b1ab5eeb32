"""Finds each table's files, or its server, and hands over their grids."""

import glob
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Protocol

from data_contracts import limits
from data_contracts.faults import Fault
from data_contracts.reader.formats import read_grid
from data_contracts.reader.grid import Grid, HeaderScore
from data_contracts.reader.ids import loose
from data_contracts.reader.packing import unpacked
from data_contracts.reader.remote.address import Unreachable, is_url, public
from data_contracts.reader.workbook import sheet_titles
from data_contracts.secrets import Secrets
from data_contracts.source import Source
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, nearest, shown, suggestion
from planner.errors import Refused
from planner.records import Check

_SUFFIXES = ("csv", "tsv", "xlsx", "parquet", "json", "jsonl", "csv.gz", "tsv.gz")


def label(file: str) -> str:
    """The file as messages name it."""
    return public(file) if is_url(file) else file


class Inbox(Protocol):
    """Where the tables come from."""

    downloads: dict[str, bytes]

    def find(self, table: str, source: Source) -> list[str]: ...

    def read(self, table: str, file: str, source: Source, score: HeaderScore) -> Grid: ...

    def strays(self) -> tuple[dict[str, Fault], list[Check]]: ...


class FolderInbox:
    """A workspace's files. It remembers which were asked for, so that none is passed over in silence."""

    def __init__(self, folder: Path, stand_ins: Mapping[Path, Path] | None = None) -> None:
        """`stand_ins` are read in place of the files with these relative paths, which need not exist."""
        self._stand_ins = stand_ins or {}
        self.downloads: dict[str, bytes] = {}
        self._folder = folder
        self._inputs = self._matches("inputs/*")
        self._claimed: set[Path] = set()
        self._provided: set[str] = set()
        self._sheets_read: set[tuple[Path, str]] = set()

    def find(self, table: str, source: Source) -> list[str]:
        """The table's files, relative to the workspace, or its URL. Without a `path` there may be none."""
        if (path := source.path) is not None:
            self._provided.add(table)
            if is_url(path) or source.sql:
                return [path]
            files = [path] if self._locate(path).is_file() else self._matches(path)
        else:
            files = self._named_after(table, source.sheet or table)
        self._claimed.update(self._locate(file).resolve() for file in files)
        if files:
            self._provided.add(table)
        if path is None and len(files) > 1:
            raise Refused(f"{listed(files)} each hold `{table}`. Keep one, or name it in `path`.")
        if path is not None and not files:
            beside = [Path(file).name for file in self._matches(str(Path(path).parent / "*"))]
            offer = suggestion(Path(path).name, beside)
            raise Refused(f"No file matches {shown(path)}. Paths start from the workspace.{offer}")
        return files

    def read(self, table: str, file: str, source: Source, score: HeaderScore) -> Grid:
        if is_url(file) or source.sql:
            return self._from_server(table, source, score)
        grid = read_grid(unpacked(self._bytes(file)), table, source, score)
        self._sheets_read.add((self._locate(file).resolve(), grid.sheet or ""))
        return grid

    def fingerprint(self, sources: Mapping[str, Source]) -> tuple[tuple[str, str, bytes], ...] | None:
        """It changes with any file of these tables. None if one comes from a server, or cannot be had."""
        marks = []
        try:
            for table, source in sources.items():
                for file in self.find(table, source):
                    if is_url(file) or source.sql:
                        return None
                    marks.append((table, file, hashlib.sha256(self._bytes(file)).digest()))
        except Refused:
            return None
        return tuple(marks)

    def strays(self) -> tuple[dict[str, Fault], list[Check]]:
        """What in inputs/ no table read: faults, by the table that each seems meant for; warnings."""
        faults, checks = {}, []
        for place, name, remedy in self._unread():
            if meant := nearest(name, INPUTS.keys() - self._provided, 0.8):
                faults[meant] = Fault(
                    place, f"No table reads this, and `{meant}` has none. {remedy.format(meant)}"
                )
            else:
                message = f"{place} is not read. Name it after a table or in a source's `path`, or move it."
                checks.append(Check("inputs", "unused_file", "warning", 0, message))
        return faults, checks

    def _unread(self) -> Iterator[tuple[str, str, str]]:
        """The place and name of each, and what to do if it is meant for the table {}."""
        for file in self._inputs:
            stem, path = Path(file).name.partition(".")[0], self._locate(file).resolve()
            if path not in self._claimed and stem.lower() != "readme":
                yield (
                    file,
                    stem,
                    (
                        "Save it as inputs/{0}.csv (or .xlsx), name it in `path` under [sources.{0}], "
                        "or move it out of inputs/."
                    ),
                )
            elif (path, "") not in self._sheets_read:
                # Other sheets, such as instructions, are no more a mistake than a README is.
                for title in self._workbooks.get(file, ()):
                    if (path, title) not in self._sheets_read and nearest(title, INPUTS, 0.8):
                        yield f"{file}, sheet {shown(title)}", title, "Name the sheet {}, or quite unlike it."

    def books_with_sheet(self, table: str) -> list[str]:
        """The workbooks that have a sheet for the table, even if nothing has been typed into it yet."""
        return [
            file
            for file in self._workbooks
            if loose(table) in map(loose, sheet_titles(self._bytes(file), bare=True))
        ]

    def _named_after(self, table: str, sheet: str) -> list[str]:
        """A file of the table's own comes before a sheet of a workbook."""
        for suffixes in (set(_SUFFIXES) - {"json", "jsonl"}, _SUFFIXES):
            names = [f"inputs/{table}.{suffix}" for suffix in suffixes]
            if files := [file for file in self._inputs if file.lower() in names]:
                return files
        return [file for file, titles in self._workbooks.items() if loose(sheet) in map(loose, titles)]

    @cached_property
    def _workbooks(self) -> dict[str, list[str]]:
        """The sheets of each workbook in inputs/ that is not itself named after a table."""
        books = {}
        for file in self._inputs:
            if file.lower().endswith((".xlsx", ".xlsm")) and Path(file).stem.lower() not in (
                *INPUTS,
                "readme",
            ):
                with suppress(Refused):
                    books[file] = sheet_titles(self._bytes(file))
        return books

    def _from_server(self, table: str, source: Source, score: HeaderScore) -> Grid:
        secrets = Secrets()
        try:
            # Their libraries are slow to import, and most workspaces have only files.
            if source.sql:
                from data_contracts.reader.remote.database import read_query

                return read_query(source, secrets, self._folder)
            from data_contracts.reader.remote.web import read_web

            return read_web(table, source, score, secrets, self.downloads)
        except (Refused, Unreachable) as error:
            error.args = (secrets.hidden(str(error)),)
            raise

    def _bytes(self, file: str) -> bytes:
        try:
            limits.check_bytes(self._locate(file).stat().st_size)
            return self._locate(file).read_bytes()
        except OSError as error:
            raise Refused(f"It cannot be opened: {error.strerror}. Check its permissions.") from None

    def _locate(self, file: str) -> Path:
        return self._stand_ins.get(Path(file), self._folder / file)

    def _matches(self, pattern: str) -> list[str]:
        # Path.glob takes no absolute pattern, and would match hidden files.
        found = set(map(Path, glob.glob(pattern, root_dir=self._folder, recursive=True)))  # noqa: PTH207
        found |= {file for file in self._stand_ins if ("/" / file).match(f"/{pattern}")}
        lock_file = "~$"  # Excel keeps one beside each open workbook.
        return sorted(
            path.as_posix()
            for path in found
            if not (self._folder / path).is_dir() and not path.name.startswith(lock_file)
        )
