"""A version before it is published, and its folder afterwards."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from data_contracts.settings import Settings
from data_contracts.table import Table
from data_contracts.tables import INPUTS, PUBLISHED
from planner.records import Tables
from warehouse import disk, objects, parquet
from warehouse.identity import decisive_settings
from warehouse.layout import Layout
from warehouse.stored import input_name, version_tables

_MANIFEST = "version.json"
_ANCHOR = "anchor_shipments"
_FILES = "files"
_NO_ROWS = pd.DataFrame()


@dataclass(frozen=True)
class Draft:
    version: str
    date: dt.date
    scenario: str
    settings: Settings
    """Only the sections that can change a plan are stored. The others may hold secrets, such as URLs."""
    inputs: Tables
    """The input tables as of `date`."""
    anchor: str | None
    """The earlier version that this plan stays close to."""
    tables: Tables
    """Published tables by name. A missing one is empty; `plans` has one row."""
    files: Mapping[str, bytes] = field(default_factory=dict)
    """Reports and driver sheets, by relative path."""
    downloads: Mapping[str, bytes] = field(default_factory=dict)
    anchor_shipments: pd.DataFrame = field(default_factory=PUBLISHED["shipments"].conform)


def save(layout: Layout, draft: Draft, folder: Path) -> None:
    if unknown := draft.tables.keys() - PUBLISHED.keys():
        raise ValueError(f"These tables are not declared as published: {', '.join(sorted(unknown))}")
    rows = {**draft.tables, "plans": _plan_row(draft)}
    rows |= {input_name(name): table for name, table in draft.inputs.items()}
    for name, table in version_tables().items():
        content = parquet.encode(table, rows.get(name, _NO_ROWS), version=draft.version)
        disk.write(folder / f"{name}.parquet", content)
    disk.write(folder / f"{_ANCHOR}.parquet", parquet.encode(PUBLISHED["shipments"], draft.anchor_shipments))
    for name, content in draft.files.items():
        disk.write(file_path(folder, name), content)
    manifest = {
        "version": draft.version,
        "date": draft.date.isoformat(),
        "scenario": draft.scenario,
        "anchor": draft.anchor,
        "settings": decisive_settings(draft.settings),
        "tables": [*version_tables(), _ANCHOR],
        "files": list(draft.files),
        "downloads": objects.keep_downloads(layout, draft.downloads),
    }
    disk.write(folder / _MANIFEST, disk.json_bytes(manifest))


def load(layout: Layout, folder: Path) -> Draft:
    manifest = _manifest(folder)
    return Draft(
        version=manifest["version"],
        date=dt.date.fromisoformat(manifest["date"]),
        scenario=manifest["scenario"],
        settings=load_settings(folder),
        inputs=load_tables(folder, {input_name(name): table for name, table in INPUTS.items()}),
        anchor=manifest["anchor"],
        tables=load_tables(folder, PUBLISHED),
        files={name: file_path(folder, name).read_bytes() for name in manifest["files"]},
        downloads=objects.fetch_downloads(layout, manifest["downloads"]),
        anchor_shipments=parquet.decode(PUBLISHED["shipments"], (folder / f"{_ANCHOR}.parquet").read_bytes()),
    )


def load_settings(folder: Path) -> Settings:
    return Settings.model_validate(_manifest(folder)["settings"])


def load_tables(folder: Path, tables: Mapping[str, Table]) -> Tables:
    """Reads each table from the file that its key names. One that the version predates is empty."""
    stored = _manifest(folder)["tables"]
    return parquet.Decoded(
        {
            table: (folder / f"{file}.parquet").read_bytes() if file in stored else None
            for file, table in tables.items()
        }
    )


def file_names(folder: Path) -> list[str]:
    return list(_manifest(folder)["files"])


def file_path(folder: Path, name: str) -> Path:
    relative = PurePosixPath(name)
    if relative.is_absolute() or ".." in relative.parts or "\\" in name:
        raise ValueError(f"{name!r} is not a path inside the version")
    return folder / _FILES / relative


def objects_of(folder: Path) -> set[str]:
    return set(_manifest(folder)["downloads"].values())


def _manifest(folder: Path) -> dict[str, Any]:
    return dict(json.loads((folder / _MANIFEST).read_bytes()))


def _plan_row(draft: Draft) -> pd.DataFrame:
    row = PUBLISHED["plans"].conform(draft.tables.get("plans", pd.DataFrame()))
    if len(row) != 1:
        raise ValueError(f"A version has one row in `plans`, not {len(row)}")
    return row.assign(
        plan_date=draft.date,
        scenario=draft.scenario,
        published_at=row["published_at"].fillna(pd.Timestamp.now("UTC")),
    )
