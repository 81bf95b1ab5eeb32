"""Commands of the desk, where the morning's work is done in a browser."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Unpack

import click

from epirelief.cli.options import workspace_options
from epirelief.cli.running import Where, request_for


@click.command()
@workspace_options
@click.option("--port", type=click.IntRange(0, 65535), default=4201, show_default=True, help="0 takes any.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--name", "names", multiple=True, help="A host name by which other computers reach the desk.")
@click.option(
    "--certificate",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Serve HTTPS, with this PEM file of a certificate and its key.",
)
def desk(
    port: int, host: str, names: tuple[str, ...], certificate: Path | None, **where: Unpack[Where]
) -> None:
    """Do the morning's work in a browser.

    To let other computers reach it, first give each person a password with `epirelief password`.
    """
    from epirelief.desk.server import is_loopback, serving

    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving(request_for(where), port, host, names, certificate) as url:
        click.echo(f"The desk is at {url}/ until you press Ctrl-C.")
        if not (certificate or is_loopback(host)):
            click.echo("Without --certificate, passwords cross the network unencrypted.", err=True)
        while True:
            time.sleep(1)


@click.command()
@click.argument("workspace", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("name")
@click.option("--remove", is_flag=True, help="Take this person's password away.")
def password(workspace: Path, name: str, remove: bool) -> None:
    """Give a person a password for the desk.

    Once anyone has one, everyone must sign in. Only a hash of it is kept.
    """
    from epirelief.desk.passwords import Passwords

    if remove:
        Passwords(workspace).remove(name)
    else:
        Passwords(workspace).set(name, click.prompt("Password", hide_input=True, confirmation_prompt=True))
    click.echo(f"{name} can {'no longer' if remove else 'now'} sign in at the desk.")


COMMANDS = (desk, password)
