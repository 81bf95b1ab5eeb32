"""Stock adds up, and each site keeps to the rules on what it holds and sends."""

from collections.abc import Iterator

import numpy as np

from tasks.audit.books import Books, differs, exceeds, in_rows


def faults(books: Books) -> Iterator[str]:
    yield from _sums(books)
    yield from _service(books)
    yield from _sending(books)
    yield from _storage(books)


def _sums(books: Books) -> Iterator[str]:
    row, shipments = books.balances, books.tables["shipments"]
    counted = books.grid(books.inputs["stock"].assign(date=books.dates[0]))
    change = row["bought"] + row["arrived"] - row["sent"] - row["expired"] - row["served"] * ~books.durable
    given = books.inputs["demand"]
    is_given = books.grid(given.assign(date=books.dates[0], row=1.0), "row")[..., :1] > 0
    is_given &= books.rules.chosen_policy.plans_for != "last_week"  # A baseline does not read them ahead.
    right = {
        "opening_stock": np.concatenate([counted[..., :1], row["closing_stock"][..., :-1]], axis=2),
        "bought": books.grid(books.tables["purchases"], date="arrives"),
        "arrived": books.grid(shipments, site="destination", date="arrives"),
        "sent": books.grid(shipments, site="origin", date="departs"),
        "closing_stock": row["opening_stock"] + change,
        "shortage": row["demand"] - row["served"],
        "demand": np.where(is_given, books.grid(given), row["demand"]),
    }
    for column, value in right.items():
        yield from books.in_cells(f"{column} does not add up", differs(row[column], value, books.slack))


def _service(books: Books) -> Iterator[str]:
    row, slack, balances = books.balances, books.slack, books.tables["balances"]
    unexplained = (balances["shortage"] > 0) != balances["shortage_reason"].notna()
    yield from in_rows("balances", "has a shortage without a reason, or the reverse", balances, unexplained)
    absent = row["served"] > row["closing_stock"] + row["expired"] + slack
    yield from books.in_cells("a durable item serves where there is none", absent & books.durable)

    sent_later = (row["sent"] * books.firm)[..., ::-1].cumsum(axis=2)[..., ::-1] - row["sent"]
    kept = np.where(sent_later > slack, sent_later + books.stored("safety_stock", 0), 0)
    idle = row["closing_stock"] - np.where(books.durable, row["served"], kept)
    withheld = books.firm & (row["shortage"] > slack) & (idle > slack)
    yield from books.in_cells("a site is short on a firm day with stock at hand", withheld)


def _sending(books: Books) -> Iterator[str]:
    row, slack = books.balances, books.slack
    left = row["opening_stock"] + row["bought"] - row["sent"]
    chooses = books.grid(books.chosen, site="origin", date="departs") > slack
    yield from books.in_cells("more is sent than was held or bought", left < -slack)
    needed = np.zeros_like(left)
    needed[..., 0] = row["demand"][..., 0]
    yield from books.in_cells("a site sends what it needs today", chooses & (left < needed - slack))
    needed[..., 1:] = np.minimum(row["served"][..., :-1], row["demand"][..., 1:])
    yield from books.in_cells(
        "a durable item is sent while in use", chooses & books.durable & (left < needed - slack)
    )
    too_low = left + row["arrived"] < books.stored("safety_stock", 0) - slack
    yield from books.in_cells("safety stock is sent", chooses & too_low)
    most = books.sites["units_per_day"].to_numpy(float)[:, None, None]
    yield from books.in_cells(
        "a site sends more than units_per_day", exceeds(row["sent"].sum(axis=1, keepdims=True), most)
    )


def _storage(books: Books) -> Iterator[str]:
    """A limit gives way only to stock that was there or is on order."""
    row, shipments = books.balances, books.tables["shipments"]
    ordered = books.grid(books.inputs["purchase_orders"], date="arrives")
    if len(orders := books.open_orders):
        landed = shipments.groupby("order")["arrives"].min().reindex(orders["order"]).set_axis(orders.index)
        due = orders.assign(date=orders["arrives"].fillna(landed).fillna(orders["departs"]))
        ordered += books.grid(due, site="destination")
    unchosen = row["opening_stock"][..., :1] + ordered.cumsum(axis=2) + books.slack
    if books.warned("undelivered"):
        unchosen[books.sites.index.isin(books.inputs["vehicles"]["site"])] = np.inf
    if books.warned("by_region") and books.warned("over_maximum"):
        # Regions are planned apart, so goods may wait at a hub for longer than its room allows.
        unchosen[~row["demand"].any(axis=(1, 2))] = np.inf
    closing, capacity = row["closing_stock"], books.sites["capacity_units"].to_numpy(float)[:, None, None]
    over = exceeds(closing, np.maximum(books.stored("max_stock", np.inf) + books.slack, unchosen))
    yield from books.in_cells("closing stock is over max_stock", over)
    room = np.maximum(capacity + books.slack.sum(), unchosen.sum(axis=1, keepdims=True))
    yield from books.in_cells(
        "a site is over capacity_units", exceeds(closing.sum(axis=1, keepdims=True), room)
    )
