"""Joins the ledger's entries to the user's own orders, stock and use, so that each record counts once."""

from collections.abc import Iterator

import pandas as pd

from data_contracts.as_of.stock import counts_by
from data_contracts.ledger.counts import undated_totals, with_counts
from data_contracts.ledger.journal import Journal
from data_contracts.ledger.orders import OrderBook
from data_contracts.ledger.use import with_use
from data_contracts.wording import listed
from planner.records import Check, Tables


def with_entries(tables: Tables, journal: Journal, day: pd.Timestamp) -> tuple[Tables, list[Check]]:
    """The tables as the entries known on the day leave them."""
    if journal.entries.empty:
        return tables, []
    entries, sites = journal.entries, tables["sites"]["site"]
    known = entries["item"].isin(tables["items"]["item"]) & entries["destination"].isin(sites)
    known &= entries["origin"].isna() | entries["origin"].isin(sites)
    journal = Journal(entries[known], journal.filed)
    book = OrderBook(tables, journal, day, undated_totals(tables["stock"]))
    checks = list(book.checks())
    if strays := list(entries["entry"][~known & (entries["known_on"] <= day)].unique()):
        message = (
            f"The ledger's entries {listed(strays)} name a site or item that is no longer listed, so those "
            "rows are left out. If an id has changed, change it back."
        )
        checks.append(Check("orders", "entries_left_out", "warning", len(strays), message))
    stock = with_counts(tables["stock"], journal, day)
    joined = {**tables, **book.tables(), "stock": stock, "usage": with_use(tables["usage"], journal, day)}
    return joined, [*checks, *_about_figures_unchanged(book, stock, day)]


def _about_figures_unchanged(book: OrderBook, stock: pd.DataFrame, day: pd.Timestamp) -> Iterator[Check]:
    """An undated count is of this morning. Adding an old receipt to it could hide a shelf that is empty."""
    receipts = [row for rows in book.receipts.values() for row in rows if row["uncounted"]]
    undated = undated_totals(counts_by(stock, day)) if receipts else {}
    if shelves := {
        f"{row['item']} at {row['destination']}": None
        for row in receipts
        if row["status"] == "delivered"
        and row["arrives"] < day
        and (row["destination"], row["item"]) in undated
    }:
        message = (
            f"These undated counts have not changed since a receipt: {listed(list(shelves))}. "
            "They are taken to include those goods. If they do not, give them their date, or count again."
        )
        yield Check("stock", "unchanged_since_receipt", "warning", len(shelves), message)
