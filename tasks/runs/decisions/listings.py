"""What there is to decide and to receive, and what was recorded. These only read, and wait for no run."""

import pandas as pd

from data_contracts.wording import counted, listed
from planner.inventory.events import Batch
from planner.rows import rows_of
from tasks.report.goods import Goods, figure
from tasks.report.names import Names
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
    lots = [f"{row['quantity']:,.10g} ({described(Batch.of(row))})" for row in rows_of(picks)]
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


def told_rows(request: Request) -> pd.DataFrame:
    """The ledger's rows that say what someone entered, each with the entry that it was `undone_by`."""
    rows = request.warehouse.journal().entries
    rows = rows[rows["kind"].isin(TOLD)]
    undone = rows.dropna(subset="undoes").groupby("undoes")["entry"].first()
    # An order keeps its note through a change that has none, but those are not that person's words.
    inherited = rows.groupby(["order", "note"])["entry"].transform("min") < rows["entry"]
    note = rows["note"].mask(inherited & rows["action"].isin(["change", "reject"]))
    return rows.assign(note=note, undone_by=undone.reindex(rows["entry"]).array)


def summed_up(rows: pd.DataFrame, sites: Names, goods: Goods) -> pd.DataFrame:
    """A row for each entry among these `told_rows`, which says in `what` what it is about."""
    entries = rows.drop_duplicates("entry")[
        ["entry", "recorded_at", "recorded_by", "action", "undoes", "note", "undone_by"]
    ]
    return entries.assign(what=[_gist(entry, sites, goods) for _, entry in rows.groupby("entry", sort=False)])


def _gist(entry: pd.DataFrame, sites: Names, goods: Goods) -> str:
    first, orders = entry.iloc[0], entry["order"].nunique()
    site = sites[first["destination"]]
    if first["kind"] == "use":
        used = [goods.phrase(row["item"], row["quantity"]) for row in rows_of(entry)]
        return f"{listed(used, 3)} at {site} on {first['counted_on']:%Y-%m-%d}"
    if orders > 1 or entry["item"].nunique() > 1:
        items = listed([goods.name(item) for item in entry["item"].unique()], 3)
        receivers = listed([sites[one] for one in entry["destination"].unique()], 3)
        return f"{counted(orders, 'order')} of {items}, for {receivers}"
    units = first["planned_quantity"] if first["status"] == "rejected" else entry["quantity"].sum()
    what = goods.phrase(first["item"], units)
    if first["kind"] == "count":
        return f"{what} at {site}"
    lost = entry["quantity"][entry["status"] == "lost"].sum()
    losses = f", {figure(lost)} of them lost" if lost else ""
    is_moved = first["action"] == "change" and entry["arrives"].notna().any()
    due = f", due on {entry['arrives'].max():%Y-%m-%d}" if is_moved else ""
    return f"{what} for {site}{losses}{due} ({first['order']})"
