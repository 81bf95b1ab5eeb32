"""Turns shipments of a published version into orders, which every later plan takes as fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from data_contracts.orders_file import add_orders, orders_file
from data_contracts.tables import INPUTS
from data_contracts.wording import listed
from planner.errors import Refused
from tasks.request import Request
from warehouse.identity import digest
from warehouse.log import BASE

_SHIPMENT = ["departs", "origin", "destination", "mode", "item", "expires"]


@dataclass(frozen=True)
class Choice:
    """Which shipments to approve. A filter that is empty lets all through."""

    lines: Sequence[int] = ()
    origins: Sequence[str] = ()
    destinations: Sequence[str] = ()
    items: Sequence[str] = ()
    quantities: Mapping[int, float] = field(default_factory=dict)
    """Changed quantities, by line."""
    note: str | None = None
    out: Path | None = None
    """The file that gets the orders, if not the workspace's own."""


def approvable(request: Request, version: str) -> pd.DataFrame:
    """The version's firm shipments that are no orders yet, by line number from 1."""
    shipments = request.warehouse.read(version)["shipments"]
    rows = shipments[shipments["firm"] & shipments["order"].isna()].sort_values(_SHIPMENT)
    return rows.set_axis(range(1, len(rows) + 1))


def approve(request: Request, version: str, choice: Choice) -> tuple[pd.DataFrame, int]:
    """The orders added to the workspace, and how many of those chosen were there already."""
    draft, rows = request.warehouse.recall(version), approvable(request, version)
    if draft.scenario != BASE:
        raise Refused(
            f"{version} is the scenario {draft.scenario!r}. Only a base plan's shipments can be approved."
        )
    if unknown := sorted({*choice.lines, *choice.quantities} - set(rows.index)):
        raise Refused(f"Version {version} has no line {listed(unknown)}. Give no choice to list its lines.")
    rows["quantity"] = pd.Series(choice.quantities, dtype=float).reindex(rows.index).fillna(rows["quantity"])
    if choice.lines:
        rows = rows.loc[sorted({*choice.lines, *choice.quantities})]
    for column, wanted in (
        ("origin", choice.origins),
        ("destination", choice.destinations),
        ("item", choice.items),
    ):
        rows = rows[rows[column].isin(wanted)] if wanted else rows
    rows = rows[rows["quantity"] > 0]
    if rows.empty:
        raise Refused(
            f"No firm shipment of {version} fits that choice. `epirelief approve` with no choice lists them."
        )

    # Two versions that saw the same orders name a shipment alike, so approving it twice adds it once.
    seen = draft.inputs["orders"]
    ids = []
    for row in rows.to_dict("records"):
        same = (seen[_SHIPMENT[:-1]] == pd.Series(row)[_SHIPMENT[:-1]]).all(axis=1).sum()
        ids.append(
            f"{row['departs']:%Y%m%d}-{digest([*(str(row[name]) for name in _SHIPMENT), int(same)])[:8]}"
        )
    orders = INPUTS["orders"].conform(rows.assign(order=ids, status="approved", note=choice.note))
    with request.warehouse.writing():
        added = add_orders(choice.out or orders_file(request.workspace, request.settings()), orders)
    return added, len(orders) - len(added)
