"""Records what came of an order, and what was lost on the way."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from data_contracts.ledger.orders import OrderKey
from data_contracts.ledger.parts import CRUMB, split, units
from data_contracts.wording import shown
from planner.errors import Refused
from planner.inventory.events import Batch, Row
from planner.inventory.orders import OPEN, SETTLED
from planner.rows import rows_of
from tasks.request import Request
from tasks.runs.decisions.orders import order_keys
from tasks.runs.decisions.recording import Recorded, Recording, Signature, recording, require_units


@dataclass(frozen=True)
class Delivery:
    quantity: float | None = None
    """Units that came in good order. By default, all that is outstanding and not lost."""
    lost: float = 0.0
    """Units that will never come, or came unusable."""
    batch: str | None = None
    expires: dt.date | None = None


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
        keys = [key for order in orders for key in order_keys(ledger, order, item, delivery != Delivery())]
        return _record(ledger, keys, delivery)


def receive_due(request: Request, sites: Sequence[str], item: str | None, signature: Signature) -> Recorded:
    """Receives in full all that is due by the day, at these sites or else at any.

    An order that is late, or has come in part, is left out. It needs a receipt of its own.
    """
    with recording(request, signature) as ledger:
        keys = [
            OrderKey.of(row)
            for row in rows_of(ledger.outstanding())
            if row["arrives"] <= ledger.date and row["status"] != "late" and item in (None, row["item"])
            if not sites or row["destination"] in sites
        ]
        if not (keys := [key for key in keys if key not in ledger.book.receipts]):
            return Recorded(
                None, remarks=["No such order is due. `epirelief receive` alone lists the open ones."]
            )
        return _record(ledger, keys, Delivery())


def _record(ledger: Recording, keys: Sequence[OrderKey], delivery: Delivery) -> Recorded:
    rows = [row for key in dict.fromkeys(keys) for row in _receipt(ledger, key, delivery)]
    if not rows:
        return Recorded(None, remarks=["If more has come, give its quantity and a note that tells it apart."])
    recorded = ledger.record("receive", rows, ledger.known_on)
    remarks = [
        f"Of order {key.order}, {ledger.goods.phrase(key.item, left)} are still in transit. If they will "
        "not come, record them as lost."
        for key in keys
        if (left := units(ledger.book.rows(key), OPEN)) > CRUMB
    ]
    if units((row for row in rows if Batch.of(row).last_day < ledger.date.toordinal()), ["delivered"]):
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
    quantity = delivery.quantity
    if quantity is None:  # Naming one of its batches receives that one.
        matching = [row for row in waiting if named.fits(Batch.of(row))]
        quantity = max(0.0, units(matching or waiting) - delivery.lost)
    if quantity + delivery.lost > units(waiting) + CRUMB:
        raise Refused(
            f"Only {ledger.goods.phrase(key.item, units(waiting))} are outstanding of order {key.order}. If "
            "more came, raise its quantity first with `epirelief change`."
        )
    if date < (departs := min(row["departs"] for row in waiting)):
        raise Refused(
            f"Order {key.order} leaves on {shown(departs)}, so nothing of it came on {shown(date)}."
        )
    came, rest = split(waiting, quantity)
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
