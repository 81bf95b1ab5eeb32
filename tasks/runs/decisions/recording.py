"""What every kind of entry shares: the lock, the orders as they stand, and the copy in the workspace."""

import datetime as dt
import getpass
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from data_contracts.faults import refusal
from data_contracts.ledger.counts import undated_totals
from data_contracts.ledger.journal import Journal
from data_contracts.ledger.orders import OrderBook, OrderKey
from data_contracts.ledger.parts import units
from data_contracts.orders_file import own_file, put_orders
from data_contracts.tables import INPUTS
from data_contracts.tables.entries import ENTRIES
from data_contracts.validation.expectations import LARGEST, declared_faults
from data_contracts.workspace import Unreachable, read_inputs
from planner.errors import Refused
from planner.inventory.events import Row
from planner.inventory.orders import as_purchases
from planner.records import Tables
from tasks.request import Request
from warehouse import Draft

_READ = ("areas", "sites", "items", "lanes", "supply", "stock", "orders", "purchase_orders")


@dataclass(frozen=True)
class Signature:
    by: str | None = None
    """By default, the computer's user."""
    note: str | None = None
    date: dt.date | None = None
    """The day of a receipt or count. By default, today."""

    @property
    def name(self) -> str:
        try:
            return (self.by or "").strip() or getpass.getuser()
        except (KeyError, OSError):  # A container's user may have no name.
            return "unknown"


@dataclass(frozen=True)
class Recorded:
    entry: int | None
    """None if all of it was recorded already."""
    rows: pd.DataFrame = field(default_factory=ENTRIES.conform)
    remarks: Sequence[str] = ()


class Recording:
    """The ledger and the user's own records, while no one else can write."""

    def __init__(self, request: Request, signature: Signature, plan: Draft | None, tables: Tables) -> None:
        self.request, self.signature, self.plan, self.tables = request, signature, plan, tables
        self.settings, self.journal = request.settings(), request.warehouse.journal()
        self.undated = undated_totals(tables["stock"])
        self.book = OrderBook(tables, self.journal, None, self.undated)

    @cached_property
    def today(self) -> pd.Timestamp:
        """The calendar's day, unless someone is working through past dates. Then it is that of the plan."""
        rules, warehouse = self.settings.plan, self.request.warehouse
        today = pd.Timestamp(self.request.plan_date(None))
        if (current := warehouse.current()) is None:
            return today
        plan = warehouse.plans().set_index("version").to_dict("index")[current]
        planned: pd.Timestamp = plan["plan_date"]
        if rules.date:
            return max(today, planned)
        made_afterwards = (plan["published_at"].tz_localize(None) - planned).days > rules.horizon_days
        return planned if made_afterwards else today

    @property
    def date(self) -> pd.Timestamp:
        return pd.Timestamp(self.signature.date or self.today)

    def states(self, new: Mapping[OrderKey, Sequence[Row]]) -> list[Row]:
        """The rows that give these orders anew, after the user's own where the ledger has not seen them."""
        rows: list[Row] = []
        for key, state in new.items():
            own, history = self.book.own.get(key), self.book.history.get(key, [])
            if own and not (history and self.book.decided[key] is history[-1].rows):
                rows += [{**row, "kind": "before"} for row in self.book.decided[key]]
            rows += [{**row, "kind": "order"} for row in state]
        return rows

    def record(
        self, action: str, rows: Sequence[Row], known_on: pd.Timestamp, undoes: int | None = None
    ) -> Recorded:
        """Appends the entry. Each order's rows also say where it then stands, for dashboards."""
        warehouse = self.request.warehouse
        entry = ENTRIES.conform(rows).assign(
            entry=len(self.journal.entries["entry"].unique()) + 1,
            action=action,
            recorded_by=self.signature.name,
            known_on=known_on,
            version=self.plan.version if self.plan else None,
            undoes=undoes,
        )
        journal = Journal(
            pd.concat([self.journal.entries, ENTRIES.conform(entry)], ignore_index=True), self.journal.filed
        )
        book = OrderBook(self.tables, journal, None, self.undated)
        after = [book.rows(OrderKey.of(row)) for row in entry.to_dict("records")]
        totals = {
            "approved": [units(order) for order in after],
            "received": [units(order, ["delivered"]) for order in after],
            "lost": [units(order, ["lost"]) for order in after],
        }
        of_orders = entry["kind"].isin(["order", "receipt"])
        entry = entry.assign(**{name: pd.Series(column).where(of_orders) for name, column in totals.items()})
        number = warehouse.append_entry(entry)
        self.journal, self.book = journal, book
        return Recorded(number, ENTRIES.conform(entry[~entry["kind"].isin(["before", "proposal"])]))

    def file(self, keys: Collection[OrderKey], out: Path | None = None) -> list[str]:
        """Copies the orders to `out`, or else to the workspace's own files. Says what could not be copied."""
        remarks = []
        for table, bought in ("orders", False), ("purchase_orders", True):
            ids = {key.order for key in keys if key.bought == bought and (out or self._unfiled(key))}
            rows = [
                row
                for key, state in self.book.decided.items()
                if key.order in ids and key.bought == bought
                for row in state
            ]
            if not rows or (out and bought):
                continue
            frame = INPUTS[table].conform(as_purchases(pd.DataFrame(rows)) if bought else rows)
            if out:
                put_orders(out, INPUTS[table], frame, only_moving=True)
                continue
            try:
                put_orders(own_file(self.request.workspace, self.settings, table), INPUTS[table], frame)
            except (Refused, OSError) as reason:
                remarks.append(f"{reason} The ledger holds the decision, and plans follow it.")
            else:
                self.request.warehouse.mark_filed(ids)
        return remarks

    def _unfiled(self, key: OrderKey) -> bool:
        history = self.book.history.get(key)
        if not history or key.order in self.book.aliases.values():
            return False
        return self.journal.filed.get(key.order, 0) < history[-1].entry


@contextmanager
def recording(request: Request, signature: Signature, version: str | None = None) -> Iterator[Recording]:
    """With a `version`, whose lines are being decided, a fault in the user's files is no obstacle."""
    warehouse, settings = request.warehouse, request.settings()
    with warehouse.changing():
        chosen = warehouse.resolve(version) if version else warehouse.current()
        plan = warehouse.recall(chosen) if chosen else None
        try:
            reading = read_inputs(request.workspace, settings, _READ)
            if faults := [*reading.faults, *(() if version else declared_faults(reading))]:
                raise refusal("inputs", faults)
            tables = reading.tables
        except (Refused, Unreachable):
            if not (version and plan):
                raise
            tables = _as_last_read(plan, warehouse.journal())
        yield Recording(request, signature, plan, tables)


def _as_last_read(plan: Draft, journal: Journal) -> Tables:
    """The user's orders as the plan saw them, and those that were copied to their file since."""
    filed = Journal(journal.entries[journal.entries["order"].isin(journal.filed)])
    seen = {
        name: rows[rows["status"] != "proposed"]
        for name in ("orders", "purchase_orders")
        for rows in [plan.inputs[name]]
    }
    return {
        **plan.inputs,
        **OrderBook(seen, Journal(filed.entries[filed.entries["kind"] == "order"]), None, {}).tables(),
    }


def require_units(*quantities: float | None) -> None:
    if not all(quantity is None or 0 <= quantity < LARGEST for quantity in quantities):
        raise Refused(f"A quantity must be a number from 0 to {LARGEST:g}.")
