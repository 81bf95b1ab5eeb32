"""Commands that record what people decided."""

from pathlib import Path
from typing import Unpack

import click

from epirelief.cli.options import workspace_options
from epirelief.cli.running import Where, display, request_for


def _changed_quantities(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[int, float]:
    try:
        quantities = {int(line): float(units) for line, _, units in (text.partition("=") for text in given)}
    except ValueError:
        raise click.BadParameter("write LINE=UNITS, such as 3=120") from None
    if not all(0 <= units < float("inf") for units in quantities.values()):
        raise click.BadParameter("units must be 0 or more")
    return quantities


@click.command()
@workspace_options
@click.argument("version", default="current")
@click.option("--all", "everything", is_flag=True, help="Approve every firm shipment.")
@click.option("--line", "lines", type=int, multiple=True, help="Approve this line of the listing.")
@click.option("--origin", "origins", multiple=True, help="Approve only what leaves this site.")
@click.option("--destination", "destinations", multiple=True, help="Approve only what goes to this site.")
@click.option("--item", "items", multiple=True, help="Approve only this item.")
@click.option(
    "--quantity",
    "quantities",
    multiple=True,
    metavar="LINE=UNITS",
    callback=_changed_quantities,
    help="Approve a line with another quantity.",
)
@click.option("--note", help="A remark to keep with the orders.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Add them to this CSV file, not to inputs/orders.csv.",
)
def approve(
    version: str,
    everything: bool,
    lines: tuple[int, ...],
    origins: tuple[str, ...],
    destinations: tuple[str, ...],
    items: tuple[str, ...],
    quantities: dict[int, float],
    note: str | None,
    out: Path | None,
    **where: Unpack[Where],
) -> None:
    """Turn a version's firm shipments into orders.

    With no choice it lists the shipments by line and changes nothing. Orders are added to the workspace's
    orders file, and every later plan takes them as fixed.
    """
    from tasks.operations import decisions
    from tasks.runs.decisions import Choice

    filtered = bool(origins or destinations or items)
    lines = () if everything else lines or (() if filtered else tuple(quantities))
    choice = (
        Choice(lines, origins, destinations, items, quantities, note, out)
        if everything or lines or filtered
        else None
    )
    display(decisions.approval(request_for(where), version, choice))


COMMANDS = (approve,)
