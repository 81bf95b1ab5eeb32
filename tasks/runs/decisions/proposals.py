"""A version's lines as the orders that they would become."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from data_contracts.ledger.orders import OrderKey
from data_contracts.ledger.parts import CRUMB, split, units
from data_contracts.tables.entries import ENTRIES
from planner.inventory.events import UNNAMED, Batch, Place, Row
from planner.inventory.orders import MOVING, OPEN, ROUTE, SETTLED, as_orders, decided_lines, proposed_lines
from planner.rows import rows_of
from tasks.runs.decisions.recording import Recording
from warehouse import Draft
from warehouse.identity import digest


class Proposals:
    def __init__(self, plan: Draft) -> None:
        self.plan, tables = plan, plan.tables
        lines = proposed_lines(
            tables["shipments"], tables["purchases"], plan.date, plan.settings.plan.firm_days
        )
        self.lines = lines.assign(order=_ids(plan, lines)).set_index("line")
        """By line number from 1: the firm shipments, then the firm purchases."""
        self._picks: dict[int, list[Row]] = {}
        for row in rows_of(tables["picks"].dropna(subset="line")):
            self._picks.setdefault(row["line"], []).append(row)

    def as_order(self, number: int, line: Row) -> list[Row]:
        """A row for each lot to pick. A version from before picks were made has only the line's expiry."""
        order = {name: line.get(name) for name in ENTRIES.names}
        order |= {
            "status": "approved",
            "planned_quantity": line["quantity"],
            "placed_on": pd.Timestamp(self.plan.date),
        }
        return [
            {**order, **Batch.of(pick).columns, "quantity": pick["quantity"]}
            for pick in self._picks.get(number, [line])
        ]

    def more(self, order: Row, quantity: float) -> list[Row]:
        """Rows that add so much to the order, from the sender's lots that no shipment takes."""
        lots = self._spare.get((order["origin"], order["item"]), {})
        rows: list[Row] = []
        arrives: pd.Timestamp = order["arrives" if pd.notna(order["arrives"]) else "departs"]
        for batch in sorted(lots):
            if batch.last_day >= arrives.toordinal() and (taken := min(quantity, lots[batch])) > CRUMB:
                rows.append({**order, **batch.columns, "quantity": taken})
                lots[batch], quantity = lots[batch] - taken, quantity - taken
        return [*rows, *([{**order, **UNNAMED.columns, "quantity": quantity}] if quantity > CRUMB else [])]

    @cached_property
    def _spare(self) -> dict[Place, dict[Batch, float]]:
        lots, picks = self.plan.tables["lots"], self.plan.tables["picks"]
        spare: dict[Place, dict[Batch, float]] = {}
        for row in rows_of(
            pd.concat(
                [lots[~lots["on_hold"]], picks.assign(site=picks["origin"], quantity=-picks["quantity"])]
            )
        ):
            shelf = spare.setdefault((row["site"], row["item"]), {})
            shelf[Batch.of(row)] = shelf.get(Batch.of(row), 0.0) + row["quantity"]
        return spare


def resized(rows: Sequence[Row], quantity: float, proposals: Proposals | None) -> list[Row]:
    """The order with another total. A cut spares the earliest expiry, and a total of 0 rejects it."""
    if quantity < CRUMB:
        return [{**rows[0], **UNNAMED.columns, "quantity": 0.0, "status": "rejected"}]
    settled = [row for row in rows if row["status"] in SETTLED]
    waiting = sorted((row for row in rows if row["status"] in OPEN), key=Batch.of)
    kept, _ = split(waiting, quantity - units(settled))
    if (lacking := quantity - units([*settled, *kept])) > CRUMB:
        like = waiting[-1] if waiting else {**rows[0], "status": "approved"}
        from_stock = proposals and pd.notna(like["origin"])
        kept += proposals.more(like, lacking) if proposals and from_stock else [{**like, "quantity": lacking}]
    joined: dict[tuple[object, ...], Row] = {}
    for row in kept:
        key = Batch.of(row), row["status"], row["departs"], row["arrives"]
        joined[key] = {**row, "quantity": row["quantity"] + joined.get(key, {"quantity": 0.0})["quantity"]}
    return [*settled, *joined.values()]


def is_decided(rows: Sequence[Row]) -> bool:
    return any(row["status"] in (*MOVING, "rejected") for row in rows)


def left_undecided(recording: Recording, new: Mapping[OrderKey, Sequence[Row]]) -> list[Row]:
    """The lines of the same days and items that these decisions would otherwise shut out of later plans."""
    orders = {**recording.book.decided, **new}
    touched = {_group(rows[0]) for rows in new.values()}
    near = ENTRIES.conform([row for rows in orders.values() for row in rows if _group(row) in touched])
    decided = rows_of(decided_lines(near, near["departs"].min()))
    cut, served = {_group(row) for row in decided if row["cut"]}, {_receiver(row) for row in decided}

    # A line whose decision was undone is open again, though the plan in force may no longer hold it.
    earlier = recording.book.proposals()
    lines = [
        *rows_of(earlier[earlier["version"] == recording.version]),
        *(
            {**rows[0], "quantity": rows[0]["planned_quantity"]}
            for rows in new.values()
            if not is_decided(rows)
        ),
        *(rows_of(Proposals(recording.plan).lines) if recording.plan else ()),
    ]
    undecided = {
        OrderKey.of(line): {name: line[name] for name in (*ROUTE, "order", "quantity", "arrives")}
        for line in lines
        if not is_decided(orders.get(OrderKey.of(line), ()))
        and (_group(line) in cut or _receiver(line) in served)
    }
    known = min(recording.today, pd.Timestamp(recording.plan.date)) if recording.plan else recording.today
    return [
        {**line, "kind": "proposal", "status": "proposed", "placed_on": known} for line in undecided.values()
    ]


def _group(row: Row) -> tuple[object, ...]:
    return row["departs"], row["item"], pd.isna(row["origin"])


def _receiver(row: Row) -> tuple[object, ...]:
    return *_group(row), row["destination"]


def _ids(plan: Draft, lines: pd.DataFrame) -> list[str]:
    """Two versions that saw the same orders name a line alike, so approving it twice adds it once."""
    seen = pd.concat([plan.inputs["orders"], as_orders(plan.inputs["purchase_orders"])])
    seen = seen[seen["status"] != "proposed"].drop_duplicates(["order", *ROUTE])
    earlier = Counter(tuple(map(str, route)) for route in seen[ROUTE].itertuples(index=False))
    ids, twins = [], Counter[tuple[str, ...]]()
    for line in rows_of(lines):
        name = tuple(str(line[column]) for column in (*ROUTE, "expires"))
        ids.append(f"{line['departs']:%Y%m%d}-{digest([*name, earlier[name[:-1]] + twins[name]])[:8]}")
        twins[name] += 1
    return ids
