"""Commands of the daily work."""

import datetime as dt
from typing import Unpack

import click

from epirelief.cli.options import date_option, direct_option, period_options, workspace_options
from epirelief.cli.running import Where, request_for, start


@click.command()
@workspace_options
@direct_option
def ingest(direct: bool, **where: Unpack[Where]) -> None:
    """Read, validate and store the inputs."""
    start("planning.ingest", where, direct)


@click.command()
@workspace_options
@date_option
@direct_option
def run(date: dt.date | None, direct: bool, **where: Unpack[Where]) -> None:
    """Plan one day and publish the plan."""
    start("planning.daily", where, direct, date=date)


@click.command()
@workspace_options
@click.option(
    "--port",
    type=click.IntRange(1, 65534),
    default=4200,
    show_default=True,
    help="The UI's port. The desk and the reports use the next.",
)
@click.option("--name", help="The name of the deployments.  [default: the workspace folder's]")
def serve(port: int, name: str | None, **where: Unpack[Where]) -> None:
    """Serve the desk and the Prefect UI, deploy every flow and replan on schedule.

    It listens on 127.0.0.1 only. If PREFECT_API_URL is set, that server is used and none is started.
    """
    from epirelief.desk.server import serving
    from flows.serve import serve

    request = request_for(where)
    serve(request, port, name, serving(request, port + 1), click.echo)


@click.command()
@workspace_options
@click.option(
    "--minute", type=float, required=True, help="The minute of the shift at which the fleet changes."
)
@click.option("--joins", multiple=True, metavar="VEHICLE", help="A vehicle that joins.")
@click.option("--drops-out", multiple=True, metavar="VEHICLE", help="A vehicle that drops out.")
@click.option("--site", default="", help="The centre of a joining vehicle that is not in the vehicles table.")
@click.option("--capacity-kg", type=float, help="The weight that it carries.")
@click.option("--capacity-m3", type=float, help="The volume that it carries.  [default: no limit]")
@click.option("--cold", is_flag=True, help="It can carry cold items.")
@direct_option
def redispatch(
    minute: float,
    joins: tuple[str, ...],
    drops_out: tuple[str, ...],
    site: str,
    capacity_kg: float | None,
    capacity_m3: float | None,
    cold: bool,
    direct: bool,
    **where: Unpack[Where],
) -> None:
    """Replan today's rounds after the fleet changes.

    Rounds that have started stay as they are, and so does all that leaves along lanes today.
    """
    start(
        "planning.redispatch",
        where,
        direct,
        minute=minute,
        joins=joins,
        drops_out=drops_out,
        site=site,
        capacity_kg=capacity_kg,
        capacity_m3=capacity_m3,
        cold=cold,
    )


@click.command()
@workspace_options
@direct_option
def routes(direct: bool, **where: Unpack[Where]) -> None:
    """Prepare the catalogue of last-mile tours."""
    start("planning.routes", where, direct)


@click.command()
@workspace_options
@period_options
@direct_option
def backfill(first: dt.date, last: dt.date, direct: bool, **where: Unpack[Where]) -> None:
    """Publish a plan for each past date, as of that date.

    Run it again to resume: dates that are done are reused.
    """
    start("planning.backfill", where, direct, first=first, last=last)


COMMANDS = (ingest, run, serve, redispatch, routes, backfill)
