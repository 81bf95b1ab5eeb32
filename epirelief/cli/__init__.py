"""The `epirelief` command. Its modules import heavy libraries only inside commands, so `--help` is quick."""

import atexit
import gc
import io
import logging
import os
import sys

import click

from epirelief.cli import decisions, desk, inspecting, planning, starting, studies, versions
from flows import LOGGERS
from planner import __version__
from planner.errors import Failure, Refused
from tasks.worker import collect_seldom


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrder,
    commands=[
        command
        for part in (starting, desk, planning, decisions, inspecting, studies, versions)
        for command in part.COMMANDS
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="epirelief")
def cli() -> None:
    """The daily planner for medical supplies in an epidemic. Start with `epirelief demo`.

    The exit status is 0 when done or unchanged, 2 when the input is refused, and 1 otherwise.
    """


def main() -> None:
    collect_seldom()
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own keeps what it has freed.
    atexit.register(gc.freeze)  # Or the last collection would take a second.
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name that its encoding lacks must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    for log in LOGGERS:
        log.handlers, log.propagate = [logging.StreamHandler()], False
        log.setLevel(logging.INFO)
    try:
        cli(prog_name="epirelief")
    except (Refused, Failure, OSError) as error:
        click.echo(error, err=True)
        sys.exit(2 if isinstance(error, Refused) else 1)
