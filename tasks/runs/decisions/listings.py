"""What there is to decide and to receive, and what was recorded. These only read, and wait for no run."""

import pandas as pd

from data_contracts.wording import counted, listed
from planner.inventory.events import Batch
from tasks.request import Request
from tasks.runs.decisions.proposals import Proposals
from tasks.runs.decisions.recording import TOLD, Recording, Signature
from tasks.stages.stock.findings import described


def approvable(request: Request, version: str) -> pd.DataFrame:
    """The version's firm shipments and then its firm purchases that are no orders yet, by line from 1.

    `pick` names a line's lots. `status`, `approved` and `decided_by` say what has been decided since.
    """
    plan = request.warehouse.recall(version)
    lines = Proposals(plan).lines
    picks = plan.tables["picks"].dropna(subset="line").dropna(subset=["batch", "expires"], how="all")
    lots = [f"{row['quantity']:,.10g} ({described(Batch.of(row))})" for row in picks.to_dict("records")]
    entries = request.warehouse.journal().entries
    states = entries[entries["kind"] == "order"].drop_duplicates("order", keep="last").set_index("order")
    decided = states.loc[states["status"] != "cancelled", ["status", "approved", "decided_by"]]
    return (
        lines.join(decided, on="order")
        .fillna({"status": "proposed"})
        .assign(pick=pd.Series(lots, picks["line"], dtype="str").groupby(level=0).agg("; ".join))
    )


def open_orders(request: Request) -> pd.DataFrame:
    """The rows of `order_book` that have goods outstanding now, by the day they are due."""
    return Recording(request, Signature()).outstanding()


def latest_entries(request: Request, most: int) -> pd.DataFrame:
    """A row for each of the ledger's last entries, which says in `what` what it is about."""
    rows = request.warehouse.journal().entries
    rows = rows[rows["kind"].isin(TOLD)]
    undone = rows.dropna(subset="undoes").groupby("undoes")["entry"].first()
    rows = rows[rows["entry"] > rows["entry"].max() - most] if len(rows) else rows
    entries = rows.drop_duplicates("entry")[
        ["entry", "recorded_at", "recorded_by", "action", "undoes", "note"]
    ]
    return entries.assign(
        what=[_gist(entry) for _, entry in rows.groupby("entry")],
        undone_by=undone.reindex(entries["entry"]).array,
    )


def _gist(entry: pd.DataFrame) -> str:
    first, orders = entry.iloc[0], entry["order"].nunique()
    if first["kind"] == "use":
        used = [f"{row['quantity']:,.10g} {row['item']}" for row in entry.to_dict("records")]
        return f"{listed(used, 3)} at {first['destination']} on {first['counted_on']:%Y-%m-%d}"
    if orders > 1 or entry["item"].nunique() > 1:
        return counted(orders, "order")
    units = first["planned_quantity"] if first["status"] == "rejected" else entry["quantity"].sum()
    goods = f"{units:,.10g} {first['item']}"
    if first["kind"] == "count":
        return f"{goods} at {first['destination']}"
    lost = entry["quantity"][entry["status"] == "lost"].sum()
    losses = f", {lost:,.10g} of them lost" if lost else ""
    return f"{goods} for {first['destination']}{losses} ({first['order']})"
