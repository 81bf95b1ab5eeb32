"""What people's decisions cost in shortage, found by comparing with a plan that is free of them."""

from dataclasses import asdict, replace

import pandas as pd

from data_contracts.tables import INPUTS, PUBLISHED
from data_contracts.wording import listed
from planner.inventory.orders import as_orders, decided_lines
from planner.records import Check, Tables
from planner.rows import rows_of
from tasks.day import Day
from tasks.stages.stock.rolling import every_order

_REASON = "A person's decision limits what is sent or bought. Raise that order, or undo the decision."


def unbound(day: Day) -> Day:
    """The day before anyone decided on its plan's lines, with leave to add to every other order.

    That day has usually been planned already. A line that was raised, or is under way, stays an order.
    """
    today, freed = pd.Timestamp(day.date), {}
    for name in "orders", "purchase_orders":
        rows = day.inputs[name]
        orders = rows if name == "orders" else as_orders(rows)
        decided = rows.index.isin(decided_lines(orders, today).index)
        dropped = (decided & (orders["status"] == "rejected")) | _todays_lines(orders, today)
        signs = {column: rows[column].mask(decided) for column in ("planned_quantity", "decided_by")}
        freed[name] = INPUTS[name].conform(rows.assign(**signs)[~dropped].reset_index(drop=True))
    return replace(day, inputs={**day.inputs, **freed})


def _todays_lines(orders: pd.DataFrame, today: pd.Timestamp) -> "pd.Series[bool]":
    """What a plan of today proposed, and no one has raised or sent. A line's id begins with its day."""
    of_order = [orders["order"], orders["item"]]
    ours = orders["order"].str[:9] == orders["departs"].dt.strftime("%Y%m%d-")
    raised = orders["quantity"].groupby(of_order).transform("sum") > orders["planned_quantity"] + 1e-6
    waiting = orders["status"].isin(["approved", "proposed"]).groupby(of_order).transform("all")
    todays = (orders["placed_on"] == today) & (orders["departs"] >= today)
    lines: pd.Series[bool] = todays & ours & waiting & ~raised
    return lines


def with_decision_costs(decided: pd.DataFrame, tables: Tables, if_free: pd.DataFrame) -> Tables:
    """`decided` holds the lines in the way, and `if_free` the balances of the unbound day."""
    balances = tables["balances"]
    bound, free = (rows.groupby(["site", "item"])["shortage"].sum() for rows in (balances, if_free))
    costs = pd.DataFrame({"shortage": bound, "shortage_if_free": free, "extra_shortage": bound - free})
    costs = costs[costs["extra_shortage"].abs() >= 0.5].sort_values("extra_shortage", ascending=False)
    costs = PUBLISHED["decision_costs"].conform(costs.reset_index())

    # Elsewhere a shortage may only have moved from one day or site to another, so it keeps its reason.
    both = balances.merge(if_free, "left", ["date", "site", "item"], suffixes=("", "_if_free"))
    at_receiver = pd.MultiIndex.from_frame(both[["site", "item"]]).isin(
        pd.MultiIndex.from_frame(decided[["destination", "item"]])
    )
    caused = ((both["shortage"] > 0) & (both["shortage_if_free"] == 0)).to_numpy() & at_receiver
    balances = balances.copy()
    balances.loc[caused, ["shortage_cause", "shortage_reason"]] = "decision", _REASON
    said = PUBLISHED["checks"].conform([{**asdict(_about(decided, costs)), "stage": "plan"}])
    checks = pd.concat([tables["checks"], said], ignore_index=True)
    return {**tables, "balances": balances, "decision_costs": costs, "checks": checks}


def in_the_way(day: Day, balances: pd.DataFrame) -> pd.DataFrame:
    """The cuts and rejections, and the approvals of an item that is short by the day they arrive."""
    if not any(len(day.inputs[name]) for name in ("orders", "purchase_orders")):
        return pd.DataFrame()
    decided = decided_lines(every_order(day), pd.Timestamp(day.date))
    first_short = balances[balances["shortage"] >= 0.5].groupby("item")["date"].min()
    short = first_short.reindex(decided["item"]).set_axis(decided.index) <= decided["arrives"]
    return decided[decided["cut"] | short]


def _about(decided: pd.DataFrame, costs: pd.DataFrame) -> Check:
    lines = {
        f"{row['item']} {'for' if pd.notna(row['origin']) else 'bought at'} {row['destination']}": None
        for row in rows_of(decided.sort_values("cut", ascending=False, kind="stable"))
    }
    more, less = (
        [
            f"{abs(units):,.0f} {item} at {site}"
            for site, item, units in part[["site", "item", "extra_shortage"]].to_numpy()
        ]
        for part in (costs[costs["extra_shortage"] > 0], costs[costs["extra_shortage"] < 0][::-1])
    )
    message = f"The plan keeps to the decisions on {listed(list(lines))}. "
    message += f"That adds a shortage of {listed(more)}." if more else "That adds no shortage."
    message += f" It lessens the shortage by {listed(less)}." if less else ""
    return Check("orders", "decision_cost", "warning" if more else "info", len(lines), message)
