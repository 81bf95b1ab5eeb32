"""Joins the ledger's entries to the user's own orders and stock, so that each record counts once."""

import pandas as pd

from data_contracts.ledger.counts import undated_totals, with_counts
from data_contracts.ledger.journal import Journal
from data_contracts.ledger.orders import OrderBook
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
    return {**tables, **book.tables(), "stock": with_counts(tables["stock"], journal, day)}, checks
