"""The ledger on disk: a file for each entry, which appears in one step and never changes."""

import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa

from data_contracts.ledger.journal import Journal
from data_contracts.tables.entries import ENTRIES
from planner.errors import Refused
from warehouse import disk, parquet
from warehouse.layout import Layout


def entry_path(layout: Layout, entry: int) -> Path:
    """Entry 0 has no rows, and is there for the catalog."""
    return layout.ledger / f"{entry:08}.parquet"


def read(layout: Layout) -> Journal:
    layout.check_format()
    filed, parts = _filed(layout), []
    for entry in range(1, _last(layout) + 1):
        try:
            path = entry_path(layout, entry)
            parts.append(_rows(path, path.stat().st_mtime_ns))
        except (FileNotFoundError, ValueError):
            raise Refused(
                f"The ledger entry {path} is missing or damaged. Restore it from a backup."
            ) from None
    if not parts:
        return Journal()
    return Journal(
        ENTRIES.conform(pa.concat_tables(parts, promote_options="permissive").combine_chunks()), filed
    )


@lru_cache(maxsize=50_000)
def _rows(path: Path, _modified: int) -> pa.Table:
    """An entry never changes. Its time tells it from one in a warehouse made anew at the same path."""
    return parquet.load(path)


def append(layout: Layout, rows: pd.DataFrame) -> int:
    entry = _last(layout) + 1
    stamped = rows.assign(entry=entry, recorded_at=pd.Timestamp.now("UTC"))
    layout.place(entry_path(layout, entry), parquet.encode(ENTRIES, stamped))
    return entry


def mark_filed(layout: Layout, orders: Iterable[str]) -> None:
    filed = _filed(layout) | dict.fromkeys(orders, _last(layout))
    layout.place(layout.ledger / "filed.json", disk.json_bytes(filed))


def _filed(layout: Layout) -> dict[str, int]:
    path = layout.ledger / "filed.json"
    try:
        return dict(json.loads(path.read_bytes())) if path.exists() else {}
    except (ValueError, TypeError):
        raise Refused(f"{path} is damaged. Restore it from a backup, or delete it.") from None


def _last(layout: Layout) -> int:
    return max((int(path.stem) for path in layout.ledger.glob("[0-9]" * 8 + ".parquet")), default=0)
