"""Changes, rejects and receives orders, and undoes entries."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from data_contracts.ledger import with_entries
from data_contracts.ledger.orders import OrderKey
from data_contracts.ledger.parts import CRUMB, split, units
from data_contracts.wording import listed, shown, suggestion
from planner.errors import Refused
from planner.inventory.events import Batch, Row
from planner.inventory.orders import OPEN, SETTLED, progress
from tasks.day import Day
from tasks.request import Request
from tasks.runs.decisions.proposals import Proposals, left_undecided, resized
from tasks.runs.decisions.recording import Recorded, Recording, Signature, recording, require_units
from tasks.stages.stock.rolling import every_order


@dataclass(frozen=True)
class Delivery:
    quantity: float | None = None
    """Units that came in good order. By default, all that is outstanding and not lost."""
    lost: float = 0.0
    """Units that will never come, or came unusable."""
    batch: str | None = None
    expires: dt.date | None = None


def open_orders(request: Request) -> pd.DataFrame:
    """The rows of `order_book` that have goods outstanding now, by the day they are due."""
    with recording(request, Signature()) as ledger:
        tables, _ = with_entries(ledger.tables, ledger.journal, pd.Timestamp.max)
        book = progress(every_order(Day(ledger.today.date(), ledger.settings, tables)), ledger.today)
    return book[book["status"].isin([*OPEN, "late"])].sort_values(["arrives", "order"])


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
        keys = [key for order in orders for key in _keys(ledger, order, item, one=bool(quantity))]
        new: dict[OrderKey, list[Row]] = {}
        for key in keys:
            before = rows = ledger.book.decided.get(key) or ledger.book.rows(key)
            if quantity is not None and abs(quantity - units(before)) > CRUMB:
                if quantity < (settled := units(ledger.book.rows(key), SETTLED)) - CRUMB:
                    raise Refused(
                        f"Of order {key.order}, {settled:,.10g} {key.item} are received or lost, so it "
                        "cannot be less. Undo that entry first, or record the rest as lost."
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
            recorded = ledger.record(
                "reject" if quantity == 0 else "change", entry, max(ledger.date, ledger.today)
            )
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


def receive(
    request: Request,
    orders: Sequence[str],
    item: str | None,
    delivery: Delivery,
    signature: Signature,
) -> Recorded:
    """What is neither received nor lost is then in transit, and late once its day has passed."""
    require_units(delivery.quantity, delivery.lost)
    with recording(request, signature) as ledger:
        keys = [key for order in orders for key in _keys(ledger, order, item, one=delivery != Delivery())]
        rows = [row for key in dict.fromkeys(keys) for row in _receipt(ledger, key, delivery)]
        if not rows:
            return Recorded(
                None, remarks=["If more has come, give its quantity and a note that tells it apart."]
            )
        recorded = ledger.record("receive", rows, max(ledger.date, ledger.today))
        remarks = [
            f"{left:,.10g} {key.item} of order {key.order} are still in transit. If they will not come, "
            "record them as lost."
            for key in keys
            if (left := units(ledger.book.rows(key), OPEN)) > CRUMB
        ]
        if any(
            row["status"] == "delivered"
            and row["quantity"]
            and Batch.of(row).last_day < ledger.date.toordinal()
            for row in rows
        ):
            remarks.append("Some of it came expired, and will be written off.")
        return replace(recorded, remarks=remarks)


def _receipt(ledger: Recording, key: OrderKey, delivery: Delivery) -> list[Row]:
    """The entry's rows for one order and item, or none if they only repeat an earlier entry."""
    order, date = ledger.book.rows(key), ledger.date
    named = Batch.of({"batch": delivery.batch, "expires": delivery.expires})
    waiting = sorted(
        (row for row in order if row["status"] in OPEN),
        key=lambda row: (not named.fits(Batch.of(row)), Batch.of(row)),
    )
    if not units(order):
        raise Refused(
            f"Order {key.order} is {order[0]['status']}. If it came all the same, change its quantity first."
        )
    if _repeats(ledger, key, delivery, named) or not (waiting or delivery.quantity or delivery.lost):
        return []
    quantity = max(0.0, units(waiting) - delivery.lost) if delivery.quantity is None else delivery.quantity
    if quantity + delivery.lost > units(waiting) + CRUMB:
        raise Refused(
            f"Only {units(waiting):,.10g} {key.item} of order {key.order} are outstanding. If more came, "
            "raise its quantity first with `epirelief change`."
        )
    if date < (departs := min(row["departs"] for row in waiting)):
        raise Refused(
            f"Order {key.order} leaves on {shown(departs)}, so nothing of it came on {shown(date)}."
        )
    came, rest = split(waiting, quantity)
    if delivery.quantity is None and (matching := [row for row in waiting if named.fits(Batch.of(row))]):
        came, _ = split(
            matching, units(matching) - delivery.lost
        )  # Naming one of its batches receives that one.
        rest = split(waiting, units(came))[1]
    parts = [
        *({**row, **named.given_for(Batch.of(row)).columns, "status": "delivered"} for row in came),
        *({**row, "status": "lost"} for row in split(rest, delivery.lost)[0]),
    ]
    told = {
        "kind": "receipt",
        "arrives": date,
        "note": ledger.signature.note,
        "own_stock": ledger.undated.get((order[0]["destination"], key.item)),
        "own_settled": units(ledger.book.decided.get(key, []), SETTLED),
    }
    return [{**row, **told} for row in parts or [{**waiting[0], "status": "in_transit", "quantity": 0.0}]]


def _repeats(ledger: Recording, key: OrderKey, delivery: Delivery, named: Batch) -> bool:
    """A command that is given again, as after a crash, must not receive the goods again."""
    entries: dict[int, list[Row]] = {}
    for row in ledger.book.receipts.get(key, ()):
        entries.setdefault(row["entry"], []).append(row)
    return any(
        rows[0]["arrives"] == ledger.date
        and (rows[0]["note"] if pd.notna(rows[0]["note"]) else None) == ledger.signature.note
        and all(named.fits(Batch.of(row)) for row in rows if row["status"] == "delivered")
        and abs(units(rows, ["lost"]) - delivery.lost) < CRUMB
        and (
            delivery != Delivery()
            if delivery.quantity is None
            else abs(units(rows, ["delivered"]) - delivery.quantity) < CRUMB
        )
        for rows in entries.values()
    )


def undo(request: Request, entry: int, signature: Signature) -> Recorded:
    """Puts things back as they were before the entry, from today on. The entry itself stays in the ledger."""
    with recording(request, signature) as ledger:
        entries = ledger.journal.entries
        rows = entries[(entries["entry"] == entry) & entries["kind"].isin(["order", "receipt", "count"])]
        if rows.empty:
            raise Refused(f"The ledger has no entry {entry}. `epirelief ledger` lists them.")
        if rows["undoes"].notna().any():
            raise Refused(f"Entry {entry} is itself an undoing. Make the first entry again instead.")
        keys = list(dict.fromkeys(map(OrderKey.of, rows[rows["kind"] == "order"].to_dict("records"))))
        if entry in entries["undoes"].dropna().tolist():
            return Recorded(None, remarks=ledger.file(keys))
        later = pd.concat([ledger.journal.live(kind) for kind in ("order", "receipt")])
        later = later[(later["entry"] > entry) & later["order"].isin([key.order for key in keys])]
        if len(later):
            raise Refused(
                f"Entry {listed(sorted(set(later['entry'])))} builds on entry {entry}. Undo that first."
            )
        new = {key: _before(ledger, key, entry) for key in keys}
        undone: list[Row] = list(rows[rows["kind"] != "order"].to_dict("records"))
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


def _keys(ledger: Recording, order: str, item: str | None, one: bool) -> list[OrderKey]:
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
