"""The operations that record what people decided, received and counted."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from data_contracts.wording import counted
from planner.errors import Refused
from planner.inventory.events import Batch
from tasks.operations.inspections import EVERY_ROW
from tasks.report.briefing import Briefing, Listing, text
from tasks.request import Request
from tasks.runs import decisions
from tasks.runs.decisions import Choice, Delivery, Recorded, Signature, Tally
from tasks.stages.stock.findings import described

_WAY = ["departs", "origin", "destination", "mode", "item"]
_SHOWN = {
    "order": ["order", *_WAY, "planned_quantity", "quantity", "status", "arrives", "batch", "expires"],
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
}
_HEADINGS = {"order": "Orders", "receipt": "Receipts", "count": "Counts"}
_NAMES = {
    "order": {"planned_quantity": "planned"},
    "receipt": {"arrives": "date", "destination": "site"},
    "count": {"counted_on": "date", "destination": "site", "planned_quantity": "expected"},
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
    return _told(f"Approved {approved} from version {version}", recorded)


def rejection(
    request: Request, version: str, choice: Choice | None, orders: Sequence[str], signature: Signature
) -> Briefing:
    """Rejects orders by their ids, or else lines. With neither, it lists the lines."""
    if orders:
        if choice and (choice.lines or choice.origins or choice.destinations or len(choice.items) > 1):
            raise Refused("Give either orders, with at most one item, or a choice of lines.")
        item = choice.items[0] if choice and choice.items else None
        recorded = decisions.change(request, orders, item, 0.0, None, signature)
        return _told(f"Rejected {_orders(recorded.rows)}", recorded)
    if choice is None:
        return _lines(request, version, "reject")
    version = request.warehouse.resolve(version)
    recorded = decisions.reject(request, version, choice, signature)
    return _told(f"Rejected {_orders(recorded.rows, 'line')} of version {version}", recorded)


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
    return _told(f"Changed {_orders(recorded.rows)}", recorded)


def receipt(
    request: Request, orders: Sequence[str], item: str | None, delivery: Delivery, signature: Signature
) -> Briefing:
    if not orders:
        return _open_orders(
            request, "Receive one with --order. Add --quantity or --lost if not all of it came."
        )
    recorded = decisions.receive(request, orders, item, delivery, signature)
    return _told(f"Recorded what came of {_orders(recorded.rows)}", recorded)


def count(request: Request, tally: Tally, signature: Signature) -> Briefing:
    recorded = decisions.count(request, tally, signature)
    units = tally.quantity * (tally.pack_size or 1)
    return _told(f"Counted {units:,.10g} {text(tally.item)} at {text(tally.site)}", recorded)


def undo(request: Request, entry: int, signature: Signature) -> Briefing:
    return _told(f"Entry {entry} is undone", decisions.undo(request, entry, signature))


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
    entries = request.warehouse.journal().entries
    entries = entries[entries["kind"].isin(_SHOWN)]
    undone = entries.dropna(subset="undoes").groupby("undoes")["entry"].first().to_dict()
    numbers = list(entries["entry"].unique())
    rows = [
        {
            "entry": number,
            "when (UTC)": f"{first['recorded_at']:%Y-%m-%d %H:%M}",
            "by": first["recorded_by"],
            "action": f"undo {first['undoes']}" if first["action"] == "undo" else first["action"],
            "what": _gist(entry),
            "note": first["note"],
            "undone by": undone.get(number),
        }
        for number in numbers[-most:]
        for entry in [entries[entries["entry"] == number]]
        for first in [entry.iloc[0]]
    ]
    title = f"The ledger has {len(numbers):,} {'entry' if len(numbers) == 1 else 'entries'}"
    hint = "Undo one with `epirelief undo`. The `ledger` view has every row."
    return (
        Briefing(title, [hint], [Listing.of("Entries", pd.DataFrame(rows, dtype=object), most)])
        if rows
        else Briefing(title)
    )


def _gist(entry: pd.DataFrame) -> str:
    first, orders = entry.iloc[0], entry["order"].nunique()
    if orders > 1 or entry["item"].nunique() > 1:
        return counted(orders, "order")
    goods = f"{entry['quantity'].sum():,.10g} {first['item']}"
    if first["kind"] == "count":
        return f"{goods} at {first['destination']}"
    lost = entry["quantity"][entry["status"] == "lost"].sum()
    losses = f", {lost:,.10g} of them lost" if lost else ""
    return f"{goods} for {first['destination']}{losses} ({first['order']})"


def _lines(request: Request, version: str, command: str) -> Briefing:
    warehouse = request.warehouse
    version = warehouse.resolve(version)
    lines, picks = decisions.approvable(request, version), warehouse.read(version)["picks"]
    picks = picks.dropna(subset="line").dropna(subset=["batch", "expires"], how="all")
    lots = [f"{text(row['quantity'])} ({described(Batch.of(row))})" for row in picks.to_dict("records")]
    states = warehouse.journal().entries.query("kind == 'order'").groupby("order").last()
    verdict = states["status"] + (" " + states["approved"].map(text).astype("str")).where(
        states["approved"] > 0, ""
    )
    lines = lines.assign(
        pick=pd.Series(lots, picks["line"], dtype="str").groupby(level=0).agg("; ".join),
        decided=lines["order"].map(verdict[states["status"] != "cancelled"]),
    ).reset_index()
    bought = lines["origin"].isna()
    why = [name for name in ("cover_before", "cover_after", "reason") if name in lines]
    shipments = lines[~bought][["line", *_WAY, "quantity", "arrives", "pick", *why, "decided"]]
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
    listings = [_listing("Lines", shipments), _listing("Purchases", purchases)]
    return Briefing(title, [hint] if len(lines) else [], [part for part in listings if part.rows])


def _open_orders(request: Request, hint: str) -> Briefing:
    rows = decisions.open_orders(request)
    rows = rows[
        ["order", "origin", "destination", "item", "arrives", "approved", "received", "lost", "status"]
    ]
    title = f"{_orders(rows).capitalize()} outstanding"
    return Briefing(title, [hint], [_listing("Orders", rows)]) if len(rows) else Briefing(title)


def _told(title: str, recorded: Recorded) -> Briefing:
    if recorded.entry is None:
        return Briefing("This was recorded already, so nothing was added", recorded.remarks)
    rows = recorded.rows.assign(on_hold=recorded.rows["on_hold"].map({True: "yes"}))
    said = (
        f"This is entry {recorded.entry} of the ledger, by {text(rows['recorded_by'].iloc[0])}. Plans from "
        f"{rows['known_on'].iloc[0]:%Y-%m-%d} on follow it when they are next run."
    )
    listings = [
        _listing(_HEADINGS[kind], part[columns].rename(columns=_NAMES[kind]))
        for kind, columns in _SHOWN.items()
        if len(part := rows[rows["kind"] == kind])
    ]
    return Briefing(title, [said, *recorded.remarks], listings)


def _listing(heading: str, rows: pd.DataFrame) -> Listing:
    return Listing.of(heading, rows.dropna(axis="columns", how="all"), EVERY_ROW)


def _orders(rows: pd.DataFrame, noun: str = "order") -> str:
    return counted(rows["order"].nunique(), noun)
