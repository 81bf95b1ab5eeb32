"""Commands that record what people decided, received and counted."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import click

from epirelief.cli.options import F, day_option, workspace_options
from epirelief.cli.running import Where, display, request_for

if TYPE_CHECKING:
    from tasks.runs.decisions import Choice, Signature


class Signed(Where):
    by: str | None
    note: str | None


class Chosen(Signed):
    version: str
    everything: bool
    lines: tuple[int, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    items: tuple[str, ...]


def _signed(command: F) -> F:
    command = click.option("--note", help="A remark to keep with the entry.")(command)
    by = click.option("--by", metavar="NAME", help="Who makes the entry.  [default: this computer's user]")
    return workspace_options(by(command))


def _choosing(command: F) -> F:
    for option in (
        click.option("--item", "items", multiple=True, help="Only this item."),
        click.option("--destination", "destinations", multiple=True, help="Only what goes to this site."),
        click.option(
            "--origin", "origins", multiple=True, help="Only what leaves this site, or is bought there."
        ),
        click.option("--line", "lines", type=int, multiple=True, help="This line of the listing."),
        click.option("--all", "everything", is_flag=True, help="Every line that is not decided yet."),
        click.argument("version", default="current"),
    ):
        command = option(command)
    return _signed(command)


def _of_orders(command: F) -> F:
    command = click.option("--item", help="The item, if the order holds several.")(command)
    return _signed(click.option("--order", "orders", multiple=True, metavar="ID", help="The order.")(command))


def _of_a_lot(command: F) -> F:
    command = day_option("--expires", help="The lot's last usable day.")(command)
    return click.option("--batch", help="The lot's batch number.")(command)


def _signature(given: Signed, date: dt.date | None = None) -> "Signature":
    from tasks.runs.decisions import Signature

    return Signature(given["by"], given["note"], date)


@click.command()
@_choosing
@click.option(
    "--quantity",
    "quantities",
    multiple=True,
    metavar="LINE=UNITS",
    help="Approve a line with another quantity. 0 rejects it.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Copy the shipments to this CSV file, not to inputs/orders.csv.",
)
def approve(quantities: tuple[str, ...], out: Path | None, **given: Unpack[Chosen]) -> None:
    """Turn a version's firm shipments and purchases into orders.

    With no choice it lists the lines and changes nothing. Every later plan takes the orders as fixed, and
    none makes up for a cut on that day.
    """
    from tasks.operations import decisions

    choice = _choice(given, quantities, out)
    display(decisions.approval(request_for(given), given["version"], choice, _signature(given)))


@click.command()
@_choosing
@click.option("--order", "orders", multiple=True, metavar="ID", help="Reject this order, in place of a line.")
def reject(orders: tuple[str, ...], **given: Unpack[Chosen]) -> None:
    """Reject a version's lines, or orders.

    With no choice it lists the lines. No plan sends those goods to that site on that day, by any way.
    """
    from tasks.operations import decisions

    display(
        decisions.rejection(request_for(given), given["version"], _choice(given), orders, _signature(given))
    )


def _choice(given: Chosen, quantities: tuple[str, ...] = (), out: Path | None = None) -> "Choice | None":
    from tasks.operations.decisions import choice_of

    filters = given["origins"], given["destinations"], given["items"]
    return choice_of(given["everything"], given["lines"], *filters, quantities, out)


@click.command()
@_of_orders
@click.option("--quantity", type=float, help="The order's new total, in units.")
@day_option("--arrives", help="The day on which the rest is now due.")
def change(
    orders: tuple[str, ...],
    item: str | None,
    quantity: float | None,
    arrives: dt.date | None,
    **given: Unpack[Signed],
) -> None:
    """Give an order another quantity or day of arrival.

    With no order it lists those that are outstanding.
    """
    from tasks.operations import decisions

    display(decisions.change(request_for(given), orders, item, quantity, arrives, _signature(given)))


@click.command()
@_of_orders
@click.option("--all", "everything", is_flag=True, help="Every order that is due and not late, in full.")
@click.option("--destination", "destinations", multiple=True, help="The same, at this site only.")
@click.option(
    "--quantity", type=float, help="Units that came; 0 if none has.  [default: all that is not lost]"
)
@click.option("--lost", type=float, default=0.0, help="Units that will never come, or came unusable.")
@_of_a_lot
@day_option("--date", help="The day they came.  [default: today]")
def receive(
    orders: tuple[str, ...],
    item: str | None,
    everything: bool,
    destinations: tuple[str, ...],
    quantity: float | None,
    lost: float,
    batch: str | None,
    expires: dt.date | None,
    date: dt.date | None,
    **given: Unpack[Signed],
) -> None:
    """Record what came of an order.

    With no order it lists those that are outstanding. What is neither received nor lost stays in transit,
    and is late once its day has passed.
    """
    from tasks.operations import decisions
    from tasks.runs.decisions import Delivery

    delivery, signature = Delivery(quantity, lost, batch, expires), _signature(given, date)
    display(
        decisions.receipt(request_for(given), orders, item, delivery, signature, everything, destinations)
    )


@click.command()
@_signed
@click.option("--site", required=True, help="Where it was counted.")
@click.option("--item", required=True, help="What was counted.")
@click.option("--quantity", type=float, required=True, help="Units, or packs if --pack-size is given.")
@click.option("--pack-size", type=float, help="Units in each pack.")
@_of_a_lot
@click.option("--on-hold", is_flag=True, help="These goods may not be used.")
@day_option("--date", help="The day of the count.  [default: today]")
def count(
    site: str,
    item: str,
    quantity: float,
    pack_size: float | None,
    batch: str | None,
    expires: dt.date | None,
    on_hold: bool,
    date: dt.date | None,
    **given: Unpack[Signed],
) -> None:
    """Record a stock count.

    Give it once for each lot. It replaces the site's counts of that item from earlier days.
    """
    from tasks.operations import decisions
    from tasks.runs.decisions import Tally

    tally = Tally(site, item, quantity, batch, expires, pack_size, on_hold)
    display(decisions.count(request_for(given), tally, _signature(given, date)))


@click.command()
@_signed
@click.option("--site", required=True, help="Where it was used.")
@click.option("--item", required=True, help="What was used.")
@click.option("--quantity", type=float, required=True, help="Units used. For a durable item, units in use.")
@click.option("--stockout-days", type=float, default=0.0, help="The share of the day with none left, 0 to 1.")
@day_option("--date", help="The day of the use.  [default: today]")
def use(
    site: str, item: str, quantity: float, stockout_days: float, date: dt.date | None, **given: Unpack[Signed]
) -> None:
    """Record what a site used on one day.

    Plans learn from it from the next day on. It replaces an earlier entry for that site, item and day.
    """
    from tasks.operations import decisions
    from tasks.runs.decisions import Used

    used = Used(item, quantity, stockout_days)
    display(decisions.use(request_for(given), site, used, _signature(given, date)))


@click.command()
@workspace_options
@click.option("--last", type=click.IntRange(min=1), default=30, show_default=True, help="How many to list.")
def ledger(last: int, **where: Unpack[Where]) -> None:
    """List the latest decisions, receipts and counts."""
    from tasks.operations import decisions

    display(decisions.history(request_for(where), last))


@click.command()
@_signed
@click.argument("entry", type=int)
def undo(entry: int, **given: Unpack[Signed]) -> None:
    """Undo an entry of the ledger with a new one. Nothing is erased."""
    from tasks.operations import decisions

    display(decisions.undo(request_for(given), entry, _signature(given)))


COMMANDS = (approve, reject, change, receive, count, use, ledger, undo)
