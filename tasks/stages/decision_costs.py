"""What people's cuts and rejections cost in shortage, found by planning the day again without them."""

from dataclasses import replace

import pandas as pd

from data_contracts.tables import INPUTS
from data_contracts.wording import listed
from planner.inventory.orders import decided_lines
from planner.records import Check
from tasks.day import Day, Output
from tasks.stages.stock.rolling import every_order


def unbound(day: Day) -> Day | None:
    """The day on which the plan may add to any order, or None if nobody has cut or rejected one."""
    if not decided_lines(every_order(day), pd.Timestamp(day.date))["cut"].any():
        return None
    freed = {}
    for name in "orders", "purchase_orders":
        rows = day.inputs[name].drop(columns=["planned_quantity", "decided_by"])
        freed[name] = INPUTS[name].conform(rows[rows["status"] != "rejected"])
    return replace(day, inputs={**day.inputs, **freed})


def decision_costs(day: Day, balances: pd.DataFrame, if_free: pd.DataFrame) -> Output[None]:
    bound, free = (rows.groupby(["site", "item"])["shortage"].sum() for rows in (balances, if_free))
    rows = pd.DataFrame({"shortage": bound, "shortage_if_free": free, "extra_shortage": bound - free})
    rows = (
        rows[rows["extra_shortage"].abs() >= 0.5].sort_values("extra_shortage", ascending=False).reset_index()
    )
    decided = decided_lines(every_order(day), pd.Timestamp(day.date))
    cuts = [
        f"{row['item']} {'for' if pd.notna(row['origin']) else 'bought at'} {row['destination']}"
        for row in decided[decided["cut"]].drop_duplicates(["order", "item"]).to_dict("records")
    ]
    more, less = (
        [
            f"{abs(units):,.0f} {item} at {site}"
            for site, item, units in part[["site", "item", "extra_shortage"]].to_numpy()
        ]
        for part in (rows[rows["extra_shortage"] > 0], rows[rows["extra_shortage"] < 0][::-1])
    )
    message = f"The plan keeps to the cuts and rejections of {listed(cuts)}. "
    message += f"That adds a shortage of {listed(more)}." if more else "That adds no shortage."
    message += f" It lessens the shortage by {listed(less)}." if less else ""
    check = Check("orders", "decision_cost", "warning" if more else "info", len(cuts), message)
    return Output(None, {"decision_costs": rows}, [check])
