"""`epirelief.duckdb`: only views, so that runs need not write it and dashboards may hold it open."""

import glob
import json
import logging
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd

from data_contracts.table import Table
from data_contracts.tables.entries import ENTRIES
from warehouse import disk, entries, log, parquet
from warehouse.database import creating, temporary_database
from warehouse.identity import digest
from warehouse.layout import BLANK, Layout
from warehouse.sql import literal
from warehouse.stored import LOG, REPORTS, study_tables, version_tables
from warehouse.views import ROOT, catalog_views

logger = logging.getLogger(__name__)

_built: dict[str, bytes] = {}
"""Catalogs by their statements. One takes a second to make, and serves another folder with a new `ROOT`."""


def refresh(layout: Layout) -> None:
    """Rebuilds the catalog if it is missing, has moved or comes from other declarations."""
    built = {}
    with suppress(FileNotFoundError, ValueError):
        built = json.loads(_stamp_path(layout).read_bytes())
    mount = built.get("mount")
    if built == _stamp(layout, mount) and layout.catalog.exists():
        _add_blanks(layout)
        return
    try:
        build(layout, mount)
    except PermissionError:  # Windows will not replace an open file, and a dashboard must not block a run.
        logger.warning("%s is out of date but in use. Close it and run `epirelief catalog`.", layout.catalog)


def build(layout: Layout, mount: str | None) -> None:
    """Writes the catalog anew, for clients that see the warehouse at `mount` or else where it is."""
    _add_blanks(layout)
    views = _statements()
    with temporary_database() as path:
        if built := _built.get(views):
            path.write_bytes(built)
        with creating(path) as connection:
            if not built:
                # DuckDB reads a view's files when it is created, so the mount can only be named afterwards.
                connection.execute(f"{_root(str(layout.root))};\n{views}")
            connection.execute(_root(mount or str(layout.root)))
        _built.setdefault(views, content := path.read_bytes())
        # A client that opened the old file for writing may have left a log that does not fit the new one.
        layout.catalog.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        layout.place(layout.catalog, content)
    layout.place(_stamp_path(layout), disk.json_bytes(_stamp(layout, mount)))


def _statements() -> str:
    return _statements_for(*version_tables().values(), *study_tables().values())


@cache
def _statements_for(*_declared: Table) -> str:
    return ";\n".join(statement for view in catalog_views() for statement in view.statements())


def _root(path: str) -> str:
    pattern = glob.escape(path.rstrip("/\\"))
    return f"CREATE OR REPLACE MACRO {ROOT}() AS {literal(pattern)}"


def _stamp_path(layout: Layout) -> Path:
    """What the catalog was built from is kept beside it, since a client may have the catalog locked."""
    return layout.root / "catalog.json"


def _stamp(layout: Layout, mount: str | None) -> dict[str, str | None]:
    return {"root": str(layout.root), "mount": mount, "views": digest(_statements())}


def _add_blanks(layout: Layout) -> None:
    blanks: dict[Path, Table] = {log.entry_path(layout, 0): LOG, entries.entry_path(layout, 0): ENTRIES}
    for folder, tables in (
        (layout.versions, version_tables()),
        (layout.studies, study_tables()),
        (layout.ingests, {REPORTS.name: REPORTS}),
    ):
        blanks |= {folder / BLANK / f"{name}.parquet": table for name, table in tables.items()}
    for path, table in blanks.items():
        if not path.exists():
            layout.place(path, parquet.encode(table, pd.DataFrame()))
