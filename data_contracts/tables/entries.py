"""The ledger's entries: what people decided, received and counted."""

from data_contracts.table import Column, Table
from data_contracts.tables.stock import BATCH, EXPIRES, ON_HOLD

ENTRIES = Table(
    "ledger",
    "Everything that people decided, received and counted. An entry has several rows, and never changes.",
    (
        Column("entry", "integer", "The entry's number, from 1."),
        Column("recorded_at", "timestamp", "When it was made."),
        Column("recorded_by", "text", "Who made it."),
        Column("action", "text", "approve, reject, change, receive, count, use or undo."),
        Column("known_on", "date", "The first plan date that knows of it."),
        Column("version", "text", "The version then in force."),
        Column("undoes", "integer", "The entry that it undoes."),
        Column(
            "kind",
            "text",
            "order: the order as decided. before: as your own records had it. proposal: a line left "
            "undecided beside it. Or receipt, count or use.",
        ),
        Column("order", "text", "The order's id."),
        Column("origin", "text", "The sender. Null for a purchase or a count."),
        Column("destination", "text", "The receiver, or the site at which goods are bought or counted."),
        Column("mode", "text", "The order's mode."),
        Column("item", "text", "The item."),
        BATCH,
        EXPIRES,
        Column("quantity", "number", "Units of this batch."),
        Column("planned_quantity", "number", "Units of all batches that the plan proposed or expected."),
        Column("status", "text", "The order's status; for a receipt, delivered, lost or in_transit."),
        Column("departs", "date", "The day the order leaves, or the purchase is placed."),
        Column("arrives", "date", "The day it is due, or was received."),
        Column("placed_on", "date", "The first day on which plans know of the order."),
        Column("price", "number", "Price of one unit bought."),
        Column("decided_by", "text", "Who decided the order."),
        Column("note", "text", "The remark given."),
        Column("counted_on", "date", "The day of a count, or of use."),
        ON_HOLD,
        Column("whole", "flag", "True if a count is of all lots, not only those named.", default=False),
        Column("approved", "number", "The order's units approved, after this entry."),
        Column("received", "number", "Its units received so far."),
        Column("lost", "number", "Its units lost so far."),
        Column("own_stock", "number", "The undated count that your own records then gave, if any."),
        Column("own_settled", "number", "The units that your own records then gave as delivered or lost."),
        Column("own_orders", "text", "Your own orders of the same day, sites and item then, one a line."),
        Column("stockout_days", "number", "For use, the share of the day on which there was none."),
    ),
)
