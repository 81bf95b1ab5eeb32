"""Records what people decide, receive and count. Each call makes one entry in the ledger, or none."""

from tasks.runs.decisions.counts import Tally, count
from tasks.runs.decisions.lines import Choice, approvable, approve, reject
from tasks.runs.decisions.orders import Delivery, change, open_orders, receive, undo
from tasks.runs.decisions.recording import Recorded, Signature

__all__ = [
    "Choice",
    "Delivery",
    "Recorded",
    "Signature",
    "Tally",
    "approvable",
    "approve",
    "change",
    "count",
    "open_orders",
    "receive",
    "reject",
    "undo",
]
