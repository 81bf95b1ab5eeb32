"""The rows of one order and item, one for each batch or part delivery."""

from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from planner.inventory.events import UNNAMED, Batch, Row
from planner.inventory.orders import MOVING, OPEN, SETTLED

CRUMB = 1e-6


def units(rows: Iterable[Row], statuses: Collection[str] = MOVING) -> float:
    return float(sum(row["quantity"] for row in rows if row["status"] in statuses))


def split(rows: Iterable[Row], quantity: float) -> tuple[list[Row], list[Row]]:
    """The first so many units, and the rest."""
    first: list[Row] = []
    rest: list[Row] = []
    for row in rows:
        taken = min(quantity, row["quantity"])
        quantity -= taken
        for side, part in (first, taken), (rest, row["quantity"] - taken):
            if part > CRUMB:
                side.append({**row, "quantity": part})
    return first, rest


def same_order(theirs: Sequence[Row], ours: Sequence[Row]) -> bool:
    """Whether the user's rows are a copy of ours, though perhaps without batches or a day of arrival."""

    def seen(rows: Sequence[Row], column: str) -> set[object]:
        return {row[column] for row in rows if pd.notna(row[column])}

    return (
        all(
            seen(theirs, column) == seen(ours, column)
            for column in ("status", "departs", "origin", "destination")
        )
        and all(
            seen(theirs, column) <= seen(ours, column) for column in ("arrives", "mode", "batch", "expires")
        )
        and abs(units(theirs) - units(ours)) < CRUMB
    )


def informed_by(theirs: Sequence[Row], ours: Sequence[Row]) -> list[Row]:
    """The user's rows, with what only ours say: who decided, what was planned, and the lots."""
    told = ("planned_quantity", "decided_by", "placed_on", "price")
    lots, rows = sorted((row for row in ours if row["status"] in MOVING), key=Batch.of), list[Row]()
    for row in theirs:
        row = {**row, **{column: ours[0][column] for column in told if pd.isna(row.get(column))}}
        picked, lots = split(
            lots, row["quantity"] if Batch.of(row) == UNNAMED and row["status"] in MOVING else 0
        )
        rows += [{**row, **Batch.of(lot).columns, "quantity": lot["quantity"]} for lot in picked]
        if not picked or row["quantity"] - units(picked) > CRUMB:
            rows.append({**row, "quantity": row["quantity"] - units(picked)})
    return rows


def after_receipts(rows: Sequence[Row], receipts: Sequence[Row]) -> list[Row]:
    """The rows with what was received or lost set apart. The rest is known to be in transit.

    What the user's own rows have come to show as settled since the first receipt is those same goods.
    """
    settled = sorted((row for row in rows if row["status"] in SETTLED), key=lambda row: row["departs"])
    earlier, since = split(settled, receipts[0]["own_settled"])
    waiting = [{**row, "status": "in_transit"} for row in rows if row["status"] in OPEN]
    pool, received = [*since, *sorted(waiting, key=Batch.of)], list[Row]()
    for receipt in receipts:
        named = Batch.of(receipt)
        pool.sort(key=lambda row: (row["status"] in OPEN, not named.fits(Batch.of(row))))
        parts, pool = split(pool, receipt["quantity"])
        if (beyond := receipt["quantity"] - units(parts)) > CRUMB:
            parts.append({**receipt, "quantity": beyond})
        for part in parts:
            told = {column: receipt[column] for column in ("status", "arrives", "uncounted")}
            received.append({**part, **named.given_for(Batch.of(part)).columns, **told})
    return [*earlier, *received, *pool] or list(rows)
