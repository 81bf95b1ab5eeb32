"""Tables of what is held, and of what has been ordered."""

from data_contracts.table import Column, Table
from data_contracts.tables.columns import ITEM, amount, quantity, site_column

STOCK = Table(
    "stock",
    "What each site holds at the start of a day. Rows that differ in `expires` are lots.",
    (
        site_column("site", "Where it is."),
        ITEM,
        quantity("Units counted."),
        Column("date", "date", "The day of the count. Blank means the plan date."),
        Column("expires", "date", "The last day on which it may be used."),
    ),
    key=("site", "item", "date", "expires"),
)

ORDERS = Table(
    "orders",
    "Shipments already decided. They are fixed in every later plan.",
    (
        Column("order", "text", "The order's id.", required=True),
        site_column("origin", "The sender."),
        site_column("destination", "The receiver."),
        ITEM,
        quantity("Units ordered."),
        Column("departs", "date", "The day it leaves.", required=True),
        Column(
            "status",
            "text",
            "Where it stands.",
            required=True,
            choices=("approved", "in_transit", "delivered", "cancelled"),
        ),
        Column("mode", "text", "The mode. Blank means the quickest lane."),
        Column("arrives", "date", "The day it arrives. Blank means as the lane takes."),
        Column("expires", "date", "The last day on which the goods may be used."),
        Column("note", "text", "Any remark."),
    ),
    key=("order", "item"),
)

PURCHASE_ORDERS = Table(
    "purchase_orders",
    "Purchases already decided. They are fixed in every later plan.",
    (
        Column("order", "text", "The order's id.", required=True),
        site_column("site", "Where the goods become available, as in `supply`."),
        ITEM,
        quantity("Units ordered."),
        Column("placed_on", "date", "The day it was ordered.", required=True),
        Column("arrives", "date", "The day the goods are due. Blank means after the supplier's lead time."),
        amount("price", "Price of one unit."),
    ),
    key=("order", "item"),
)

INPUTS = (STOCK, ORDERS, PURCHASE_ORDERS)
TABLES: tuple[Table, ...] = ()
