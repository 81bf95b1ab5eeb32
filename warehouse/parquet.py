"""Declared tables as Parquet files that every later release can read."""

import zlib
from dataclasses import replace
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


def with_columns(table: Table, *first: Column, name: str | None = None) -> Table:
    """The table as it is stored, after the columns that say where its rows belong."""
    key = (first[0].name, *table.key) if table.key else ()
    return replace(table, name=name or table.name, columns=(*first, *table.columns), key=key)


def to_arrow(table: Table, rows: pd.DataFrame) -> pa.Table:
    fields = [field.with_metadata({"PARQUET:field_id": str(field_id(field.name))}) for field in table.schema]
    if not len(rows):
        return pa.schema(fields).empty_table()
    frame = table.conform(rows)
    arrays = [pa.array(frame[field.name], from_pandas=True).cast(field.type) for field in fields]
    return pa.table(arrays, schema=pa.schema(fields))


def encode(table: Table, rows: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(to_arrow(table, rows), sink, compression="zstd", store_schema=False)
    return bytes(sink.getvalue())


def load(path: Path) -> pa.Table:
    # Given a path, pyarrow would read meaning into characters such as = and :.
    return pq.ParquetFile(pa.BufferReader(path.read_bytes())).read(use_threads=False)


def decode(table: Table, path: Path) -> pd.DataFrame:
    """The file's rows under today's declaration. Columns that it predates are blank."""
    rows = load(path)
    return table.conform(rows.to_pandas(date_as_object=False) if len(rows) else ())
