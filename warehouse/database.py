"""Opening and creating DuckDB files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from warehouse.sql import literal


def connect(path: Path | None = None) -> duckdb.DuckDBPyConnection:
    """Reads a file, or works in memory. It never downloads an extension."""
    return duckdb.connect(
        path or ":memory:", read_only=path is not None, config={"autoinstall_known_extensions": False}
    )


@contextmanager
def temporary_database() -> Iterator[Path]:
    """A path to build a database at. DuckDB cannot write where the user's path has a question mark."""
    with TemporaryDirectory(prefix="epirelief-") as folder:
        yield Path(folder, "epirelief.duckdb")


@contextmanager
def creating(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A file that the older drivers in BI tools can open."""
    with connect() as connection:
        connection.execute(f"ATTACH {literal(str(path))} AS epirelief (STORAGE_VERSION 'v1.0.0')")
        connection.execute("USE epirelief; BEGIN")
        yield connection
        connection.execute("COMMIT; CHECKPOINT epirelief")
