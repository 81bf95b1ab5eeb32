"""Declared tables as Parquet files that every later release can read."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from data_contracts.table import Column, Table


def field_id(column: str) -> int:
    """The number by which the catalog finds a column in files of any age, without opening them all.

    It is part of the warehouse's format.
    """
    return zlib.crc32(column.encode()) >> 1


@cache
def with_columns(table: Table, *first: Column, name: str | None = None) -> Table:
    """The table as it is stored, after the columns that say where its rows belong."""
    key = (first[0].name, *table.key) if table.key else ()
    return replace(table, name=name or table.name, columns=(*first, *table.columns), key=key)


def to_arrow(table: Table, rows: pd.DataFrame, **constants: object) -> pa.Table:
    """`constants` fill the first columns, which say where the rows belong."""
    schema = _schema(table)
    if not len(rows):
        return schema.empty_table()
    own = _without(table, len(constants)).conform(rows)
    arrays = [
        pa.repeat(constants[name], len(rows))
        if name in constants
        else pa.array(own[name].array, from_pandas=True)
        for name in table.names
    ]
    return pa.table(
        [one if one.type == kind else one.cast(kind) for one, kind in zip(arrays, schema.types, strict=True)],
        schema=schema,
    )


@cache
def _without(table: Table, first: int) -> Table:
    return replace(table, columns=table.columns[first:])


@cache
def _schema(table: Table) -> pa.Schema:
    return pa.schema(
        [field.with_metadata({"PARQUET:field_id": str(field_id(field.name))}) for field in table.schema]
    )


def encode(table: Table, rows: pd.DataFrame, **constants: object) -> bytes:
    return _written(to_arrow(table, rows, **constants)) if len(rows) else _blank(table)


@cache
def _blank(table: Table) -> bytes:
    """Half of a version's tables are empty."""
    return _written(to_arrow(table, pd.DataFrame()))


def _written(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink, compression="zstd", store_schema=False)
    return bytes(sink.getvalue())


def load(path: Path) -> pa.Table:
    return _opened(path.read_bytes()).read(use_threads=False)


def _opened(content: bytes) -> pq.ParquetFile:
    # Given a path, pyarrow would read meaning into characters such as = and :.
    return pq.ParquetFile(pa.BufferReader(content))


def decode(table: Table, content: bytes) -> pd.DataFrame:
    """The file's rows under today's declaration. Columns that it predates are blank."""
    file = _opened(content)
    if not file.metadata.num_rows:
        return table.conform()
    return table.conform(file.read(table.names, use_threads=False))


class Decoded(Mapping[str, pd.DataFrame]):
    """Tables by name, each decoded when it is first asked for. Most readers want a few of them."""

    def __init__(self, files: Mapping[Table, bytes | None]) -> None:
        """A table without a file is empty."""
        self._files = {table.name: (table, content) for table, content in files.items()}
        self._rows: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._rows:
            table, content = self._files[name]
            self._rows[name] = table.conform() if content is None else decode(table, content)
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)
