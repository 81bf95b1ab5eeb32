"""Commands that make and check a workspace."""

import datetime as dt
import shlex
from pathlib import Path
from typing import Unpack

import click
from click.core import ParameterSource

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
@click.option("--blank", is_flag=True, help="Start from one empty workbook, not from an example.")
@click.option("--disease", help="With --blank: take published figures for this disease, such as cholera.")
def init(folder: Path, example: str, blank: bool, disease: str | None) -> None:
    """Make a workspace to edit, with commented settings."""
    from epirelief.new_workspace import WORKBOOK, create, create_blank

    if blank:
        if click.get_current_context().get_parameter_source("example") is not ParameterSource.DEFAULT:
            raise click.UsageError("Give either --blank or --example.")
        create_blank(folder, disease and disease.lower())
        made = f"Made {folder}. Open {folder / WORKBOOK} and fill in the sheets with a blue tab"
    elif disease:
        raise click.UsageError("--disease is for a blank workspace. Add --blank.")
    else:
        create(folder, example)
        made = f"Made {folder} from the example {example}. Put your own tables in its inputs folder"
    quoted = shlex.quote(str(folder))
    click.echo(f"{made}, then:\n  epirelief check {quoted}\n  epirelief run {quoted}")


@click.command()
@workspace_options
@date_option
def check(date: dt.date | None, **where: Unpack[Where]) -> None:
    """Report every fault in the inputs at once, or what was understood. Nothing is written."""
    start("planning.check", where, direct=True, date=date)


COMMANDS = (demo, init, check)
