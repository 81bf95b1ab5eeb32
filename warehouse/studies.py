"""Results that belong to no version, such as backtest scores."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from data_contracts.table import Table
from data_contracts.tables import STUDIES
from planner.records import Tables
from warehouse import disk, parquet
from warehouse.identity import digest
from warehouse.layout import Layout, members
from warehouse.stored import study_tables


def record(layout: Layout, study: str, tables: Tables) -> None:
    if _folder(layout, study).exists():
        return
    declared, now = study_tables(), pd.Timestamp.now("UTC")
    with disk.scratch(layout.staging) as folder:
        for name, rows in tables.items():
            content = parquet.encode(declared[name], rows.assign(study=study, recorded_at=now))
            disk.write(folder / f"{name}.parquet", content)
        disk.move(folder, _folder(layout, study))


def read(layout: Layout, study: str) -> Tables | None:
    folder = _folder(layout, study)
    if not folder.exists():
        return None
    paths = {name: folder / f"{name}.parquet" for name in STUDIES}
    return {
        name: parquet.decode(STUDIES[name], path.read_bytes())
        for name, path in paths.items()
        if path.exists()
    }


def parts(layout: Layout, table: Table) -> Iterator[pd.DataFrame]:
    paths = (folder / f"{table.name}.parquet" for folder in members(layout.studies))
    return (parquet.decode(table, path.read_bytes()) for path in paths if path.exists())


def _folder(layout: Layout, study: str) -> Path:
    """An id may be any text, so the folder takes a readable part of it and a digest of the whole."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", study)[:60].strip("-")
    return layout.studies / f"study-{readable}-{digest(study)[:10]}"
