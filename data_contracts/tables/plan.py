"""Tables that make up a plan."""

from data_contracts.table import Column, Table

_DATE = Column("date", "date", "The day.")
_SITE = Column("site", "text", "The site.")
_ITEM = Column("item", "text", "The item.")
_JOURNEY = (
    Column("departs", "date", "The day it leaves."),
    Column("arrives", "date", "The day it arrives and can be used."),
    Column("origin", "text", "The sender."),
    Column("destination", "text", "The receiver."),
    Column("mode", "text", "The lane's mode, or last_mile for a delivery made on a round."),
)
_FIRM = Column("firm", "flag", "True if it is to be carried out; false if a projection.", default=False)

PLANS = Table(
    "plans",
    "One row for each version.",
    (
        Column("plan_date", "date", "The first day planned."),
        Column("scenario", "text", "The scenario's name, or base."),
        Column("policy", "text", "How shortage was priced."),
        Column("published_at", "timestamp", "When the version was first published."),
        Column("total_cost", "number", "Purchases, transport and holding over the horizon."),
        Column("total_shortage", "number", "Units short over the horizon, of all items."),
        Column("weighted_shortage", "number", "Units short, each times its item's urgency coefficient."),
        Column("min_fill_rate", "number", "The smallest share of an item's demand that any site is served."),
        Column("physical_fragility", "number", "Weighted infections and deaths. Null without an epidemic."),
        Column(
            "psychological_fragility", "number", "Distress from shortage and late delivery. Null likewise."
        ),
        Column("currency", "text", "The currency of every cost."),
        Column("notice", "text", "The workspace's notice, such as that its data are simulated."),
        Column("input_hash", "text", "A digest of the rows that the plan could see."),
        Column("product_version", "text", "The release of epirelief that made it."),
    ),
)

PURCHASES = Table(
    "purchases",
    "What to buy, and what is on order.",
    (
        Column("date", "date", "The day on which to order."),
        _SITE,
        _ITEM,
        Column("quantity", "number", "Units to buy."),
        Column("cost", "number", "Their price in all; 0 if they were ordered before the plan date."),
        Column("arrives", "date", "The day on which they come, after the supplier's lead time."),
        Column("order", "text", "The purchase order that fixed this purchase, if any."),
    ),
)

SHIPMENTS = Table(
    "shipments",
    "What goes where, last-mile deliveries and known orders included.",
    (
        *_JOURNEY,
        _ITEM,
        Column("quantity", "number", "Units sent."),
        _FIRM,
        Column("cost", "number", "The lane's cost per unit for these units. Vehicles are costed in trips."),
        Column("expires", "date", "The lot's last usable day, if that falls within the horizon."),
        Column("order", "text", "The order that fixed this shipment, if any."),
        Column("reason", "text", "Why a firm shipment goes."),
        Column(
            "cover_before",
            "number",
            "Days that the receiver's stock and goods on their way would last, at the next week's use, "
            "without this day's shipments of the item. A store's use is that of the sites it supplies. "
            "Null if not firm, or durable.",
        ),
        Column("cover_after", "number", "The same with them."),
    ),
)

TRIPS = Table(
    "trips",
    "The vehicles along lanes; and, if rounds have a cost, the last-mile calls after the plan date.",
    (
        *_JOURNEY,
        Column("scheme", "text", "The loading scheme, if the mode has schemes."),
        Column("item", "text", "The one item on board, if loads may not be mixed."),
        Column("vehicles", "number", "How many."),
        Column("cost", "number", "Their cost in all, lateness included."),
        _FIRM,
    ),
)

BALANCES = Table(
    "balances",
    "The ledger of each site and item, day by day.",
    (
        _DATE,
        _SITE,
        _ITEM,
        Column("opening_stock", "number", "Units at the start of the day."),
        Column("bought", "number", "Units of purchases that come in."),
        Column("arrived", "number", "Units that arrive."),
        Column("sent", "number", "Units that leave."),
        Column("demand", "number", "Units needed, with the safety margin; the median under balanced."),
        Column("served", "number", "Units of demand met. A durable item stays in stock while it serves."),
        Column("shortage", "number", "Units of demand not met."),
        Column("expired", "number", "Units written off."),
        Column("closing_stock", "number", "Units at the end of the day."),
        Column(
            "shortage_cause",
            "text",
            "no_route, out_of_reach, lane_full, fleet_full, last_mile_full, throughput, storage_full, "
            "purchase_budget, transport_budget, priority, rationed, whole_loads, "
            "not_worth_a_trip, not_ordered or decision.",
        ),
        Column("shadow_price", "number", "The fall in priced shortage from one more of what binds."),
        Column("shortage_reason", "text", "Why it is short, and what more of the binding thing would buy."),
    ),
)

SHORTFALLS = Table(
    "shortfalls",
    "What more to get, where sites run short for lack of goods or of money to buy them.",
    (
        _ITEM,
        Column("needed_by", "date", "The day by which it must be in the stores that supply those sites."),
        Column("quantity", "number", "Units, in whole packs, on top of the item's earlier rows."),
    ),
)

CHANGES = Table(
    "changes",
    "What differs from the version in force before.",
    (
        Column("previous_version", "text", "The version compared with."),
        Column("table", "text", "The plan table or input that differs, or settings."),
        Column("change", "text", "added, removed or changed."),
        _DATE,
        Column("subject", "text", "The lane, site or setting concerned."),
        _ITEM,
        Column("before", "number", "The quantity before; for an input, its rows."),
        Column("after", "number", "The quantity now; for an input, its rows."),
        Column("message", "text", "The difference in words."),
    ),
)

SOLVES = Table(
    "solves",
    "How each optimisation ended.",
    (
        Column("stage", "text", "The stage that solved."),
        Column("goal", "text", "What it minimised."),
        Column("status", "text", "optimal, within_gap, time_limit, rounded or heuristic."),
        Column("objective", "number", "The value reached."),
        Column("bound", "number", "A proved lower bound. Null if there is none."),
        Column("gap", "number", "(objective − bound) ÷ objective."),
        Column("seconds", "number", "Time taken."),
    ),
)

CHECKS = Table(
    "checks",
    "Warnings and notes about the inputs and the plan.",
    (
        Column("table", "text", "The table concerned."),
        Column("check", "text", "The check's name."),
        Column("severity", "text", "warning or info. An error stops the run, so none is published."),
        Column("rows", "integer", "How many rows it concerns."),
        Column("message", "text", "What was found and what to do."),
        Column("stage", "text", "validate for what was found in the inputs, plan for what planning found."),
    ),
)

TABLES = (PLANS, PURCHASES, SHIPMENTS, TRIPS, BALANCES, SHORTFALLS, CHANGES, SOLVES, CHECKS)
