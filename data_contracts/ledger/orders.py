"""Each order as it stands, between the user's own records and the ledger's entries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from data_contracts.ledger.journal import Journal
from data_contracts.ledger.parts import CRUMB, after_receipts, informed_by, same_order, units
from data_contracts.tables import INPUTS
from data_contracts.wording import listed
from planner.inventory.events import Place, Row
from planner.inventory.orders import OPEN, as_orders, as_purchases
from planner.records import Check, Tables
from planner.rows import rows_of


class OrderKey(NamedTuple):
    order: str
    item: str
    bought: bool

    @classmethod
    def of(cls, row: Row) -> "OrderKey":
        return cls(row["order"], row["item"], not isinstance(row["origin"], str))


class Standing(NamedTuple):
    """An order's rows as one entry gives them."""

    entry: int
    known_on: pd.Timestamp
    kind: str
    rows: list[Row]


_FINDINGS = {
    "counted_once": "These of your own orders are taken to be ones that were approved here: {}.",
    "perhaps_twice": "These of your own orders differ only in quantity from one that was approved here: {}. "
    "Both count. If they are the same, give yours the same id, or reject the other.",
    "changed_elsewhere": "Your own records have changed these orders since they were decided here: {}. Your "
    "records are used.",
    "order_removed": "These orders were decided here, but are no longer in your own records: {}. They do not "
    "count.",
}


class OrderBook:
    """An entry stands as long as the user's own rows lack its order, or only repeat what the ledger has seen.

    Once those rows say something new, such as that the order has left, they are the truth.
    """

    def __init__(
        self, tables: Tables, journal: Journal, day: pd.Timestamp | None, undated: Mapping[Place, float]
    ) -> None:
        """Without a `day`, every entry is known. `undated` holds the user's undated counts."""
        self._journal, self._day = journal, day
        self._found: dict[str, list[str]] = defaultdict(list)
        self.own: dict[OrderKey, list[Row]] = defaultdict(list)
        """The user's own rows."""
        purchases = tables["purchase_orders"]
        for row in [
            *rows_of(tables["orders"]),
            *rows_of(as_orders(purchases) if len(purchases) else purchases),
        ]:
            self.own[OrderKey.of(row)].append(row)
        self.history = _histories(journal.entries)
        self.aliases = self._adopt_twins()
        """By the id that the user's records give it, an order that was approved here."""
        self.decided = {key: self._standing(key) for key in dict.fromkeys([*self.own, *self.history])}
        """Each order's rows before the ledger's receipts."""
        self.receipts: dict[OrderKey, list[Row]] = defaultdict(list)
        for row in rows_of(journal.live("receipt", day).fillna({"own_stock": -1})):
            # An undated count that has changed since is taken to include the receipt.
            uncounted = undated.get((row["destination"], row["item"]), -1) == row["own_stock"]
            self.receipts[OrderKey.of(row)].append({**row, "uncounted": uncounted})

    def rows(self, key: OrderKey) -> list[Row]:
        rows, receipts = self.decided.get(key, []), self.receipts.get(key)
        return after_receipts(rows, receipts) if receipts else rows

    def every_row(self) -> list[Row]:
        return [row for key in dict.fromkeys([*self.decided, *self.receipts]) for row in self.rows(key)]

    def tables(self) -> Tables:
        rows = [*self.every_row(), *rows_of(self.proposals())]
        shipped, bought = ([row for row in rows if pd.isna(row["origin"]) == side] for side in (False, True))
        purchases = as_purchases(pd.DataFrame(bought)) if bought else pd.DataFrame()
        return {
            "orders": INPUTS["orders"].conform(shipped),
            "purchase_orders": INPUTS["purchase_orders"].conform(purchases),
        }

    def proposals(self) -> pd.DataFrame:
        """For each day and item, the lines that its last decision left undecided."""
        rows = self._journal.entries
        rows = rows[rows["kind"].isin(["order", "proposal"])]
        if self._day is not None:
            rows = rows[(rows["known_on"] <= self._day) & (rows["departs"] >= self._day)]
        last = rows.groupby(["departs", "item", rows["origin"].isna()])["entry"].transform("max")
        return rows[(rows["kind"] == "proposal") & (rows["entry"] == last)]

    def checks(self) -> Iterator[Check]:
        for check, orders in self._found.items():
            message = _FINDINGS[check].format(listed(orders))
            yield Check(
                "orders", check, "info" if check == "counted_once" else "warning", len(orders), message
            )

    def beside(self, row: Row) -> list[str]:
        """The user's own orders of the same day, sites and item."""
        return [key.order for key in self._by_way.get(_way(row), ())]

    def _adopt_twins(self) -> dict[str, str]:
        """Finds the orders that the user's own system has taken in under an id of its own."""
        self._by_way: dict[tuple[object, ...], list[OrderKey]] = defaultdict(list)
        for key, rows in self.own.items():
            if key not in self.history and units(rows):
                self._by_way[_way(rows[0])].append(key)
        aliases = {}
        for key, history in self.history.items():
            first = history[0].rows[0]
            if key in self.own or history[0].kind == "before" or not units(history[0].rows):
                continue
            older = str(first["own_orders"]).splitlines()
            others = [one for one in self._by_way[_way(first)] if one in self.own and one.order not in older]
            totals = [units(standing.rows) for standing in history]
            twins = [one for one in others if any(abs(units(self.own[one]) - n) < CRUMB for n in totals)]
            if twins:
                self.own[key] = [{**row, "order": key.order} for row in self.own.pop(twins[0])]
                aliases[twins[0].order] = key.order
                self._note("counted_once", f"{twins[0].order} as {key.order}", first)
            elif others and totals[-1]:
                self._note("perhaps_twice", f"{others[0].order} from {key.order}", first)
        return aliases

    def _standing(self, key: OrderKey) -> list[Row]:
        theirs, history = self.own.get(key, []), self.history.get(key)
        if not history:
            return theirs
        last, filed = history[-1], self._journal.filed.get(key.order, 0) >= history[-1].entry
        if not theirs and (filed or history[0].kind == "before"):
            if units(last.rows, OPEN):
                self._note("order_removed", key.order, last.rows[0])
            return []
        if theirs and not any(same_order(theirs, one.rows) for one in ([last] if filed else history)):
            if not filed and abs(units(theirs) - units(last.rows)) > CRUMB:
                self._note("changed_elsewhere", key.order, last.rows[0])
            return informed_by(theirs, last.rows)
        known = [one for one in history if self._day is None or one.known_on <= self._day]
        return (known or [one for one in history[:1] if one.kind == "before"] or [last._replace(rows=[])])[
            -1
        ].rows

    def _note(self, check: str, subject: str, row: Row) -> None:
        """Only orders that are known and still due are worth a word."""
        if self._day is not None and row["known_on"] <= self._day and not row["arrives"] < self._day:
            self._found[check].append(subject)


def _histories(entries: pd.DataFrame) -> dict[OrderKey, list[Standing]]:
    histories: dict[OrderKey, list[Standing]] = {}
    for row in rows_of(entries[entries["kind"].isin(["before", "order"])]):
        history = histories.setdefault(OrderKey.of(row), [])
        if not history or (history[-1].entry, history[-1].kind) != (row["entry"], row["kind"]):
            history.append(Standing(row["entry"], row["known_on"], row["kind"], []))
        history[-1].rows.append(row)
    return histories


def _way(row: Row) -> tuple[object, ...]:
    return row["departs"], row["origin"] if pd.notna(row["origin"]) else None, row["destination"], row["item"]
