"""Commands that read one or two versions."""

import shutil
import sys
from pathlib import Path
from typing import Unpack

import click

from epirelief.cli.options import workspace_options
from epirelief.cli.running import Where, display, request_for

_version_argument = click.argument("version", default="current")
_all_option = click.option("--all", "everything", is_flag=True, help="List every row, not only the first.")
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@workspace_options
@_version_argument
@_all_option
def show(version: str, everything: bool, **where: Unpack[Where]) -> None:
    """Print a plan: what to send today, and who runs short.

    VERSION is an id, the start of one or a plan date; by default, the version in force.
    """
    from tasks.operations import inspections

    warehouse = request_for(where).warehouse
    display(inspections.show(warehouse, warehouse.resolve(version), everything))


@click.command()
@workspace_options
@click.argument("before", required=False)
@click.argument("after", default="current")
@_all_option
def diff(before: str | None, after: str, everything: bool, **where: Unpack[Where]) -> None:
    """Say what moved between two versions, and which inputs differed.

    By default it compares the version in force with the one that it replaced.
    """
    from tasks.operations import inspections

    display(inspections.diff(request_for(where).warehouse, before, after, everything))


@click.command()
@workspace_options
@_version_argument
@click.option("--out", type=_FILE, help="Copy the page to this file.")
@click.option("--open", "open_it", is_flag=True, help="Open the page in a browser.")
def report(version: str, out: Path | None, open_it: bool, **where: Unpack[Where]) -> None:
    """Print where a version's HTML report is."""
    warehouse = request_for(where).warehouse
    page = warehouse.file(warehouse.resolve(version), "report.html")
    page = Path(shutil.copyfile(page, out)) if out else page
    click.echo(page)
    if open_it:
        click.launch(str(page))


@click.command()
@workspace_options
@_version_argument
def reproduce(version: str, **where: Unpack[Where]) -> None:
    """Plan a version again from what it stored, and compare.

    Nothing is published. The exit status is 1 if the plans differ by more than their gap.
    """
    from tasks.operations import inspections

    briefing, agrees = inspections.reproduction(request_for(where).warehouse, version)
    display(briefing)
    sys.exit(0 if agrees else 1)


@click.command()
@workspace_options
@_version_argument
@click.option("--out", type=_FILE, default="plan.lp", show_default=True, help="The file to write.")
@click.option(
    "--goal",
    type=click.Choice(["shortage", "cost"]),
    default="shortage",
    show_default=True,
    help="With cost, shortage is held to what the version reached.",
)
def lp(version: str, out: Path, goal: str, **where: Unpack[Where]) -> None:
    """Write a version's network model as an LP file."""
    from tasks.runs.reproduce import lp_file

    warehouse = request_for(where).warehouse
    out.write_text(lp_file(warehouse.recall(warehouse.resolve(version)), goal), "utf-8")
    click.echo(out)


COMMANDS = (show, diff, report, reproduce, lp)
