"""Copies of a version that stand alone: a DuckDB file, a workbook or CSV files."""

import shutil
from pathlib import Path

from planner.errors import Refused
from warehouse import disk
from warehouse.database import temporary_database
from warehouse.export import package, workbook
from warehouse.export.snapshot import snapshot_at
from warehouse.store import Warehouse

_SINGLE_FILES = (".duckdb", ".xlsx")


def export(
    warehouse: Warehouse, version: str, out: Path, *, form: str | None, everything: bool, overwrite: bool
) -> None:
    """Writes one file if `out` ends in .duckdb or .xlsx, and else a folder with a datapackage.json."""
    single = out.suffix.lower() in _SINGLE_FILES
    form = _format(out, form, single)
    out = out.resolve()
    _check_target(warehouse, out, single, overwrite)
    data = f"epirelief.{form}"
    with (
        temporary_database() as database,
        disk.scratch(out.parent if single else out) as scratch,
        snapshot_at(warehouse, version, database, everything) as snapshot,
    ):
        if form == "csv":
            package.write_csvs(snapshot, scratch)
        elif form == "xlsx":
            workbook.write(snapshot, scratch / data)
        else:
            shutil.copyfile(database, scratch / data)
        if single:
            disk.move(scratch / data, out)
            return
        package.describe(snapshot, scratch, None if form == "csv" else data)
        for path in list(scratch.iterdir()):
            disk.move(path, out / path.name)


def _format(out: Path, form: str | None, single: bool) -> str:
    suffix = out.suffix.lower()
    if suffix == ".csv":
        raise Refused(f"A plan is several CSV files. Give --out a folder, such as {out.with_suffix('')}.")
    if single and form not in (None, suffix[1:]):
        raise Refused(f"--format {form} does not fit the name {out.name}. Leave out --format, or rename it.")
    return suffix[1:] if single else form or "csv"


def _check_target(warehouse: Warehouse, out: Path, single: bool, overwrite: bool) -> None:
    if out.is_relative_to(warehouse.root):
        raise Refused(f"{out} is inside the warehouse. Export to another place with --out.")
    if out.exists() and out.is_dir() == single:
        raise Refused(f"{out} is a {'folder' if single else 'file'}. Give --out another name.")
    if problem := disk.obstacle(out.parent if single else out):
        raise Refused(f"{problem} Export to another place with --out.")
    if not overwrite and (out.is_file() or any(out.glob("[!.]*"))):
        raise Refused(f"{out} exists already. Give --out another name, or add --overwrite.")
