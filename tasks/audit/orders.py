"""Each open order is in the plan once, as it stands, and nothing overrules a person's decision."""

from collections.abc import Iterator

import pandas as pd

from tasks.audit.books import Books, differs, exceeds, in_rows

_ORDER = ["order", "item", "origin", "destination", "departs"]
_LINE = _ORDER[1:]


def faults(books: Books) -> Iterator[str]:
    yield from _as_they_stand(books)
    yield from _decisions(books)


def _as_they_stand(books: Books) -> Iterator[str]:
    ordered, shipped = books.open_orders, books.tables["shipments"]
    if ordered.empty and shipped["order"].isna().all():
        return
    shipped = shipped[shipped["order"].notna()]
    sums = [
        ordered.groupby(_ORDER).agg(quantity=("quantity", "sum"), due=("arrives", "max")),
        shipped.groupby(_ORDER).agg(shipped=("quantity", "sum"), lands=("arrives", "max")),
    ]
    both = pd.concat(sums).groupby(level=_ORDER).first().reset_index()
    yield from in_rows("shipments", "is no open order", both, both["quantity"].isna())
    yield from in_rows(
        "shipments", "is more than its order", both, exceeds(both["shipped"], both["quantity"])
    )
    days = shipped.merge(ordered[[*_ORDER, "arrives"]], on=_ORDER, suffixes=("", "_due"))
    days["kept"] = days["arrives_due"].isna() | (days["arrives"] == days["arrives_due"])
    days = days.groupby([*_ORDER, "arrives"], as_index=False).agg(kept=("kept", "any"))
    yield from in_rows("shipments", "arrives on another day than its order", days, ~days["kept"])
    on_its_way = (both["departs"] < books.dates[0]) & (
        (both["due"] >= books.dates[0]) | both["lands"].notna()
    )
    leaves = both["departs"].isin(books.dates) & (not books.warned("order_gave_way"))
    short = differs(both["shipped"].fillna(0), both["quantity"], 1e-4)
    yield from in_rows("orders", "is not shipped in full", both, (on_its_way | leaves) & short)


def _decisions(books: Books) -> Iterator[str]:
    """The receiver of a decided line gets no more of its item that day than was still proposed."""
    if (orders := books.inputs["orders"]).empty:
        return
    proposed, rows = (
        orders[orders["status"] == "proposed"],
        orders[~orders["status"].isin(["proposed", "cancelled"])],
    )
    decided = (rows["status"] == "rejected") | rows[["decided_by", "planned_quantity"]].notna().any(axis=1)
    for fault, key in ("tops up", _LINE), ("goes around", ["item", "destination", "departs"]):
        added = books.chosen.merge(rows.loc[decided, key].drop_duplicates()).groupby(key)["quantity"].sum()
        allowed = proposed.groupby(key)["quantity"].sum().reindex(added.index, fill_value=0.0)
        wrong = exceeds(added, allowed)
        yield from in_rows("shipments", f"{fault} a decided line", added.reset_index(), wrong)
