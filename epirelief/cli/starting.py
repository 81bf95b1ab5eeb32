"""Commands that make and check a workspace."""

import datetime as dt
import shlex
from pathlib import Path
from typing import Unpack

import click

from epirelief.cli.options import date_option, direct_option, warehouse_options, workspace_options
from epirelief.cli.running import Where, start
from epirelief.examples import DEMO, names

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.argument("folder", type=_FOLDER, default="epirelief-demo")
@warehouse_options
@direct_option
def demo(folder: Path, warehouse: Path | None, overrides: tuple[str, ...], direct: bool) -> None:
    """Plan the bundled example, a simulated province, in FOLDER."""
    from data_contracts.workspace import SETTINGS_FILE
    from epirelief.new_workspace import create

    if not (folder / SETTINGS_FILE).exists():
        create(folder, DEMO)
    start("planning.daily", Where(workspace=folder, warehouse=warehouse, overrides=overrides), direct)


@click.command()
@click.argument("folder", type=_FOLDER)
@click.option(
    "--example", type=click.Choice(names()), default=DEMO, show_default=True, help="What to start from."
)
def init(folder: Path, example: str) -> None:
    """Make a workspace to edit, with commented settings."""
    from epirelief.new_workspace import create

    create(folder, example)
    quoted = shlex.quote(str(folder))
    click.echo(
        f"Made {folder} from the example {example}. Put your own tables in its inputs folder, then:\n"
        f"  epirelief check {quoted}\n  epirelief run {quoted}"
    )


@click.command()
@workspace_options
@date_option
def check(date: dt.date | None, **where: Unpack[Where]) -> None:
    """Report every fault in the inputs at once. Nothing is written."""
    start("planning.check", where, direct=True, date=date)


COMMANDS = (demo, init, check)
