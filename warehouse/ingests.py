"""Each ingest: the objects that it read, and the case counts that it was first to see."""

import json
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from planner.records import Tables
from warehouse import disk, objects, parquet
from warehouse.identity import digest, digest_rows, hash_each_row
from warehouse.layout import Layout, members
from warehouse.stored import OBSERVED, REPORTS

_MANIFEST = "ingest.json"
_REPORTS = f"{REPORTS.name}.parquet"
_KEY = list(OBSERVED.key)


def store(layout: Layout, tables: Tables, counts: pd.DataFrame, downloads: Mapping[str, bytes]) -> str:
    """Stores an ingest, unless it equals the last one, and returns its id."""
    counts = OBSERVED.conform(counts).sort_values("reported_on", na_position="first", kind="stable")
    counts = counts.drop_duplicates(_KEY, keep="last")
    manifest = {
        "tables": objects.keep_tables(layout, tables),
        "downloads": objects.keep_downloads(layout, downloads),
    }
    content = digest([manifest, digest_rows(OBSERVED, counts)])[:10]
    earlier = members(layout.ingests)
    if earlier and earlier[-1].name.endswith(content):
        return earlier[-1].name

    number = int(earlier[-1].name.partition("-")[0]) + 1 if earlier else 1
    known = hash_each_row(OBSERVED, counts).isin(hash_each_row(OBSERVED, observed(layout))).to_numpy()
    reports = counts[~known].assign(ingest=number, ingested_at=pd.Timestamp.now("UTC"))
    name = f"{number:08}-{content}"
    with disk.scratch(layout.staging) as folder:
        disk.write(folder / _REPORTS, parquet.encode(REPORTS, reports))
        disk.write(folder / _MANIFEST, disk.json_bytes(manifest))
        disk.move(folder, layout.ingests / name)
    return name


def observed(layout: Layout) -> pd.DataFrame:
    """The latest report of each count."""
    parts = [parquet.load(folder / _REPORTS) for folder in members(layout.ingests)]
    if not parts:
        return OBSERVED.conform()
    reports = pa.concat_tables(parts, promote_options="permissive").to_pandas(date_as_object=False)
    return OBSERVED.conform(reports.drop_duplicates(_KEY, keep="last").sort_values(_KEY, ignore_index=True))


def objects_of(folder: Path) -> set[str]:
    manifest = json.loads((folder / _MANIFEST).read_bytes())
    return {*manifest["tables"].values(), *manifest["downloads"].values()}
