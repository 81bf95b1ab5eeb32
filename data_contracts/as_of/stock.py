"""What was known of stock and orders on a morning."""

import pandas as pd

from planner.records import Tables

PLACE = ["site", "item"]


def known(tables: Tables, day: pd.Timestamp) -> Tables:
    orders, purchases = tables["orders"], tables["purchase_orders"]
    undated = (orders["status"] == "approved") | (orders["departs"] <= day)
    return {
        "stock": latest_counts(tables["stock"], day),
        "orders": orders[(orders["placed_on"] <= day) | (orders["placed_on"].isna() & undated)],
        "purchase_orders": purchases[purchases["known_on"].fillna(purchases["placed_on"]) <= day],
    }


def counts_by(stock: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Every count made by the day. An undated one stands only where none is dated."""
    stock = stock[~(stock["date"] > day)]
    dated = stock["date"].notna()
    return stock if dated.all() or not dated.any() else stock[dated | _last(stock).isna()]


def latest_counts(stock: pd.DataFrame, day: pd.Timestamp, lots_apart: bool = False) -> pd.DataFrame:
    """The last count of each site and item or, with `lots_apart`, of each lot.

    A count that names no lot is always of the whole shelf.
    """
    stock = counts_by(stock, day)
    if stock["date"].nunique() < 2:
        return stock
    latest = ~(stock["date"] < _last(stock))
    if not lots_apart:
        return stock[latest]
    named = stock["batch"].notna() | stock["expires"].notna()
    whole = ~named.groupby([stock[name] for name in (*PLACE, "date")], dropna=False).transform("any")
    superseded = stock["date"] < _last(stock.assign(date=stock["date"].where(whole)))
    return stock[latest | (named & ~superseded & (stock["date"] == _last(stock, "batch", "expires")))]


def _last(stock: pd.DataFrame, *lot: str) -> "pd.Series[pd.Timestamp]":
    return stock.groupby([*PLACE, *lot], dropna=False)["date"].transform("max")
