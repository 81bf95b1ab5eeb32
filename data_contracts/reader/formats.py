"""Delimited text, JSON, workbooks and Parquet, each read into a grid. The bytes say which, not the name."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from data_contracts import limits
from data_contracts.reader.encoding import decode
from data_contracts.reader.grid import HEADER_WITHIN, Cell, Grid, HeaderScore, as_cell, gather
from data_contracts.reader.records import as_grid, is_json, parse_json, records, stated_total
from data_contracts.reader.workbook import SAVE_AS, read_sheet
from data_contracts.source import Source
from planner.errors import Refused

_DELIMITERS = ",;\t|"


def read_grid(data: bytes, table: str, source: Source, score: HeaderScore) -> Grid:
    if data.startswith(b"PAR1"):
        return read_parquet(data)
    if data.startswith(b"PK\x03\x04"):
        return read_sheet(data, table, source.sheet, score)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refused(f"This is an old .xls workbook, or one locked by a password. {SAVE_AS}")
    if data.startswith(b"SQLite format"):
        raise Refused('This is a SQLite database. Give the source path = "sqlite:///FILE" and `sql`.')
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"BZh9", b"\xfd7zXZ", b"7z\xbc")):
        raise Refused(f"This kind of file cannot be read. {SAVE_AS}")
    if (document := json_in(data, source.encoding)) is not None:
        return _saved_reply(document, source, score)
    return _delimited(data, source.encoding, score)


def json_in(data: bytes, encoding: str | None) -> Any:
    """The document, or None if the bytes are no JSON."""
    start = data[:1000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    return parse_json(decode(data, encoding)[0]) if is_json(start) else None


def _saved_reply(document: Any, source: Source, score: HeaderScore) -> Grid:
    rows, total = records(document, source.records, score), stated_total(document)
    grid = as_grid(rows)
    if total is None or total <= len(rows) or "*" in (source.path or ""):
        return grid
    return replace(
        grid, may_be_cut_short=f"it is one page, with {len(rows):,} of {total:,} rows. Export them all."
    )


def _delimited(data: bytes, encoding: str | None, score: HeaderScore) -> Grid:
    limits.check_shape(data.count(b"\n") - 1)
    text, inferred = decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\x00", "")  # What old exports pad with.
    if re.match(r"\s*<[!?a-zA-Z]", text):
        raise Refused(
            "This is a web page or XML, not a table. Point to the CSV, xlsx or JSON itself. "
            "If it is a page to sign in on, give a token in `headers`."
        )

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


def read_parquet(data: bytes) -> Grid:
    try:
        file = pq.ParquetFile(io.BytesIO(data))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_bytes(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        return replace(gather(enumerate(_parquet_rows(file))), first_row=0, header_first=True)
    except (pa.ArrowException, OSError, OverflowError):
        raise Refused("The Parquet file is damaged or cut short. Write it again.") from None


def _parquet_rows(file: pq.ParquetFile) -> Iterator[Sequence[Cell]]:
    yield file.schema_arrow.names
    for batch in file.iter_batches():
        yield from zip(*(map(as_cell, column.to_pylist()) for column in batch.columns), strict=True)
