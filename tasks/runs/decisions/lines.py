"""Approves or rejects the lines of the plan in force. Every later plan takes them as fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from data_contracts.ledger.orders import OrderKey
from data_contracts.ledger.parts import CRUMB, units
from data_contracts.orders_file import require_writable
from data_contracts.wording import counted, listed
from planner.errors import Refused
from planner.inventory.events import Row
from planner.inventory.orders import SETTLED
from planner.rows import labelled_rows, rows_of
from tasks.report.changes import changes
from tasks.request import Request
from tasks.runs.decisions.proposals import Proposals, is_decided, left_undecided, resized
from tasks.runs.decisions.recording import Recorded, Recording, Signature, recording, require_units
from warehouse import Draft
from warehouse.log import BASE

_CHANGES_SHOWN = 8


@dataclass(frozen=True)
class Choice:
    """Which lines to decide. A filter that is empty lets all through."""

    lines: Sequence[int] = ()
    origins: Sequence[str] = ()
    """A purchase counts as coming from the site at which it is bought."""
    destinations: Sequence[str] = ()
    items: Sequence[str] = ()
    quantities: Mapping[int, float] = field(default_factory=dict)
    """Changed quantities, by line."""
    out: Path | None = None
    """The file that gets a copy of the shipments, if not the workspace's own."""


def approve(request: Request, version: str, choice: Choice, signature: Signature) -> Recorded:
    return _decide(request, version, choice, signature, "approve")


def reject(request: Request, version: str, choice: Choice, signature: Signature) -> Recorded:
    return _decide(request, version, choice, signature, "reject")


def _decide(request: Request, version: str, choice: Choice, signature: Signature, action: str) -> Recorded:
    """A line that is decided already stays so, unless it is named with another answer."""
    request.warehouse.resolve(version)  # Before a warehouse is made where there was none.
    require_units(*choice.quantities.values())
    with recording(request, signature, version) as ledger:
        assert ledger.plan
        proposals, book = Proposals(ledger.plan), ledger.book
        new: dict[OrderKey, list[Row]] = {}
        keys, remarks = [], list[str]()
        chosen = _chosen(proposals, choice)
        for number, line in zip(chosen.index, rows_of(chosen), strict=True):
            keys.append(key := OrderKey.of(line))
            quantity = choice.quantities.get(number, line["quantity"]) if action == "approve" else 0.0
            if is_decided(before := book.rows(key)):
                opposite = number in choice.lines and (quantity > 0) != (units(before) > 0)
                if not (opposite or number in choice.quantities) or abs(quantity - units(before)) < CRUMB:
                    continue
                if units(before, SETTLED):
                    raise Refused(
                        f"Line {number} is order {key.order}, which has come. Use `epirelief change`."
                    )
                amount = ledger.goods.amount(key.item, units(before))
                remarks.append(f"Line {number} replaces {before[0]['decided_by']}'s decision for {amount}.")
            signed = {
                "decided_by": signature.name,
                "note": signature.note,
                "own_orders": "\n".join(book.beside(line)),
            }
            new[key] = [
                {**row, **signed} for row in resized(proposals.as_order(number, line), quantity, proposals)
            ]

        recorded = Recorded(None)
        if choice.out:
            require_writable(choice.out)
        if new:
            _require_in_force(ledger, ledger.plan)
            rows = [*ledger.states(new), *left_undecided(ledger, new)]
            recorded = ledger.record(action, rows, pd.Timestamp(ledger.plan.date))
        if known := len(keys) - len(new):
            remarks.append(
                f"{counted(known, 'line')} had been decided before. `epirelief change` changes an order."
            )
        remarks += _advice(ledger, proposals, new)
        return replace(recorded, remarks=[*remarks, *ledger.file(keys, choice.out)])


def _chosen(proposals: Proposals, choice: Choice) -> pd.DataFrame:
    plan, rows = proposals.plan, proposals.lines
    if plan.scenario != BASE:
        raise Refused(
            f"{plan.version} is the scenario {plan.scenario!r}. Only a base plan's lines can be decided."
        )
    if unknown := sorted({*choice.lines, *choice.quantities} - set(rows.index)):
        raise Refused(
            f"Version {plan.version} has no line {listed(unknown)}. Give no choice to list its lines."
        )
    if choice.lines:
        rows = rows.loc[sorted({*choice.lines, *choice.quantities})]
    for column, wanted in (
        (rows["origin"].fillna(rows["destination"]), choice.origins),
        (rows["destination"], choice.destinations),
        (rows["item"], choice.items),
    ):
        rows = rows[column[rows.index].isin(wanted)] if wanted else rows
    if rows.empty:
        raise Refused(
            f"No firm line of {plan.version} fits that choice. `epirelief approve` with no choice lists them."
        )
    return rows


def _require_in_force(ledger: Recording, plan: Draft) -> None:
    """Tomorrow's plan, made early, does not replace today's."""
    warehouse = ledger.request.warehouse
    of_its_day = warehouse.in_force_on(plan.date) if pd.Timestamp(plan.date) >= ledger.today else None
    newer = of_its_day or warehouse.resolve("current")
    if plan.version in (newer, warehouse.current()):
        return
    moved = changes(plan, warehouse.recall(newer), named=True)
    moved = moved.sort_values(
        "table", key=lambda tables: ~tables.isin(["shipments", "purchases"]), kind="stable"
    )
    said = list(moved["message"][:_CHANGES_SHOWN])
    said += [f"{len(moved) - len(said):,} more: see `epirelief diff`."] if len(moved) > len(said) else []
    raise Refused(
        "\n- ".join(
            [
                f"Version {plan.version} has been replaced by {newer}, so nothing was recorded. List the new "
                f"lines with `epirelief approve`, and decide on those.{' What changed:' if said else ''}",
                *said,
            ]
        ),
        said,
    )


def _advice(ledger: Recording, proposals: Proposals, new: Mapping[OrderKey, list[Row]]) -> list[str]:
    lines = proposals.lines
    decided = {number: new.get(OrderKey.of(line)) for number, line in labelled_rows(lines)}
    change = (
        pd.Series({number: units(rows) for number, rows in decided.items() if rows}, dtype=float)
        - lines["quantity"]
    )
    advice = []
    if new and pd.Timestamp(date := proposals.plan.date) < ledger.today:
        advice.append(f"This is the plan of {date}, not today's. Its lines keep their own dates.")
    if raised := list(lines.index[change > CRUMB]):
        advice.append(
            f"Line {listed(raised)} is now more than planned. Run again to see whether it can leave in full."
        )
    if (change < -CRUMB).any():
        advice.append("Run again to see what that costs in shortage. No run will make up for it on that day.")
    senders = {(rows[0]["origin"], key.item) for key, rows in new.items() if units(rows)}
    if unbought := [
        number
        for number, line in labelled_rows(lines[lines["origin"].isna()])
        if (line["destination"], line["item"]) in senders
        and not is_decided(ledger.book.rows(OrderKey.of(line)))
    ]:
        advice.append(f"These goods are bought on line {listed(unbought)}, which is not approved yet.")
    return advice
