"""The operations that record what people decided, received and counted."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from data_contracts.wording import counted
from planner.errors import Refused
from tasks.operations.inspections import EVERY_ROW
from tasks.report.briefing import Briefing, Listing, text
from tasks.report.goods import Goods
from tasks.report.names import Names
from tasks.request import Request
from tasks.runs import decisions
from tasks.runs.decisions import Choice, Delivery, Recorded, Signature, Tally, Used

_WAY = ["departs", "origin", "destination"]
_SHOWN = {
    "order": [
        "order",
        *_WAY,
        "item",
        "planned_quantity",
        "quantity",
        "status",
        "arrives",
        "batch",
        "expires",
    ],
    "receipt": ["order", "destination", "item", "quantity", "status", "arrives", "batch", "expires"],
    "count": [
        "counted_on",
        "destination",
        "item",
        "planned_quantity",
        "quantity",
        "batch",
        "expires",
        "on_hold",
    ],
    "use": ["counted_on", "destination", "item", "quantity", "stockout_days"],
}
_HEADINGS = {"order": "Orders", "receipt": "Receipts", "count": "Counts", "use": "Use"}
_NAMES = {
    "order": {"planned_quantity": "planned"},
    "receipt": {"arrives": "date", "destination": "site"},
    "count": {"counted_on": "date", "destination": "site", "planned_quantity": "expected"},
    "use": {"counted_on": "date", "destination": "site", "stockout_days": "days out of stock"},
}


def choice_of(
    everything: bool,
    lines: Sequence[int],
    origins: Sequence[str],
    destinations: Sequence[str],
    items: Sequence[str],
    quantities: Sequence[str] = (),
    out: Path | None = None,
) -> Choice | None:
    """What a command or a run form chose, if anything. Each quantity is written LINE=UNITS."""
    try:
        changed = {int(line): float(units) for line, _, units in (one.partition("=") for one in quantities)}
    except ValueError:
        raise Refused("A changed quantity is written LINE=UNITS, such as 3=120.") from None
    filtered = bool(origins or destinations or items)
    lines = () if everything else lines or (() if filtered else tuple(changed))
    return (
        Choice(lines, origins, destinations, items, changed, out) if everything or lines or filtered else None
    )


def approval(request: Request, version: str, choice: Choice | None, signature: Signature) -> Briefing:
    """With no choice, it lists the lines."""
    if choice is None:
        return _lines(request, version, "approve")
    version = request.warehouse.resolve(version)
    recorded = decisions.approve(request, version, choice, signature)
    approved = _orders(recorded.rows[recorded.rows["status"] != "rejected"])
    return _told(request, f"Approved {approved} from version {version}", recorded)


def rejection(
    request: Request, version: str, choice: Choice | None, orders: Sequence[str], signature: Signature
) -> Briefing:
    """Rejects orders by their ids, or else lines. With neither, it lists the lines."""
    if orders:
        if choice and (choice.lines or choice.origins or choice.destinations or len(choice.items) > 1):
            raise Refused("Give either orders, with at most one item, or a choice of lines.")
        item = choice.items[0] if choice and choice.items else None
        recorded = decisions.change(request, orders, item, 0.0, None, signature)
        return _told(request, f"Rejected {_orders(recorded.rows)}", recorded)
    if choice is None:
        return _lines(request, version, "reject")
    version = request.warehouse.resolve(version)
    recorded = decisions.reject(request, version, choice, signature)
    return _told(request, f"Rejected {_orders(recorded.rows, 'line')} of version {version}", recorded)


def change(
    request: Request,
    orders: Sequence[str],
    item: str | None,
    quantity: float | None,
    arrives: dt.date | None,
    signature: Signature,
) -> Briefing:
    if not orders:
        return _open_orders(request, "Change one with --order, and --quantity or --arrives.")
    recorded = decisions.change(request, orders, item, quantity, arrives, signature)
    return _told(request, f"Changed {_orders(recorded.rows)}", recorded)


def receipt(
    request: Request,
    orders: Sequence[str],
    item: str | None,
    delivery: Delivery,
    signature: Signature,
    everything: bool = False,
    destinations: Sequence[str] = (),
) -> Briefing:
    """Of the orders named, or else of all that is due, anywhere or at the `destinations`."""
    if everything or destinations:
        if orders or delivery != Delivery():
            raise Refused("All that is due is received in full. For less, name one order.")
        recorded = decisions.receive_due(request, destinations, item, signature)
    elif orders:
        recorded = decisions.receive(request, orders, item, delivery, signature)
    else:
        hint = "Receive what is due with --all, or one with --order. For a part, add --quantity or --lost."
        return _open_orders(request, hint)
    return _told(request, f"Recorded what came of {_orders(recorded.rows)}", recorded)


def count(request: Request, tally: Tally, signature: Signature) -> Briefing:
    recorded = decisions.count(request, tally, signature)
    found = _goods(request).phrase(tally.item, tally.quantity * (tally.pack_size or 1))
    return _told(request, text(f"Counted {found} at {tally.site}"), recorded)


def use(request: Request, site: str, used: Used, signature: Signature) -> Briefing:
    recorded = decisions.report_use(request, site, [used], signature)
    return _told(request, text(f"{site} used {_goods(request).phrase(used.item, used.quantity)}"), recorded)


def undo(request: Request, entry: int, signature: Signature) -> Briefing:
    return _told(request, f"Entry {entry} is undone", decisions.undo(request, entry, signature))


def rollback(request: Request, version: str | None) -> Briefing:
    warehouse = request.warehouse
    before = warehouse.resolve("current")
    chosen = warehouse.rollback(warehouse.resolve(version) if version is not None else None)
    if chosen == before:
        return Briefing(f"{chosen} is in force already", version=chosen)
    hint = f"To undo this, roll back to {before}. Orders, receipts and counts stay as they are."
    return Briefing(f"{chosen} is now in force, in place of {before}", [hint], version=chosen)


def history(request: Request, most: int = 30) -> Briefing:
    """The ledger's latest entries, one row each."""
    told = decisions.told_rows(request)
    if told.empty:
        return Briefing("The ledger has no entries")
    entries = decisions.summed_up(told[told["entry"] > told["entry"].max() - most], Names(), _goods(request))
    rows = entries.assign(
        recorded_at=entries["recorded_at"].dt.strftime("%Y-%m-%d %H:%M"),
        action=entries["action"] + (" " + entries["undoes"].astype("str")).fillna(""),
    ).rename(columns={"recorded_at": "when (UTC)", "recorded_by": "by", "undone_by": "undone by"})
    rows, last = (
        rows[["entry", "when (UTC)", "by", "action", "what", "note", "undone by"]],
        rows["entry"].max(),
    )
    return Briefing(
        f"The ledger has {last:,} {'entry' if last == 1 else 'entries'}",
        ["Undo one with `epirelief undo`. The `ledger` view has every row."],
        [_listing("Entries", rows)],
    )


def _lines(request: Request, version: str, command: str) -> Briefing:
    version = request.warehouse.resolve(version)
    lines = decisions.approvable(request, version).reset_index()
    approved = (" " + lines["approved"].map(text).astype("str")).where(lines["approved"] > 0, "")
    lines["decided"] = lines["status"] + approved + " by " + lines["decided_by"]
    bought = lines["origin"].isna()
    shipments = lines[~bought][["line", *_WAY, "mode", "item", "quantity", "arrives", "decided"]]
    purchases = lines[bought].rename(columns={"departs": "date", "destination": "site"})
    purchases = purchases[["line", "date", "site", "item", "quantity", "cost", "arrives", "decided"]]
    title = f"Version {version} has {counted(len(shipments), 'shipment')}"
    title += (
        f" and {counted(len(purchases), 'purchase')} to {command}" if len(purchases) else f" to {command}"
    )
    hint = (
        f"{command.capitalize()} them with --all, or choose with --line, --origin, --destination or --item. "
        f"Name the version, {version}, to be sure that these are the lines."
    )
    # Sentences have listings of their own, or a terminal would fold each line to a few letters' width.
    goods = _goods(request, version)
    listings = [
        _listing("Lines", shipments, goods),
        _listing("Purchases", purchases, goods),
        _listing("Lots to pick", lines[["line", "pick"]].dropna()),
        _listing("Why they go", lines[["line", "reason"]].dropna()),
    ]
    return Briefing(title, [hint] if len(lines) else [], [part for part in listings if part.rows])


def _open_orders(request: Request, hint: str) -> Briefing:
    rows = decisions.open_orders(request)
    rows = rows[
        ["order", "origin", "destination", "item", "arrives", "approved", "received", "lost", "status"]
    ]
    rows = rows.replace({"received": 0.0, "lost": 0.0}, float("nan"))
    title = f"{_orders(rows).capitalize()} outstanding"
    return (
        Briefing(title, [hint], [_listing("Orders", rows, _goods(request))]) if len(rows) else Briefing(title)
    )


def _told(request: Request, title: str, recorded: Recorded) -> Briefing:
    if recorded.entry is None:
        return Briefing("Nothing new was recorded", recorded.remarks)
    rows = recorded.rows.assign(on_hold=recorded.rows["on_hold"].map({True: "yes"}))
    as_planned = (rows["kind"] == "order") & (rows["planned_quantity"] == rows["quantity"])
    rows["planned_quantity"] = rows["planned_quantity"].mask(as_planned)
    said = (
        f"This is entry {recorded.entry} of the ledger, by {text(rows['recorded_by'].iloc[0])}. Plans from "
        f"{rows['known_on'].iloc[0]:%Y-%m-%d} on follow it when they are next run."
    )
    listings = [
        _listing(_HEADINGS[kind], part[columns].rename(columns=_NAMES[kind]), _goods(request))
        for kind, columns in _SHOWN.items()
        if len(part := rows[rows["kind"] == kind])
    ]
    return Briefing(title, [said, *recorded.remarks], listings)


def _listing(heading: str, rows: pd.DataFrame, goods: Goods | None = None) -> Listing:
    """A row gives its unit once, and a column that says nothing is left out, so that ids are not folded."""
    if goods:
        rows = goods.counted(rows, "quantity" if "quantity" in rows else "approved")
    return Listing.of(heading, rows.dropna(axis="columns", how="all"), EVERY_ROW)


def _goods(request: Request, version: str | None = None) -> Goods:
    """With the units of that version or the one in force. Items go by their ids, which commands take."""
    version = version or request.warehouse.current()
    return Goods.of(request.warehouse.recall(version).inputs, named=False) if version else Goods({}, Names())


def _orders(rows: pd.DataFrame, noun: str = "order") -> str:
    return counted(rows["order"].nunique(), noun)
