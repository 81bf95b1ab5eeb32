"""The user's own stock counts together with those of the ledger."""

import numpy as np
import pandas as pd

from data_contracts.ledger.journal import Journal
from data_contracts.tables import INPUTS
from planner.inventory.events import UNNAMED, Batch, Place, Row
from planner.rows import cells_of, rows_of


def undated_totals(stock: pd.DataFrame) -> dict[Place, float]:
    totals: dict[Place, float] = {}
    for site, item, date, quantity, pack in cells_of(stock, "site", "item", "date", "quantity", "pack_size"):
        if date is pd.NaT:
            totals[site, item] = totals.get((site, item), 0.0) + quantity * (1 if pd.isna(pack) else pack)
    return totals


def with_counts(stock: pd.DataFrame, journal: Journal, day: pd.Timestamp) -> pd.DataFrame:
    """An entry replaces what was counted of the same lots on its day, and any undated count.

    After its day it gives way to an undated count that has changed since, as a live system's does.
    """
    counts, undated = journal.live("count", day), undated_totals(stock)
    entries: dict[tuple[int, Place], list[Row]] = {}
    for row in rows_of(counts):
        place = row["destination"], row["item"]
        if row["counted_on"] == day or place not in undated or undated[place] == row["own_stock"]:
            as_stock = {**row, "site": place[0], "date": row["counted_on"], "spot_check": True}
            entries.setdefault((row["entry"], place), []).append(as_stock)
    if not entries:
        return stock

    places = {place for _, place in entries}
    counted = np.array([place in places for place in cells_of(stock, "site", "item")], bool)
    shelves: dict[tuple[Place, pd.Timestamp], list[Row]] = {}
    for row in rows_of(stock[counted].dropna(subset="date")):
        in_units = row["quantity"] * (row["pack_size"] if pd.notna(row["pack_size"]) else 1)
        shelves.setdefault(((row["site"], row["item"]), row["date"]), []).append(
            {**row, "quantity": in_units, "pack_size": None}
        )
    for (_, place), rows in entries.items():
        shelf = shelves.setdefault((place, rows[0]["date"]), [])
        shelf[:] = [*(old for old in shelf if not any(_replaces(new, old) for new in rows)), *rows]
    moved = _moved_before_counts(journal.live("receipt", day))
    rows = [row for key, shelf in shelves.items() for row in _as_of_the_morning(shelf, moved.get(key, []))]
    return INPUTS["stock"].stack(stock[~counted], rows)


def _replaces(new: Row, old: Row) -> bool:
    lots = Batch.of(new), Batch.of(old)
    return new["on_hold"] == old["on_hold"] and (
        new["whole"] or lots[0].fits(lots[1]) or lots[1].fits(lots[0])
    )


def _moved_before_counts(receipts: pd.DataFrame) -> dict[tuple[Place, pd.Timestamp], list[Row]]:
    """By shelf and day, what the receipts say came, and as a negative quantity what they say left."""
    moved: dict[tuple[Place, pd.Timestamp], list[Row]] = {}
    for row in rows_of(receipts[receipts["quantity"] > 0]):
        if row["status"] == "delivered":
            moved.setdefault(((row["destination"], row["item"]), row["arrives"]), []).append(row)
        gone = {**row, "quantity": -row["quantity"]}
        moved.setdefault(((row["origin"], row["item"]), row["departs"]), []).append(gone)
    return moved


def _as_of_the_morning(shelf: list[Row], moved: list[Row]) -> list[Row]:
    """A count made after a receipt of its day includes it. Plans start from the morning, before it."""
    rows = [dict(row) for row in shelf]
    for receipt in moved:
        later = [row for row in rows if row.get("entry", 0) > receipt["entry"] and not row["on_hold"]]
        lot, left = Batch.of(receipt), receipt["quantity"]
        if later and left < 0:
            rows.append({**later[0], **lot.columns, "quantity": -left})
            continue
        for row in sorted(later, key=lambda row: (not lot.fits(Batch.of(row)), Batch.of(row) != UNNAMED)):
            taken = min(left, row["quantity"])
            row["quantity"], left = row["quantity"] - taken, left - taken
    return list(rows)
