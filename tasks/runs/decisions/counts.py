"""Records a stock count."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from data_contracts.ledger.parts import CRUMB
from data_contracts.wording import listed
from planner.errors import Refused
from planner.inventory.events import UNNAMED, Batch, Row
from planner.inventory.orders import OPEN
from planner.rows import rows_of
from tasks.job import known_on
from tasks.request import Request
from tasks.runs.decisions.recording import Recorded, Recording, Signature, recording, require_units
from tasks.stages.stock.findings import described
from tasks.stages.stock.rolling import Rolled


@dataclass(frozen=True)
class Tally:
    site: str
    item: str
    quantity: float
    """Units, or packs of `pack_size`."""
    batch: str | None = None
    expires: dt.date | None = None
    pack_size: float | None = None
    on_hold: bool = False


def count(request: Request, tally: Tally, signature: Signature) -> Recorded:
    """Counts of different lots on one day add up. One that names no lot is of them all."""
    require_units(tally.quantity, tally.pack_size)
    if tally.pack_size == 0:
        raise Refused("A pack must hold more than 0 units.")
    with recording(request, signature) as ledger:
        ledger.require_listed(tally.site, tally.item)
        named, before = Batch.of({"batch": tally.batch, "expires": tally.expires}), _lots(ledger, tally)
        # A lot that is put on hold, or released, is known from the other side.
        shelf = {**(before[not tally.on_hold] if named != UNNAMED else {}), **before[tally.on_hold]}
        lots = _named(tally.quantity * (tally.pack_size or 1), named, shelf)
        told = {
            "kind": "count",
            "destination": tally.site,
            "item": tally.item,
            "counted_on": ledger.date,
            "on_hold": tally.on_hold,
            "whole": named == UNNAMED,
            "planned_quantity": _expected(ledger, tally, named),
            "own_stock": ledger.undated.get((tally.site, tally.item)),
            "note": signature.note,
        }
        rows = [{**told, **batch.columns, "quantity": units} for batch, units in lots.items()]
        if _repeats(ledger, rows):
            return Recorded(None)
        recorded = ledger.record("count", rows, ledger.known_on)
        after, remarks = _lots(ledger, tally), []
        if dropped := [
            described(batch) or ("the stock on hold" if held else "the stock that names no lot")
            for held, batches in before.items()
            for batch in batches
            if batch not in after[held]
            and batch not in lots
            and not (held == tally.on_hold and named.fits(batch))
        ]:
            remarks.append(
                f"The count that this replaces also had {listed([f'({lot})' for lot in dropped])}. "
                "Count those too if they are still there."
            )
        usable = sum(units for batch, units in after[False].items() if batch in lots)
        if usable and tally.on_hold:
            remarks.append(
                f"{ledger.goods.amount(tally.item, usable)} more are counted as usable. If they are the "
                "goods now on hold, count the usable ones again, as 0 if none are left."
            )
        if named == UNNAMED and set(lots) != {UNNAMED}:
            remarks.append("No lot was named, so the units are taken to be the known lots that expire last.")
        return replace(recorded, remarks=[*remarks, *_about_the_days_orders(ledger, tally)])


def _about_the_days_orders(ledger: Recording, tally: Tally) -> Iterator[str]:
    """Only a receipt tells the ledger that goods moved before the count."""
    rows = [row for row in ledger.book.every_row() if row["item"] == tally.item and row["status"] in OPEN]
    rows = [] if tally.on_hold else rows
    for end, day, words in (
        (
            "origin",
            "departs",
            "before order {} leaves. If it has left, count again with its units added",
        ),
        ("destination", "arrives", "before order {} comes. If it has come, receive it and then count again"),
    ):
        if orders := sorted(
            {row["order"] for row in rows if (row[end], row[day]) == (tally.site, ledger.date)}
        ):
            yield f"The count is taken to be from {words.format(listed(orders))}."


def _lots(ledger: Recording, tally: Tally) -> dict[bool, dict[Batch, float]]:
    """The most that the shelf can hold of each lot by now, since no use is taken off; on hold, and not."""
    known, place = ledger.known_on, (tally.site, tally.item)
    day, _ = known_on(ledger.tables, ledger.date.date(), ledger.settings, ledger.journal, known.date())
    rolled = Rolled(day)
    lots = {False: rolled.ledger.held(place), True: dict[Batch, float]()}
    held, orders = rolled.held, rolled.orders
    came = orders[(orders["status"] == "delivered") & (orders["arrives"] == ledger.date)]
    for row in [
        *rows_of(held),
        *rows_of(came.assign(site=came["destination"], on_hold=False)),
    ]:
        if (row["site"], row["item"]) == place and (row["on_hold"] or pd.notna(row["origin"])):
            shelf = lots[row["on_hold"]]
            shelf[Batch.of(row)] = shelf.get(Batch.of(row), 0.0) + row["quantity"]
    return lots


def _named(units: float, named: Batch, known: dict[Batch, float]) -> dict[Batch, float]:
    """A count must not make goods forget their expiry. Use takes the earliest, so the latest are left."""
    fitting = sorted((batch for batch in known if named.fits(batch)), reverse=True)
    lots = {}
    for batch in fitting:
        if (taken := min(units, known[batch])) > CRUMB:
            lots[batch], units = taken, units - taken
    if units > CRUMB or not lots:
        rest = fitting[0] if fitting and named != UNNAMED else named
        lots[rest] = lots.get(rest, 0.0) + units
    return lots


def _expected(ledger: Recording, tally: Tally, named: Batch) -> float | None:
    """What the plan in force took the shelf to hold that morning."""
    if ledger.plan is None:
        return None
    if pd.Timestamp(ledger.plan.date) == ledger.date:
        lots = ledger.plan.tables["lots"]
        lots = lots[
            (lots["site"] == tally.site) & (lots["item"] == tally.item) & (lots["on_hold"] == tally.on_hold)
        ]
        return float(sum(row["quantity"] for row in rows_of(lots) if named.fits(Batch.of(row))))
    rows = ledger.plan.tables["balances"]
    rows = rows[(rows["site"] == tally.site) & (rows["item"] == tally.item) & (rows["date"] == ledger.date)]
    return (
        float(rows["opening_stock"].sum()) if len(rows) and named == UNNAMED and not tally.on_hold else None
    )


def _repeats(ledger: Recording, rows: Sequence[Row]) -> bool:
    """Whether the last entry about the shelf is this same count."""
    new = rows[0]
    entries = pd.concat([ledger.journal.live(kind) for kind in ("count", "receipt")])
    entries = entries[
        (entries["item"] == new["item"])
        & entries[["origin", "destination"]].eq(new["destination"]).any(axis=1)
    ]
    last = rows_of(entries[entries["entry"] == entries["entry"].max()]) if len(entries) else []
    return (
        bool(last)
        and all(last[0][name] == new[name] for name in ("kind", "counted_on", "on_hold", "whole"))
        and {Batch.of(row): row["quantity"] for row in last}
        == {Batch.of(row): row["quantity"] for row in rows}
    )
