"""The audit stage. It recomputes a plan from its tables, sharing no arithmetic with the models."""

from itertools import islice

from planner.errors import Failure
from planner.records import Tables
from tasks.audit import ledger, lots, money, orders, rounds, transport
from tasks.audit.books import Books
from tasks.day import Day


class AuditFailed(Failure):
    """The plan breaks a rule, which is a fault of epirelief. It is not published."""


def audit(day: Day, tables: Tables) -> None:
    """`day` must hold the stock of the morning of the plan date."""
    books = Books(day, tables)
    found = list(books.malformed())
    if not found:
        found = [fault for part in (ledger, lots, transport, orders, money) for fault in part.faults(books)]
        found += islice(rounds.faults(day, tables), 10)
    if found:
        faults = "".join(f"\n  - {fault}" for fault in found)
        raise AuditFailed(
            f"The plan failed its audit and was not published. The last good one stays in force.{faults}"
        )
