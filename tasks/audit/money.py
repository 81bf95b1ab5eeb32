"""Purchases keep to the offers, spending to the budgets, and the totals to their parts."""

from collections.abc import Iterator

import pandas as pd

from tasks.audit.books import Books, differs, exceeds, group_totals, in_force, in_rows


def faults(books: Books) -> Iterator[str]:
    yield from _purchases(books)
    yield from _purchase_orders(books)
    yield from _totals(books)


def _purchases(books: Books) -> Iterator[str]:
    every, budget = books.tables["purchases"], books.rules.purchase_budget
    if not (chosen := every["order"].isna()).any():
        return
    rows, offers = every[chosen], in_force(every[chosen], books.inputs["supply"], ["site", "item"])
    bought = group_totals(every, "quantity", ["date", "site", "item"])[chosen]
    packs = rows["quantity"] / books.of_item(rows, "pack_size")
    wrong = {
        "is more than the offer": exceeds(bought, offers["quantity"].fillna(0)),
        "is less than the minimum order": exceeds(offers["min_order"], rows["quantity"]),
        "has the wrong cost": differs(rows["cost"], rows["quantity"] * offers["price"]),
        "ignores the lead time": (rows["arrives"] - rows["date"]).dt.days != offers["lead_time_days"],
        "is not whole packs": differs(packs, packs.round()),
    }
    for fault, where in wrong.items():
        yield from in_rows("purchases", fault, rows, where)
    if budget is not None and rows["cost"].any() and exceeds(every["cost"].sum(), budget):
        yield "purchases: they cost more than plan.purchase_budget"


def _purchase_orders(books: Books) -> Iterator[str]:
    given, key = books.inputs["purchase_orders"], ["order", "site", "item", "arrives"]
    given = given[(given["arrives"] >= books.dates[0]) & (given["placed_on"] <= books.dates[-1])]
    if given.empty and books.tables["purchases"]["order"].isna().all():
        return
    sides = [rows.groupby(key)["quantity"].sum() for rows in (given, books.tables["purchases"])]
    apart = sides[0].sub(sides[1], fill_value=0).reset_index()
    yield from in_rows("purchases", "differs from its purchase order", apart, differs(apart["quantity"], 0))


def _totals(books: Books) -> Iterator[str]:
    purchases, trips, rules = books.tables["purchases"], books.tables["trips"], books.rules
    if rules.daily_transport_budget is not None:
        by_day = pd.concat([trips, books.leaving]).groupby("departs")["cost"].sum()
        if exceeds(by_day, rules.daily_transport_budget).any():
            yield "trips: a day's transport costs more than plan.daily_transport_budget"

    holding = (books.balances["closing_stock"] * books.stored("holding_cost", 0)).sum()
    totals = {
        "total_cost": purchases["cost"].sum()
        + trips["cost"].sum()
        + books.tables["shipments"]["cost"].sum()
        + books.tables["rounds"]["cost"].sum()
        + holding,
        "total_shortage": books.balances["shortage"].sum(),
    }
    for column, total in totals.items():
        yield from in_rows(
            "plans",
            f"has the wrong {column}",
            books.tables["plans"],
            differs(books.tables["plans"][column], total),
        )
