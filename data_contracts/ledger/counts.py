"""The user's own stock counts together with those of the ledger."""

import pandas as pd

from data_contracts.ledger.journal import Journal
from data_contracts.tables import INPUTS
from planner.inventory.events import UNNAMED, Batch, Place, Row


def undated_totals(stock: pd.DataFrame) -> dict[Place, float]:
    rows = stock[stock["date"].isna()]
    totals = (rows["quantity"] * rows["pack_size"].fillna(1)).groupby([rows["site"], rows["item"]]).sum()
    return dict(zip(totals.index, totals, strict=True))


def with_counts(stock: pd.DataFrame, journal: Journal, day: pd.Timestamp) -> pd.DataFrame:
    """An entry replaces what was counted of the same lots on its day, and any undated count.

    After its day it gives way to an undated count that has changed since, as a live system's does.
    """
    counts, undated = journal.live("count", day), undated_totals(stock)
    entries: dict[tuple[int, Place], list[Row]] = {}
    for row in counts.to_dict("records"):
        place = row["destination"], row["item"]
        if row["counted_on"] == day or place not in undated or undated[place] == row["own_stock"]:
            as_stock = {**row, "site": place[0], "date": row["counted_on"], "spot_check": True}
            entries.setdefault((row["entry"], place), []).append(as_stock)
    if not entries:
        return stock

    counted = pd.MultiIndex.from_frame(stock[["site", "item"]]).isin([place for _, place in entries])
    shelves: dict[tuple[Place, pd.Timestamp], list[Row]] = {}
    for row in stock[counted].dropna(subset="date").to_dict("records"):
        in_units = row["quantity"] * (row["pack_size"] if pd.notna(row["pack_size"]) else 1)
        shelves.setdefault(((row["site"], row["item"]), row["date"]), []).append(
            {**row, "quantity": in_units, "pack_size": None}
        )
    for (_, place), rows in entries.items():
        shelf = shelves.setdefault((place, rows[0]["date"]), [])
        shelf[:] = [*(old for old in shelf if not any(_replaces(new, old) for new in rows)), *rows]
    moved = _moved_before_counts(journal.live("receipt", day))
    rows = [row for key, shelf in shelves.items() for row in _as_of_the_morning(shelf, moved.get(key, []))]
    return pd.concat([stock[~counted], INPUTS["stock"].conform(rows)], ignore_index=True)


def _replaces(new: Row, old: Row) -> bool:
    lots = Batch.of(new), Batch.of(old)
    return new["on_hold"] == old["on_hold"] and (
        new["whole"] or lots[0].fits(lots[1]) or lots[1].fits(lots[0])
    )


def _moved_before_counts(receipts: pd.DataFrame) -> dict[tuple[Place, pd.Timestamp], list[Row]]:
    """By shelf and day, what the receipts say came, and as a negative quantity what they say left."""
    moved: dict[tuple[Place, pd.Timestamp], list[Row]] = {}
    for row in receipts[receipts["quantity"] > 0].to_dict("records"):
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
