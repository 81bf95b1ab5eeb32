"""Today's lots to pick, and where people decided otherwise than the plan."""

import pandas as pd

from warehouse import Draft

_ENDS = {"origin": "from", "destination": "to"}


def to_pick(plan: Draft) -> pd.DataFrame:
    """The lots that leave today, sender by sender. Goods with no batch and no expiry need no row."""
    picks = plan.tables["picks"]
    picks = picks[picks["departs"] == pd.Timestamp(plan.date)].dropna(subset=["batch", "expires"], how="all")
    picks = picks.assign(status=picks["order"].isna().map({True: "proposed", False: "approved"}))
    picks = picks.sort_values(["origin", "item", "expires", "destination"], kind="stable")
    return picks[[*_ENDS, "item", "batch", "expires", "quantity", "status"]].rename(columns=_ENDS)


def overruled(plan: Draft) -> pd.DataFrame:
    """The lines of today or later that were cut, raised or rejected."""
    book = plan.tables["order_book"]
    book = book[(book["departs"] >= pd.Timestamp(plan.date)) & (book["status"] != "cancelled")]
    book = book[(book["approved"] - book["planned"]).abs() > 1e-6].fillna({"origin": "bought"})
    columns = [*_ENDS, "item", "planned", "approved", "decided_by", "note"]
    return book[columns].rename(columns={**_ENDS, "decided_by": "by"})
