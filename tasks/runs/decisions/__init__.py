"""Records what people decide, receive and count. Each call makes one entry in the ledger, or none."""

from tasks.runs.decisions.counts import Tally, count
from tasks.runs.decisions.lines import Choice, approve, reject
from tasks.runs.decisions.listings import approvable, open_orders, summed_up, told_rows
from tasks.runs.decisions.orders import change, undo
from tasks.runs.decisions.receipts import Delivery, receive, receive_due
from tasks.runs.decisions.recording import Recorded, Signature, working_day
from tasks.runs.decisions.use import Used, report_use

__all__ = [
    "Choice",
    "Delivery",
    "Recorded",
    "Signature",
    "Tally",
    "Used",
    "approvable",
    "approve",
    "change",
    "count",
    "open_orders",
    "receive",
    "receive_due",
    "reject",
    "report_use",
    "summed_up",
    "told_rows",
    "undo",
    "working_day",
]
