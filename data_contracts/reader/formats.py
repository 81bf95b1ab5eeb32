"""Delimited text, workbooks and Parquet, each read into a grid. The bytes say which, not the name."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from data_contracts import limits
from data_contracts.reader.encoding import decode
from data_contracts.reader.grid import HEADER_WITHIN, Cell, Grid, HeaderScore, gather
from data_contracts.reader.ids import fold
from data_contracts.source import Source
from data_contracts.wording import listed, shown, suggestion
from planner.errors import Refused

if TYPE_CHECKING:
    from openpyxl import Workbook

_DELIMITERS = ",;\t|"
_SAVE_AS = "Save the table as CSV or xlsx."


def read_grid(data: bytes, table: str, source: Source, score: HeaderScore) -> Grid:
    if data.startswith(b"PAR1"):
        return _parquet(data)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, table, source.sheet, score)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refused(f"This is an old .xls workbook, or one locked by a password. {_SAVE_AS}")
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"BZh9", b"\xfd7zXZ", b"7z\xbc", b"SQLite")):
        raise Refused(f"This kind of file cannot be read. {_SAVE_AS}")
    return _delimited(data, source.encoding, score)


def _delimited(data: bytes, encoding: str | None, score: HeaderScore) -> Grid:
    limits.check_shape(data.count(b"\n") - 1)
    text, inferred = decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\x00", "")  # What old exports pad with.
    if re.match(r"\s*(<[!?a-zA-Z]|\{\s*\"|\[\s*[{\[])", text):
        raise Refused("This is a web page, XML or JSON, not a table. Point to the CSV or xlsx file itself.")

    def fit(delimiter: str) -> tuple[int, int]:
        top = list(csv.reader(text[:100_000].splitlines()[:HEADER_WITHIN], delimiter=delimiter))
        return max(map(score, top), default=0), sum(len(row) > 1 for row in top)

    delimiter = max(_DELIMITERS, key=fit)
    # Strict parsing catches a quote that would swallow rows, but would also balk at a space after one.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    return replace(gather(_records(text, delimiter)), delimiter=delimiter, inferred_encoding=inferred)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, Sequence[Cell]]]:
    lines = io.TextIOWrapper(
        io.BytesIO(text.encode()), "utf-8", newline=""
    )  # StringIO takes 4 bytes a letter.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise Refused(
            f"Line {line} opens a quote that does not close where its cell ends. Close it or remove it."
        ) from None


def _parquet(data: bytes) -> Grid:
    try:
        file = pq.ParquetFile(io.BytesIO(data))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_bytes(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        return replace(gather(enumerate(_parquet_rows(file))), first_row=0)
    except (pa.ArrowException, OSError, OverflowError):
        raise Refused("The Parquet file is damaged or cut short. Write it again.") from None


def _parquet_rows(file: pq.ParquetFile) -> Iterator[Sequence[Cell]]:
    yield file.schema_arrow.names
    for batch in file.iter_batches():
        yield from zip(*(map(_cell, column.to_pylist()) for column in batch.columns), strict=True)


def _workbook(data: bytes, table: str, sheet: str | None, score: HeaderScore) -> Grid:
    from openpyxl import load_workbook  # Slow to import, and most workspaces have no workbook.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            limits.check_bytes(sum(member.file_size for member in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise Refused(f"This is a zip archive, but no xlsx workbook. Unpack it. {_SAVE_AS}")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _choose_sheet(book, table, sheet, score)
            rows = _sheet_rows(book, sheet)
            if any(b"</f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name):
                rows = _with_formulas(book, load_workbook(io.BytesIO(data), read_only=True), sheet)
            return replace(gather(enumerate(rows, 1)), sheet=sheet if len(book.sheetnames) > 1 else None)
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, TypeError, ValueError):
        raise Refused(f"The workbook is damaged or cut short. {_SAVE_AS}") from None


def _choose_sheet(book: "Workbook", table: str, asked: str | None, score: HeaderScore) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if named := [title for title in titles if fold(title) == fold(asked or table)]:
        return named[0]
    choice = f"Set `sheet` to one of {listed([shown(title) for title in titles], 20)}."
    if asked:
        raise Refused(f"There is no sheet {shown(asked)}.{suggestion(asked, titles)} {choice}")
    tops = {title: list(islice(_sheet_rows(book, title), HEADER_WITHIN)) for title in titles}
    filled = [title for title, rows in tops.items() if any(rows)]
    fitting = [title for title in filled if any(map(score, tops[title]))] or filled or titles[:1]
    if len(fitting) != 1:
        raise Refused(f"Several sheets could hold `{table}`. {choice}")
    return fitting[0]


def _sheet_rows(book: "Workbook", title: str) -> Iterator[list[Cell]]:
    sheet = book[title]
    sheet.reset_dimensions()  # Some programs record a wrong size.
    return map(_cells, sheet.iter_rows(values_only=True))


def _with_formulas(results: "Workbook", formulas: "Workbook", title: str) -> Iterator[list[Cell]]:
    """Rows in which a formula that was never calculated shows as itself, and so cannot pass for a blank."""
    for cells, written in zip(results[title].iter_rows(), _sheet_rows(formulas, title), strict=False):
        yield _cells(
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(cells, written, strict=False)
        )


def _cells(values: Iterable[object]) -> list[Cell]:
    """A sheet's row without the blanks at its end, of which formatting can leave thousands."""
    cells = list(map(_cell, values))
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _cell(value: object) -> Cell:
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, float | Decimal):
        return float(value) if value == value else ""
    if isinstance(value, str | int | dt.date) and not isinstance(value, bool):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)
