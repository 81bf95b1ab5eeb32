"""The flows that make entries in the ledger, and the one that rolls a plan back."""

import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path

from flows.form import Ended, Name, with_form
from flows.orchestration import orchestrate
from tasks.operations import decisions
from tasks.report.briefing import Briefing
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.decisions import Delivery, Signature, Tally, Used


def _run(
    name: str, workspace: str, warehouse: str, overrides: Sequence[str], work: Callable[[Request], Briefing]
) -> Ended:
    def operation(request: Request, _: Runner) -> Briefing:
        return work(request)

    operation.__name__ = name  # It names the run's artifacts.
    return orchestrate(operation, workspace, warehouse, overrides)


@with_form
def approve(
    workspace: str,
    version: Name = "current",
    everything: bool = False,
    lines: Sequence[int] = (),
    origins: Sequence[Name] = (),
    destinations: Sequence[Name] = (),
    items: Sequence[Name] = (),
    quantities: Sequence[Name] = (),
    out: Name = "",
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Turn a plan's firm shipments and purchases into orders. With no choice, list its lines.

    Args:
        version: The version whose lines you read. If it has been replaced, nothing is recorded.
        everything: Every line that is not decided yet.
        lines: Lines of the listing.
        origins: Only what leaves these sites, or is bought there.
        destinations: Only what goes to these sites.
        items: Only these items.
        quantities: Lines with another quantity, each such as 3=120.
        out: A CSV file for a copy of the shipments. A bare name goes in the workspace.
    """

    def work(request: Request) -> Briefing:
        copy = request.workspace / Path(out) if out else None
        choice = decisions.choice_of(everything, lines, origins, destinations, items, quantities, copy)
        return decisions.approval(request, version, choice, Signature(by, note or None))

    return _run("approve", workspace, warehouse, overrides, work)


@with_form
def reject(
    workspace: str,
    version: Name = "current",
    everything: bool = False,
    lines: Sequence[int] = (),
    origins: Sequence[Name] = (),
    destinations: Sequence[Name] = (),
    items: Sequence[Name] = (),
    orders: Sequence[Name] = (),
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Reject a plan's lines, or orders. With no choice, list its lines.

    Args:
        version: The version whose lines you read. If it has been replaced, nothing is recorded.
        everything: Every line that is not decided yet.
        lines: Lines of the listing.
        origins: Only what leaves these sites, or is bought there.
        destinations: Only what goes to these sites.
        items: Only these items.
        orders: Orders to reject, in place of lines.
    """

    def work(request: Request) -> Briefing:
        choice = decisions.choice_of(everything, lines, origins, destinations, items)
        return decisions.rejection(request, version, choice, orders, Signature(by, note or None))

    return _run("reject", workspace, warehouse, overrides, work)


@with_form
def change(
    workspace: str,
    orders: Sequence[Name] = (),
    item: Name = "",
    quantity: float | None = None,
    arrives: dt.date | None = None,
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Give an order another quantity or day of arrival. With no order, list those outstanding.

    Args:
        orders: The ids of the orders.
        item: The item, if an order holds several.
        quantity: The new total, in units.
        arrives: The day on which the rest is now due.
    """

    def work(request: Request) -> Briefing:
        return decisions.change(request, orders, item or None, quantity, arrives, Signature(by, note or None))

    return _run("change", workspace, warehouse, overrides, work)


@with_form
def receive(
    workspace: str,
    orders: Sequence[Name] = (),
    everything: bool = False,
    destinations: Sequence[Name] = (),
    item: Name = "",
    quantity: float | None = None,
    lost: float = 0,
    batch: Name = "",
    expires: dt.date | None = None,
    date: dt.date | None = None,
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Record what came of an order. With no order, list those outstanding.

    Args:
        orders: The ids of the orders.
        everything: In place of ids, every order that is due and not late, in full.
        destinations: The same, at these sites only.
        item: The item, if an order holds several.
        quantity: Units that came; 0 if none has. By default, all that is not lost.
        lost: Units that will never come, or came unusable.
        batch: The lot's batch number.
        expires: The lot's last usable day.
        date: The day they came. By default, today.
    """

    def work(request: Request) -> Briefing:
        delivery, signature = (
            Delivery(quantity, lost, batch or None, expires),
            Signature(by, note or None, date),
        )
        return decisions.receipt(request, orders, item or None, delivery, signature, everything, destinations)

    return _run("receive", workspace, warehouse, overrides, work)


@with_form
def count(
    workspace: str,
    site: Name,
    item: Name,
    quantity: float,
    pack_size: float | None = None,
    batch: Name = "",
    expires: dt.date | None = None,
    on_hold: bool = False,
    date: dt.date | None = None,
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Record a stock count, once for each lot.

    Args:
        site: Where it was counted.
        item: What was counted.
        quantity: Units, or packs if a pack size is given.
        pack_size: Units in each pack.
        batch: The lot's batch number.
        expires: The lot's last usable day.
        on_hold: These goods may not be used.
        date: The day of the count. By default, today.
    """

    def work(request: Request) -> Briefing:
        tally = Tally(site, item, quantity, batch or None, expires, pack_size, on_hold)
        return decisions.count(request, tally, Signature(by, note or None, date))

    return _run("count", workspace, warehouse, overrides, work)


@with_form
def use(
    workspace: str,
    site: Name,
    item: Name,
    quantity: float,
    stockout_days: float = 0,
    date: dt.date | None = None,
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Record what a site used on one day.

    Args:
        site: Where it was used.
        item: What was used.
        quantity: Units used. For a durable item, units in use.
        stockout_days: The share of the day with none left, from 0 to 1.
        date: The day of the use. By default, today.
    """
    used, signature = Used(item, quantity, stockout_days), Signature(by, note or None, date)
    return _run("use", workspace, warehouse, overrides, lambda one: decisions.use(one, site, used, signature))


@with_form
def undo(
    workspace: str,
    entry: int | None = None,
    by: Name = "",
    note: Name = "",
    warehouse: str = "",
    overrides: Sequence[str] = (),
) -> Ended:
    """Undo an entry of the ledger with a new one. With no entry, list the latest.

    Args:
        entry: The entry's number.
    """

    def work(request: Request) -> Briefing:
        if entry is None:
            return decisions.history(request)
        return decisions.undo(request, entry, Signature(by, note or None))

    return _run("undo", workspace, warehouse, overrides, work)


@with_form
def rollback(workspace: str, version: Name = "", warehouse: str = "", overrides: Sequence[str] = ()) -> Ended:
    """Put an earlier version in force. Nothing is deleted.

    Args:
        version: An id, the start of one or a plan date. By default, the version in force before.
    """
    return _run(
        "rollback", workspace, warehouse, overrides, lambda one: decisions.rollback(one, version or None)
    )
