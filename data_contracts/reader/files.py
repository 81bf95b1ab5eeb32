"""Finds each table's files and hands over their bytes."""

import glob
import gzip
import io
import zlib
from pathlib import Path
from typing import Protocol

from data_contracts import limits
from data_contracts.faults import Fault
from data_contracts.reader.download import download, is_url, public, stored_name
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, nearest, shown, suggestion
from planner.errors import Refused
from planner.records import Check

_SUFFIXES = ("csv", "tsv", "xlsx", "parquet", "csv.gz", "tsv.gz")


def label(file: str) -> str:
    """The file as messages name it."""
    return public(file) if is_url(file) else file


class Inbox(Protocol):
    """Where the tables come from."""

    downloads: dict[str, bytes]

    def find(self, table: str, path: str | None) -> list[str]: ...

    def read(self, table: str, file: str) -> bytes: ...

    def strays(self) -> tuple[dict[str, Fault], list[Check]]: ...


class FolderInbox:
    """A workspace's files. It remembers which were asked for, so that none is passed over in silence."""

    def __init__(self, folder: Path) -> None:
        self.downloads: dict[str, bytes] = {}
        self._folder = folder
        self._inputs = self._matches("inputs/*")
        self._claimed: set[Path] = set()
        self._provided: set[str] = set()

    def find(self, table: str, path: str | None) -> list[str]:
        """The table's files, relative to the workspace, or its URL. There may be none if `path` is None."""
        if path is not None:
            self._provided.add(table)
            if is_url(path):
                return [path]
            files = [path] if self._locate(path).is_file() else self._matches(path)
        else:
            names = [f"inputs/{table}.{suffix}" for suffix in _SUFFIXES]
            files = [file for file in self._inputs if file.lower() in names]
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

    def read(self, table: str, file: str) -> bytes:
        """The file's bytes, unpacked if it is gzipped."""
        if is_url(file):
            data = self.downloads[stored_name(table, file)] = download(file)
        else:
            try:
                limits.check_bytes(self._locate(file).stat().st_size)
                data = self._locate(file).read_bytes()
            except OSError as error:
                raise Refused(f"It cannot be opened: {error.strerror}. Check its permissions.") from None
        return _gunzip(data) if data.startswith(b"\x1f\x8b") else data

    def strays(self) -> tuple[dict[str, Fault], list[Check]]:
        """Files in inputs/ that no table read: faults, by the table that each seems meant for; warnings."""
        faults, checks = {}, []
        for file in self._inputs:
            stem = Path(file).name.partition(".")[0]
            if self._locate(file).resolve() in self._claimed or stem.lower() == "readme":
                continue
            if meant := nearest(stem, INPUTS.keys() - self._provided, 0.8):
                faults[meant] = Fault(
                    file,
                    f"No table reads this file, and `{meant}` has none. Save it as inputs/{meant}.csv "
                    f"(or .xlsx), name it in `path` under [sources.{meant}], or move it out of inputs/.",
                )
            else:
                message = f"{file} is not read. Name it after a table or in a source's `path`, or move it."
                checks.append(Check("inputs", "unused_file", "warning", 0, message))
        return faults, checks

    def _locate(self, file: str) -> Path:
        return self._folder / file

    def _matches(self, pattern: str) -> list[str]:
        # Path.glob takes no absolute pattern, and would match hidden files.
        found = map(Path, glob.glob(pattern, root_dir=self._folder, recursive=True))  # noqa: PTH207
        lock_file = "~$"  # Excel keeps one beside each open workbook.
        return sorted(
            path.as_posix()
            for path in found
            if not (self._folder / path).is_dir() and not path.name.startswith(lock_file)
        )


def _gunzip(packed: bytes) -> bytes:
    data = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while chunk := stream.read(1 << 24):
                data.write(chunk)
                limits.check_bytes(data.tell())
    except (OSError, EOFError, zlib.error):
        raise Refused("The gzip file is damaged or cut short. Fetch or pack it again.") from None
    return data.getvalue()
