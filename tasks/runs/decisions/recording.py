"""What every kind of entry shares: the lock, the orders as they stand, and the copy in the workspace."""

import datetime as dt
import getpass
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from data_contracts.faults import Fault, refusal
from data_contracts.ledger import with_entries
from data_contracts.ledger.counts import undated_totals
from data_contracts.ledger.journal import Journal
from data_contracts.ledger.orders import OrderBook, OrderKey
from data_contracts.ledger.parts import units
from data_contracts.orders_file import own_file, put_orders
from data_contracts.reading import Reading
from data_contracts.tables import INPUTS
from data_contracts.tables.entries import ENTRIES
from data_contracts.tables.plan import PLANS
from data_contracts.validation.expectations import LARGEST, Suites
from data_contracts.wording import shown, suggestion
from data_contracts.workspace import Unreachable, read_inputs
from planner.errors import Refused
from planner.inventory.events import Row
from planner.inventory.orders import OPEN, as_purchases, progress
from planner.records import Tables
from planner.rows import rows_of
from tasks.day import Day
from tasks.report.goods import Goods
from tasks.request import Request
from tasks.stages.stock.rolling import every_order
from warehouse import Draft, Warehouse

TOLD = ("order", "receipt", "count", "use")
"""The kinds of rows that say what someone entered. The others are kept beside them."""
_OWN_RECORDS = ("areas", "sites", "items", "lanes", "supply", "stock", "orders", "purchase_orders")
"""The user's tables that an entry is judged by."""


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
    """The ledger and the user's own records. To record anything, get one from `recording`."""

    def __init__(self, request: Request, signature: Signature, version: str | None = None) -> None:
        """`version` is the one whose lines are being decided."""
        self.request, self.signature, self.settings = request, signature, request.settings()
        warehouse = request.warehouse
        self.version = warehouse.resolve(version) if version else warehouse.current()
        self.journal = warehouse.journal()
        self.tables = self._own_records(deciding_lines=bool(version))
        self.undated = undated_totals(self.tables["stock"])
        self.book = OrderBook(self.tables, self.journal, None, self.undated)

    def _own_records(self, deciding_lines: bool) -> Tables:
        """A plan's lines can be decided even while the user's files are faulty or out of reach."""
        try:
            reading = read_inputs(self.request.workspace, self.settings, _OWN_RECORDS)
            declared = () if deciding_lines else new_faults(reading, self.request.warehouse)
            if faults := [*reading.faults, *declared]:
                raise refusal("inputs", faults)
        except (Refused, Unreachable):
            if deciding_lines and self.plan:
                return _as_last_read(self.plan, self.journal)
            raise
        return reading.tables

    @cached_property
    def plan(self) -> Draft | None:
        return self.request.warehouse.recall(self.version) if self.version else None

    @cached_property
    def goods(self) -> Goods:
        return Goods.of(self.tables)

    @cached_property
    def today(self) -> pd.Timestamp:
        return working_day(self.request)

    @cached_property
    def date(self) -> pd.Timestamp:
        """The day of the receipt or count."""
        date = pd.Timestamp(self.signature.date or self.today)
        latest = max(self.today, pd.Timestamp(self.request.now.date()))
        if (date - latest).days > self.settings.plan.horizon_days:
            raise Refused(f"{date:%Y-%m-%d} is in the future. Give the day on which it happened.")
        return date

    @property
    def known_on(self) -> pd.Timestamp:
        """What is recorded today changes no earlier day's plan, whatever day it is about."""
        return max(self.date, self.today)

    def require_listed(self, site: str, *items: str) -> None:
        for name, given in ("site", site), *(("item", item) for item in items):
            if given not in (known := list(self.tables[f"{name}s"][name])):
                raise Refused(f"There is no {name} {shown(given)}.{suggestion(given, known)}")

    def outstanding(self) -> pd.DataFrame:
        """The rows of `order_book` that have goods still to come, by the day they are due."""
        tables, _ = with_entries(self.tables, self.journal, pd.Timestamp.max)
        book = progress(every_order(Day(self.today.date(), self.settings, tables)), self.today)
        return book[book["status"].isin([*OPEN, "late"])].sort_values(["arrives", "order"])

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
            version=self.version,
            undoes=undoes,
        )
        journal = Journal(
            pd.concat([self.journal.entries, ENTRIES.conform(entry)], ignore_index=True), self.journal.filed
        )
        book = OrderBook(self.tables, journal, None, self.undated)
        after = [book.rows(OrderKey.of(row)) for row in rows_of(entry)]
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
            copy = None
            try:
                copy = own_file(self.request.workspace, self.settings, table)
                put_orders(copy, INPUTS[table], frame)
            except (Refused, OSError) as reason:
                # An empty sheet, as the blank workbook has, is nobody's record of orders.
                if copy or len(self.tables[table]) or table in self.settings.sources:
                    remarks.append(f"{reason} The ledger holds the decision, and plans follow it.")
            else:
                self.request.warehouse.mark_filed(ids)
        return remarks

    def _unfiled(self, key: OrderKey) -> bool:
        history = self.book.history.get(key)
        if not history or key.order in self.book.aliases.values():
            return False
        return self.journal.filed.get(key.order, 0) < history[-1].entry


def new_faults(reading: Reading, warehouse: Warehouse) -> Iterator[Fault]:
    """What the last run found sound is not checked again, which spares loading Great Expectations."""
    return Suites(reading, warehouse.passed()).faults()


def working_day(request: Request) -> pd.Timestamp:
    """The calendar's day, unless someone is working through past dates. Then it is that of the plan."""
    rules, warehouse = request.settings().plan, request.warehouse
    today = pd.Timestamp(request.plan_date(None))
    if (current := warehouse.current()) is None:
        return today
    plan = warehouse.stored_rows(PLANS, current).iloc[0]
    planned: pd.Timestamp = plan["plan_date"]
    if rules.date:
        return max(today, planned)
    made_afterwards = (plan["published_at"].tz_localize(None) - planned).days > rules.horizon_days
    return planned if made_afterwards else today


@contextmanager
def recording(request: Request, signature: Signature, version: str | None = None) -> Iterator[Recording]:
    """No one else can write until it ends."""
    with request.warehouse.changing():
        yield Recording(request, signature, version)


def _as_last_read(plan: Draft, journal: Journal) -> Tables:
    """The user's orders as the plan saw them, and those that were copied to their file since."""
    entries = journal.entries
    copied = entries[(entries["kind"] == "order") & (entries["entry"] <= entries["order"].map(journal.filed))]
    seen = {name: plan.inputs[name].query("status != 'proposed'") for name in ("orders", "purchase_orders")}
    book = OrderBook(seen, Journal(copied), None, {})
    return {**plan.inputs, **book.tables()}


def require_units(*quantities: float | None) -> None:
    if not all(quantity is None or 0 <= quantity < LARGEST for quantity in quantities):
        raise Refused(f"A quantity must be a number from 0 to {LARGEST:g}.")
