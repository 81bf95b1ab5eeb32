"""What people's decisions cost in shortage, found by planning the day again with leave to add to them."""

from dataclasses import asdict, replace

import pandas as pd

from data_contracts.tables import INPUTS, PUBLISHED
from data_contracts.wording import listed
from planner.inventory.orders import decided_lines
from planner.records import Check, Tables
from tasks.day import Day
from tasks.stages.stock.rolling import every_order

_REASON = "A person's decision limits what is sent or bought. Raise that order, or undo the decision."


def unbound(day: Day, balances: pd.DataFrame) -> Day | None:
    """The day on which the plan may add to any order, or None if no decision is in its way."""
    if _in_the_way(day, balances).empty:
        return None
    freed = {}
    for name in "orders", "purchase_orders":
        rows = day.inputs[name].drop(columns=["planned_quantity", "decided_by"])
        freed[name] = INPUTS[name].conform(rows[rows["status"] != "rejected"])
    return replace(day, inputs={**day.inputs, **freed})


def with_decision_costs(day: Day, tables: Tables, if_free: pd.DataFrame) -> Tables:
    """`if_free` holds the balances of the unbound day."""
    balances, decided = tables["balances"], _in_the_way(day, tables["balances"])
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


def _in_the_way(day: Day, balances: pd.DataFrame) -> pd.DataFrame:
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
        for row in decided.sort_values("cut", ascending=False, kind="stable").to_dict("records")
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
