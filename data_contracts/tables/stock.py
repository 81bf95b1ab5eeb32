"""Tables of what is held, and of what has been ordered."""

from dataclasses import replace

from data_contracts.table import Column, Table
from data_contracts.tables.columns import ITEM, quantity, site_column

BATCH = Column("batch", "text", "The maker's batch or lot number.")
EXPIRES = Column("expires", "date", "The last day on which the goods may be used.")
ON_HOLD = Column("on_hold", "flag", "Counted, but not to be used or sent, as in quarantine.", default=False)

_ORDER = Column("order", "text", "The order's id.", required=True)
_STATUS = Column(
    "status",
    "text",
    "Where it stands. A `proposed` row is no order: it is the most that may be planned beside a decision.",
    required=True,
    choices=("approved", "in_transit", "delivered", "cancelled", "rejected", "lost", "proposed"),
)
_NOTE = Column("note", "text", "Any remark.")
_DECISION = (
    Column(
        "planned_quantity", "number", "What the plan proposed, the same on each row of the item.", at_least=0
    ),
    Column(
        "decided_by", "text", "Who decided. With this or `planned_quantity`, no plan adds to it that day."
    ),
    Column(
        "uncounted", "flag", "True if it was delivered after the receiver's undated count.", default=False
    ),
)

STOCK = Table(
    "stock",
    "What each site holds at the start of a day. Rows that differ in `batch` or `expires` are lots.",
    (
        site_column("site", "Where it is."),
        ITEM,
        quantity("Units counted, or packs if `pack_size` is given."),
        Column("date", "date", "The day of the count. Blank means the plan date, if no count is dated."),
        EXPIRES,
        BATCH,
        ON_HOLD,
        Column("pack_size", "number", "Units in each pack counted.", above=0),
        Column("spot_check", "flag", "True if the site's other items were not counted too.", default=False),
    ),
    key=("site", "item", "date", "expires", "batch", "on_hold", "pack_size"),
)

ORDERS = Table(
    "orders",
    "Shipments already decided, fixed in every later plan. Each batch or part delivery has its own row.",
    (
        _ORDER,
        site_column("origin", "The sender."),
        site_column("destination", "The receiver."),
        ITEM,
        quantity("Units ordered."),
        Column("departs", "date", "The day it leaves.", required=True),
        _STATUS,
        Column("mode", "text", "The mode. Blank means the quickest lane."),
        Column("arrives", "date", "The day it arrives. Blank means as the lane takes."),
        EXPIRES,
        _NOTE,
        BATCH,
        Column("placed_on", "date", "The first day on which plans know of it."),
        *_DECISION,
    ),
    key=("order", "item", "batch", "expires", "status", "departs", "arrives"),
)

PURCHASE_ORDERS = Table(
    "purchase_orders",
    "Purchases already decided, fixed in every later plan. Each batch or part delivery has its own row.",
    (
        _ORDER,
        site_column("site", "Where the goods become available, as in `supply`."),
        ITEM,
        quantity("Units ordered."),
        Column("placed_on", "date", "The day it was ordered.", required=True),
        Column("arrives", "date", "The day the goods are due. Blank means after the supplier's lead time."),
        Column("price", "number", "Price of one unit. Blank means as in `supply`.", at_least=0),
        Column("known_on", "date", "The first day on which plans know of it. Blank means `placed_on`."),
        replace(_STATUS, required=False, doc="Where it stands, as in `orders`. Blank means approved."),
        BATCH,
        EXPIRES,
        _NOTE,
        *_DECISION,
    ),
    key=("order", "item", "batch", "expires", "status", "arrives"),
)

_SITE = Column("site", "text", "The site.")
_ITEM = Column("item", "text", "The item.")
_UNITS = Column("quantity", "number", "Units.")
LINE = (
    Column("order", "text", "The order's id. Null for a line that is only proposed."),
    Column("origin", "text", "The sender. Null for a purchase."),
    Column("destination", "text", "The receiver, or the site at which a purchase becomes available."),
    _ITEM,
    Column("departs", "date", "The day it leaves, or on which a purchase is placed."),
    Column("arrives", "date", "The day it is due or, once all is in, the day of the last receipt."),
)
PLANNED = Column("planned", "number", "Units that the plan proposed. Null for an order made elsewhere.")
PROGRESS = (
    Column("approved", "number", "Units approved: 0 if rejected, and null until someone decides."),
    Column("received", "number", "Units reported as received."),
    Column("lost", "number", "Units reported as lost on the way."),
)

LOTS = Table(
    "lots",
    "Each site's stock on the morning of the plan date, by lot.",
    (
        _SITE,
        _ITEM,
        BATCH,
        EXPIRES,
        _UNITS,
        ON_HOLD,
        Column("counted_on", "date", "The day of its last count."),
    ),
)

PICKS = Table(
    "picks",
    "The lots to pick for each firm shipment, earliest expiry first.",
    (
        Column("departs", "date", "The day it leaves."),
        Column("origin", "text", "The sender."),
        Column("destination", "text", "The receiver."),
        Column("mode", "text", "The shipment's mode."),
        _ITEM,
        BATCH,
        EXPIRES,
        _UNITS,
        Column("order", "text", "The order that fixed the shipment, if any."),
        Column("line", "integer", "Its line in `epirelief approve`, if it is no order yet."),
    ),
)

ORDER_BOOK = Table(
    "order_book",
    "Each order and purchase that the plan knew of, and each firm line that it proposes.",
    (
        *LINE,
        PLANNED,
        *PROGRESS,
        Column(
            "status", "text", "proposed, approved, in_transit, late, delivered, lost, rejected or cancelled."
        ),
        Column("decided_by", "text", "Who decided."),
        _NOTE,
        Column("line", "integer", "Its line in `epirelief approve`, if it is only proposed."),
    ),
)

EXPIRIES = Table(
    "expiries",
    "What will be written off unused.",
    (
        Column("date", "date", "The day of the write-off."),
        _SITE,
        _ITEM,
        Column("batch", "text", "The batches, where they are known."),
        _UNITS,
        Column(
            "basis",
            "text",
            "plan: within the horizon. estimate: later, if the site uses and sends as much a day as in the "
            "plan. on_hold: unless released. past: since the last count.",
        ),
    ),
)

DECISION_COSTS = Table(
    "decision_costs",
    "Where shortage over the horizon differs from that of a plan which may add to what people decided.",
    (
        _SITE,
        _ITEM,
        Column("shortage", "number", "Units short in this plan."),
        Column("shortage_if_free", "number", "Units short if the plan could overrule those decisions."),
        Column("extra_shortage", "number", "The first less the second. Negative where a site gains."),
    ),
)

INPUTS = (STOCK, ORDERS, PURCHASE_ORDERS)
TABLES = (LOTS, PICKS, ORDER_BOOK, EXPIRIES, DECISION_COSTS)
