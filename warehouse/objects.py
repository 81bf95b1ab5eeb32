"""Files kept once under a digest of their content, however many ingests and versions name them."""

import gzip
import hashlib
from collections.abc import Collection, Mapping

from data_contracts.tables import INPUTS
from planner.records import Tables
from warehouse import parquet
from warehouse.identity import digest_rows
from warehouse.layout import Layout


def keep_tables(layout: Layout, tables: Tables) -> dict[str, str]:
    """Stores the input tables that have rows, and returns their objects by table name."""
    kept = {}
    for name, rows in tables.items():
        if len(rows):
            kept[name] = f"{name}-{digest_rows(INPUTS[name], rows)[:32]}.parquet"
            if not (path := layout.objects / kept[name]).exists():
                layout.place(path, parquet.encode(INPUTS[name], rows))
    return kept


def keep_downloads(layout: Layout, downloads: Mapping[str, bytes]) -> dict[str, str]:
    """Stores the downloads, and returns their objects by file name."""
    kept = {}
    for name, content in downloads.items():
        kept[name] = f"{hashlib.sha256(content).hexdigest()}.gz"
        if not (path := layout.objects / kept[name]).exists():
            layout.place(path, gzip.compress(content, compresslevel=3, mtime=0))
    return kept


def fetch_downloads(layout: Layout, kept: Mapping[str, str]) -> dict[str, bytes]:
    return {name: gzip.decompress((layout.objects / stored).read_bytes()) for name, stored in kept.items()}


def sweep(layout: Layout, needed: Collection[str]) -> None:
    for path in list(layout.objects.glob("*")):
        if path.name not in needed:
            path.unlink()
