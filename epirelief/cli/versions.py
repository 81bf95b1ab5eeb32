"""Commands that list and manage the published versions."""

import datetime as dt
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import TYPE_CHECKING, Unpack

import click

from epirelief.cli.options import DATE, workspace_options
from epirelief.cli.running import Where, display, request_for
from planner.errors import Refused

if TYPE_CHECKING:
    from warehouse import Warehouse


def _open(workspace: Path, warehouse: Path | None) -> "Warehouse":
    from warehouse import Warehouse

    return Warehouse(warehouse or workspace / "warehouse")


def _versions(count: int) -> str:
    return f"{count} version" if count == 1 else f"{count} versions"


@click.command()
@workspace_options
def plans(workspace: Path, warehouse: Path | None, overrides: tuple[str, ...]) -> None:
    """List the published versions, oldest first."""
    store = _open(workspace, warehouse)
    current, rows = store.current(), store.plans()
    if rows.empty:
        click.echo(f"No plan is published in {store.root}. Make one with `epirelief run`.")
        return
    listing = rows[["version", "plan_date", "scenario", "policy"]].assign(
        published_utc=rows["published_at"].dt.strftime("%Y-%m-%d %H:%M"),
        cost=rows["total_cost"],
        shortage=rows["total_shortage"],
    )
    listing.index = ["*" if version == current else "" for version in rows["version"]]
    click.echo(listing.to_string(float_format="{:,.0f}".format, na_rep=""))
    click.echo("\n* is in force." if current else "\nNo plan is in force: these are all scenarios.")
    for notice in rows["notice"].dropna().unique():
        if notice:
            click.echo(notice)


@click.command()
@workspace_options
@click.argument("version", required=False)
def rollback(version: str | None, **where: Unpack[Where]) -> None:
    """Put an earlier version in force. Nothing is deleted.

    VERSION is an id, the start of one or a plan date; by default, the version in force before. It stays
    in force until a changed plan is published for its date or a later one.
    """
    from tasks.operations import decisions

    display(decisions.rollback(request_for(where), version))


@click.command()
@workspace_options
@click.option("--keep", type=click.IntRange(min=0), metavar="N", help="Keep the N newest versions.")
@click.option("--before", type=DATE, metavar="DATE", help="Delete only plans dated before this day.")
@click.option("--dry-run", is_flag=True, help="List what would be deleted, and delete nothing.")
def prune(
    workspace: Path,
    warehouse: Path | None,
    overrides: tuple[str, ...],
    keep: int | None,
    before: dt.datetime | None,
    dry_run: bool,
) -> None:
    """Delete old versions, but never the one in force."""
    if keep is None and before is None:
        raise Refused("Say what to delete, with --keep N or --before DATE. Add --dry-run to look first.")
    store = _open(workspace, warehouse)
    if not store.exists():
        raise Refused(f"There is no warehouse at {store.root}. Name its folder with --warehouse.")
    limits = (keep or 0, before.date() if before else None)
    versions = store.prunable(*limits) if dry_run else store.prune(*limits)
    for version in versions:
        click.echo(version)
    click.echo(f"{'Would delete' if dry_run else 'Deleted'} {_versions(len(versions))}.")


@click.command()
@workspace_options
@click.option("--root", metavar="PATH", help="Where a container sees the warehouse. Later runs keep it.")
def catalog(workspace: Path, warehouse: Path | None, overrides: tuple[str, ...], root: str | None) -> None:
    """Rebuild epirelief.duckdb, as after moving the workspace."""
    if root is not None and not (PurePosixPath(root).is_absolute() or PureWindowsPath(root).is_absolute()):
        raise Refused(
            f"--root {root!r} is not an absolute path. Give the mount point, such as /data/warehouse."
        )
    store = _open(workspace, warehouse)
    store.rebuild_catalog(root)
    click.echo(f"Rebuilt {store.catalog}. Its views read from {root or store.root}.")
    click.echo("A dashboard that has it open must connect again.")


@click.command()
@workspace_options
@click.argument("version", default="current")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="A .xlsx or .duckdb file, or a folder with a datapackage.json.  [default: epirelief-VERSION]",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "xlsx", "duckdb"]),
    help="What the folder holds.  [default: csv]",
)
@click.option("--all", "everything", is_flag=True, help="Add every other version, and the studies.")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
def export(
    workspace: Path,
    warehouse: Path | None,
    overrides: tuple[str, ...],
    version: str,
    out: Path | None,
    form: str | None,
    everything: bool,
    overwrite: bool,
) -> None:
    """Write a version as CSV files, a workbook or a DuckDB file that stands alone.

    VERSION is an id, the start of one or a plan date; by default, the version in force.
    """
    from warehouse.export import export as write

    store = _open(workspace, warehouse)
    version = store.resolve(version)
    out = out or Path(f"epirelief-{version}")
    write(store, version, out, form=form, everything=everything, overwrite=overwrite)
    click.echo(f"Exported {version}{' and all other versions' if everything else ''} to {out}")


COMMANDS = (plans, rollback, prune, catalog, export)
