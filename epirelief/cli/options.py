"""Arguments and options that several commands share."""

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

DATE = click.DateTime(["%Y-%m-%d"])


def warehouse_options(command: F) -> F:
    """Adds `warehouse` and `overrides` to a command."""
    command = click.option(
        "--set", "overrides", multiple=True, metavar="SECTION.KEY=VALUE", help="Override a setting."
    )(command)
    return click.option(
        "--warehouse",
        type=click.Path(file_okay=False, path_type=Path),
        help="Where plans are kept.  [default: WORKSPACE/warehouse]",
    )(command)


def workspace_options(command: F) -> F:
    """Adds `workspace`, `warehouse` and `overrides` to a command."""
    workspace = click.argument("workspace", type=click.Path(exists=True, file_okay=False, path_type=Path))
    return workspace(warehouse_options(command))


def period_options(command: F) -> F:
    """Adds the dates `first` and `last` to a command."""
    command = day_option("--to", "last", required=True, help="The last date.")(command)
    return day_option("--from", "first", required=True, help="The first date.")(command)


def day_option(*names: str, help: str, required: bool = False) -> Callable[[F], F]:
    def as_date(_: click.Context, __: click.Parameter, moment: dt.datetime | None) -> dt.date | None:
        return moment.date() if moment else None

    return click.option(
        *names, type=DATE, metavar="YYYY-MM-DD", callback=as_date, required=required, help=help
    )


date_option = day_option("--date", help="The day to plan.  [default: plan.date, else today]")
direct_option = click.option("--direct", is_flag=True, help="Run the same stages with no Prefect API.")
