"""Changes and rejects orders, and undoes entries."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from data_contracts.ledger.orders import OrderKey
from data_contracts.ledger.parts import CRUMB, units
from data_contracts.wording import listed, shown, suggestion
from planner.errors import Refused
from planner.inventory.events import Row
from planner.inventory.orders import OPEN, SETTLED
from planner.rows import rows_of
from tasks.request import Request
from tasks.runs.decisions.proposals import Proposals, left_undecided, resized
from tasks.runs.decisions.recording import TOLD, Recorded, Recording, Signature, recording, require_units


def change(
    request: Request,
    orders: Sequence[str],
    item: str | None,
    quantity: float | None,
    arrives: dt.date | None,
    signature: Signature,
) -> Recorded:
    """Gives the orders another total, where 0 rejects them, or another day of arrival."""
    if quantity is None and arrives is None:
        raise Refused("Say what to change: the quantity, or the day it arrives.")
    require_units(quantity)
    with recording(request, signature) as ledger:
        proposals = Proposals(ledger.plan) if ledger.plan else None
        keys = [key for order in orders for key in order_keys(ledger, order, item, one=bool(quantity))]
        new: dict[OrderKey, list[Row]] = {}
        for key in keys:
            before = rows = ledger.book.decided.get(key) or ledger.book.rows(key)
            if quantity is not None and abs(quantity - units(before)) > CRUMB:
                if quantity < (settled := units(ledger.book.rows(key), SETTLED)) - CRUMB:
                    raise Refused(
                        f"Of order {key.order}, {ledger.goods.phrase(key.item, settled)} are received or "
                        "lost, so it cannot be less. Undo that entry first, or record the rest as lost."
                    )
                planned = before[0]["planned_quantity"]
                signed = {
                    "decided_by": signature.name,
                    "planned_quantity": planned if pd.notna(planned) else units(before),
                }
                rows = [{**row, **signed} for row in resized(rows, quantity, proposals)]
            if arrives:
                rows = _due_on(rows, pd.Timestamp(arrives), ledger)
            if rows is not before:
                new[key] = [{**row, "note": signature.note or row["note"]} for row in rows]
        recorded = Recorded(None)
        if new:
            entry = [*ledger.states(new), *left_undecided(ledger, new)]
            recorded = ledger.record("reject" if quantity == 0 else "change", entry, ledger.known_on)
        return replace(recorded, remarks=ledger.file(keys))


def _due_on(rows: list[Row], day: pd.Timestamp, ledger: Recording) -> list[Row]:
    """An order that has left and is delayed is known to be in transit."""
    order, waiting = rows[0]["order"], [row for row in rows if row["status"] in OPEN]
    if not waiting or units(rows) - units(ledger.book.rows(OrderKey.of(rows[0])), SETTLED) < CRUMB:
        raise Refused(f"Nothing of order {order} is outstanding, so it has no day of arrival to change.")
    if day < (departs := max(row["departs"] for row in waiting)):
        raise Refused(f"Order {order} leaves on {shown(departs)}, so it cannot arrive on {shown(day)}.")
    if all(row["arrives"] == day for row in waiting):
        return rows
    moved = {"arrives": day, **({"status": "in_transit"} if departs < ledger.today else {})}
    return [{**row, **moved} if row["status"] in OPEN else row for row in rows]


def undo(request: Request, entry: int, signature: Signature) -> Recorded:
    """Puts things back as they were before the entry, from today on. The entry itself stays in the ledger."""
    with recording(request, signature) as ledger:
        entries = ledger.journal.entries
        rows = entries[(entries["entry"] == entry) & entries["kind"].isin(TOLD)]
        if rows.empty:
            raise Refused(f"The ledger has no entry {entry}. `epirelief ledger` lists them.")
        if rows["undoes"].notna().any():
            raise Refused(f"Entry {entry} is itself an undoing. Make the first entry again instead.")
        keys = list(dict.fromkeys(map(OrderKey.of, rows_of(rows[rows["kind"] == "order"]))))
        if entry in entries["undoes"].dropna().tolist():
            return Recorded(None, remarks=ledger.file(keys))
        later = pd.concat([ledger.journal.live(kind) for kind in ("order", "receipt")])
        later = later[(later["entry"] > entry) & later["order"].isin([key.order for key in keys])]
        if len(later):
            raise Refused(
                f"Entry {listed(sorted(set(later['entry'])))} builds on entry {entry}. Undo that first."
            )
        new = {key: _before(ledger, key, entry) for key in keys}
        undone: list[Row] = list(rows_of(rows[rows["kind"] != "order"]))
        undone += [*ledger.states(new), *left_undecided(ledger, new)] if new else []
        noted = [
            {**row, "note": signature.note} if signature.note and row["kind"] != "before" else row
            for row in undone
        ]
        recorded = ledger.record("undo", noted, max(ledger.today, rows["known_on"].max()), entry)
        return replace(recorded, remarks=ledger.file(keys))


def _before(ledger: Recording, key: OrderKey, entry: int) -> list[Row]:
    history = ledger.book.history[key]
    at = next(index for index, one in enumerate(history) if one.entry == entry and one.kind == "order")
    return history[at - 1].rows if at else [{**row, "status": "cancelled"} for row in history[0].rows]


def order_keys(ledger: Recording, order: str, item: str | None, one: bool) -> list[OrderKey]:
    """The order's items, or the one named. With `one`, an order of several must have one named."""
    book = ledger.book
    known = [key for key in dict.fromkeys([*book.decided, *book.receipts]) if book.rows(key)]
    order = book.aliases.get(order, order)
    keys = [key for key in known if key.order == order]
    if not keys:
        offer = suggestion(order, [key.order for key in known])
        raise Refused(
            f"There is no order {shown(order)}.{offer} `epirelief receive` alone lists the open ones."
        )
    chosen = [key for key in keys if item in (None, key.item)]
    if not chosen or (one and len(chosen) > 1):
        raise Refused(f"Order {order} holds {listed([key.item for key in keys])}. Name one of these items.")
    return chosen
