"""Orders and purchase orders in one shape, and the terms on which goods are bought."""

import datetime as dt

import pandas as pd

OPEN = ("approved", "in_transit")
SETTLED = ("delivered", "lost")
MOVING = (*OPEN, *SETTLED)
"""The statuses of goods that leave, or have left."""
ROUTE = ["departs", "origin", "destination", "mode", "item"]

_STANDING = ("late", "in_transit", "approved", "delivered", "lost", "rejected", "cancelled")
"""An order of several rows stands where the first of these says."""


def as_orders(purchases: pd.DataFrame) -> pd.DataFrame:
    """A purchase is an order with no origin, which departs when it is placed."""
    blank = pd.Series(index=purchases.index, dtype="str")
    return purchases.rename(columns={"site": "destination"}).assign(
        origin=blank,
        mode=blank,
        departs=purchases["placed_on"],
        placed_on=purchases["known_on"].fillna(purchases["placed_on"]),
        status=purchases["status"].fillna("approved"),
    )


def as_purchases(orders: pd.DataFrame) -> pd.DataFrame:
    early = orders["placed_on"].where(orders["placed_on"] != orders["departs"])
    return orders.assign(site=orders["destination"], placed_on=orders["departs"], known_on=early)


def is_late(orders: pd.DataFrame, today: pd.Timestamp) -> "pd.Series[bool]":
    """An approved order is taken to arrive when due. One known to be still on the road is not."""
    return (orders["status"] == "in_transit") & (orders["arrives"] < today)


def decided_lines(orders: pd.DataFrame, today: pd.Timestamp) -> pd.DataFrame:
    """The rows that a person decided for today or later, with `cut` if less goes than was proposed."""
    rows = orders[orders["status"].isin([*MOVING, "rejected"]) & (orders["departs"] >= today)]
    if rows.empty:
        return rows.assign(cut=False)
    rejected = rows["status"] == "rejected"
    going = rows["quantity"].mask(rejected, 0.0).groupby([rows["order"], rows["item"]]).transform("sum")
    rows = rows.assign(cut=rejected | (going < rows["planned_quantity"] - 1e-6))
    return rows[rejected | rows["decided_by"].notna() | rows["planned_quantity"].notna()]


def offers_on(supply: pd.DataFrame, wanted: pd.DataFrame) -> pd.DataFrame:
    """For each wanted `site`, `item` and `date`, the row of `supply` that holds then, or blanks."""
    keys = wanted[["site", "item", "date"]].reset_index(drop=True)
    dated = keys.merge(supply, "left", ["site", "item", "date"])
    daily = keys.merge(supply[supply["date"].isna()].drop(columns="date"), "left", ["site", "item"])
    return dated.where(dated["quantity"].notna(), daily[dated.columns]).set_axis(wanted.index)


def with_terms(purchases: pd.DataFrame, supply: pd.DataFrame) -> pd.DataFrame:
    """The purchase orders, with a blank price or day of arrival taken from the offer."""
    if purchases.empty:
        return purchases
    offers = offers_on(supply, purchases.assign(date=purchases["placed_on"]))
    due = purchases["placed_on"] + pd.to_timedelta(offers["lead_time_days"].fillna(0), unit="D")
    return purchases.assign(
        arrives=purchases["arrives"].fillna(due), price=purchases["price"].fillna(offers["price"]).fillna(0.0)
    )


def progress(orders: pd.DataFrame, today: pd.Timestamp) -> pd.DataFrame:
    """A row for each order and item: what was planned, approved, received and lost, and where it stands."""
    rows = orders[orders["status"] != "proposed"]
    status, units = rows["status"].mask(is_late(rows, today), "late"), rows["quantity"]
    rows = rows.assign(
        status=status,
        rank=status.map(_STANDING.index),
        approved=units * rows["status"].isin(MOVING),
        received=units * (status == "delivered"),
        lost=units * (status == "lost"),
    )
    told_by_first = dict.fromkeys(("arrives", "status", "decided_by", "note"), "first")
    book = (
        rows.sort_values(["rank", "arrives"], ascending=[True, False])
        .groupby(["order", "item", "origin", "destination"], dropna=False, as_index=False)
        .agg(
            {"departs": "min", "planned_quantity": "max", **told_by_first}
            | dict.fromkeys(("approved", "received", "lost"), "sum")
        )
    )
    return book.rename(columns={"planned_quantity": "planned"})


def proposed_lines(
    shipments: pd.DataFrame, purchases: pd.DataFrame, date: dt.date, firm_days: int
) -> pd.DataFrame:
    """A plan's firm shipments and then its firm purchases that are no orders yet, with `line` from 1."""
    bought = purchases[
        purchases["order"].isna() & (purchases["date"] < pd.Timestamp(date + dt.timedelta(firm_days)))
    ]
    bought = bought.rename(columns={"site": "destination", "date": "departs"}).assign(
        price=bought["cost"] / bought["quantity"], arrives=bought["arrives"].fillna(bought["date"])
    )
    parts = [
        shipments[shipments["firm"] & shipments["order"].isna()].sort_values([*ROUTE, "expires"]),
        bought.sort_values(["departs", "destination", "item"]),
    ]
    lines = pd.concat(parts).rename_axis("row").reset_index()
    return lines.assign(line=lines.index + 1)
