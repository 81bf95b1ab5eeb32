"""Ready views of orders, expiry and what to buy."""

from data_contracts.table import Column, Table
from data_contracts.tables.stock import LINE, PLANNED, PROGRESS
from warehouse.questions.columns import (
    LOWEST_PRICES,
    PLAN_DATE,
    UNIT,
    WEIGHT,
    declared,
    whereabouts,
    whereabouts_of,
    worth,
)
from warehouse.sql import View
from warehouse.stored import VERSION

_RECEIVER = (
    Column("destination_name", "text", "The receiver's name, or its id."),
    *whereabouts(whose="receiver"),
)
_SITE_NAME = Column("site_name", "text", "The site's name, or its id.")

# The plan's order book, with the entries that the plan has not seen in place of its rows.
_PROGRESS = f"""
    WITH unseen AS (
        SELECT l.* FROM ledger l, current_plans p
        WHERE l.kind IN ('order', 'receipt') AND (l.recorded_at > p.published_at OR l.known_on > p.plan_date)
    ), due AS (
        SELECT "order", item, arg_max(arrives, entry) AS arrives FROM ledger WHERE kind = 'order' GROUP BY ALL
    ), latest AS (
        SELECT * FROM unseen QUALIFY row_number() OVER (PARTITION BY "order", item ORDER BY entry DESC) = 1
    ), book AS (
        SELECT l."order", l.origin, l.destination, l.item, l.departs,
            CASE WHEN l.kind = 'order' OR l.received + l.lost >= l.approved - 1e-6 THEN l.arrives
                ELSE coalesce(due.arrives, b.arrives) END AS arrives,
            l.planned_quantity AS planned, l.approved, l.received, l.lost,
            CASE WHEN l.approved = 0 THEN l.status
                WHEN l.received + l.lost >= l.approved - 1e-6
                    THEN CASE WHEN l.received > 0 THEN 'delivered' ELSE 'lost' END
                WHEN l.received + l.lost > 0 OR l.action = 'receive' THEN 'in_transit'
                WHEN l.kind = 'order' THEN l.status
                ELSE 'approved' END AS status,
            l.decided_by, l.note, NULL::BIGINT AS line
        FROM latest l
        LEFT JOIN due ON due."order" = l."order" AND due.item = l.item
        LEFT JOIN current_order_book b ON b."order" = l."order" AND b.item = l.item
        UNION ALL
        SELECT b."order", b.origin, b.destination, b.item, b.departs, b.arrives,
            b.planned, b.approved, b.received, b.lost, b.status, b.decided_by, b.note, b.line
        FROM current_order_book b
        WHERE NOT EXISTS (
            SELECT 1 FROM latest l
            WHERE l.item = b.item AND l.destination = b.destination AND (
                l."order" = b."order" OR (
                    b."order" IS NULL AND l.status <> 'cancelled' AND l.departs = b.departs
                    AND l.origin IS NOT DISTINCT FROM b.origin AND abs(l.planned_quantity - b.planned) < 1e-6
                )
            )
        )
    )
    SELECT p.version, p.plan_date, b."order", b.origin, b.destination, b.item, b.departs, b.arrives,
        b.planned, b.approved, b.received, b.lost,
        CASE WHEN b.status = 'in_transit' AND b.arrives < p.plan_date THEN 'late' ELSE b.status END AS status,
        b.decided_by, b.note, b.line, i.unit,
        coalesce(s.name, b.destination) AS destination_name, {whereabouts_of("s")},
        coalesce(b.approved, b.planned) * i.weight_kg AS weight_kg,
        coalesce(b.approved, b.planned) * prices.price AS cost
    FROM book b
    CROSS JOIN current_plans p
    LEFT JOIN current_input_sites s ON s.site = b.destination
    LEFT JOIN current_input_items i ON i.item = b.item
    LEFT JOIN {LOWEST_PRICES} prices ON prices.item = b.item
"""

PLANNED_APPROVED_RECEIVED = View(
    Table(
        "planned_approved_received",
        "Each order, purchase and proposed firm line: what was planned, approved and received. "
        "It shows an entry in the ledger at once.",
        (
            VERSION,
            PLAN_DATE,
            *LINE,
            PLANNED,
            *PROGRESS,
            *declared("order_book", "status", "decided_by", "note", "line"),
            UNIT,
            *_RECEIVER,
            Column("weight_kg", "number", "The weight of what is approved or, until then, planned."),
            worth("cost", "The worth of those units"),
        ),
    ),
    f'{_PROGRESS} ORDER BY b.departs DESC, b.destination, b.item, b."order", b.line',
)

LATE_ORDERS = View(
    Table(
        "late_orders",
        "Orders and purchases that are still in transit after their day. No plan relies on them.",
        (
            VERSION,
            PLAN_DATE,
            *LINE,
            Column("days_late", "integer", "Days from the day it was due to the plan date."),
            Column("outstanding", "number", "Units neither received nor lost."),
            UNIT,
            *_RECEIVER,
            WEIGHT,
            worth("cost", "Their worth"),
        ),
    ),
    f"""
    SELECT version, plan_date, "order", origin, destination, item, departs, arrives,
        plan_date - arrives AS days_late, approved - received - lost AS outstanding, unit,
        destination_name, area, lat, lon,
        weight_kg * outstanding / approved AS weight_kg, cost * outstanding / approved AS cost
    FROM ({_PROGRESS})
    WHERE status = 'late'
    ORDER BY days_late DESC, "order", item
    """,
)

EXPIRING_STOCK = View(
    Table(
        "expiring_stock",
        "What will expire unused under the plan in force, where and when.",
        (
            VERSION,
            PLAN_DATE,
            *declared("expiries", "date", "site", "item", "batch", "quantity", "basis"),
            UNIT,
            _SITE_NAME,
            *whereabouts(),
            WEIGHT,
            worth("cost", "Their worth"),
        ),
    ),
    f"""
    SELECT p.version, p.plan_date, e.date, e.site, e.item, e.batch, e.quantity, e.basis, i.unit,
        coalesce(s.name, e.site) AS site_name, {whereabouts_of("s")},
        e.quantity * i.weight_kg AS weight_kg, e.quantity * prices.price AS cost
    FROM current_expiries e
    CROSS JOIN current_plans p
    LEFT JOIN current_input_sites s ON s.site = e.site
    LEFT JOIN current_input_items i ON i.item = e.item
    LEFT JOIN {LOWEST_PRICES} prices ON prices.item = e.item
    WHERE e.basis <> 'past'
    ORDER BY e.date, e.site, e.item, e.batch
    """,
)

TO_ORDER = View(
    Table(
        "to_order",
        "What the plan in force would buy and is not on order yet, and what it lacks beyond every offer.",
        (
            VERSION,
            PLAN_DATE,
            Column("order_by", "date", "The day on which to order. Null if no offer covers it."),
            Column("needed_by", "date", "The day by which it is to come."),
            Column("site", "text", "Where it is offered. Null if another source must be found."),
            *declared("purchases", "item", "quantity"),
            UNIT,
            _SITE_NAME,
            *whereabouts(),
            WEIGHT,
            Column("cost", "number", "Their price in all; without an offer, at the item's lowest price."),
        ),
    ),
    f"""
    WITH wanted AS (
        SELECT date AS order_by, coalesce(arrives, date) AS needed_by, site, item, quantity, cost
        FROM current_purchases b
        WHERE "order" IS NULL AND NOT EXISTS (
            SELECT 1 FROM ledger l
            WHERE l.kind = 'order' AND l.origin IS NULL AND l.version = b.version
                AND l.destination = b.site AND l.item = b.item AND l.departs = b.date
            HAVING arg_max(l.status, l.entry) <> 'cancelled'
        )
        UNION ALL
        SELECT NULL, needed_by, NULL, item, quantity, NULL FROM current_shortfalls
    )
    SELECT p.version, p.plan_date, w.order_by, w.needed_by, w.site, w.item, w.quantity, i.unit,
        coalesce(s.name, w.site) AS site_name, {whereabouts_of("s")},
        w.quantity * i.weight_kg AS weight_kg, coalesce(w.cost, w.quantity * prices.price) AS cost
    FROM wanted w
    CROSS JOIN current_plans p
    LEFT JOIN current_input_sites s ON s.site = w.site
    LEFT JOIN current_input_items i ON i.item = w.item
    LEFT JOIN {LOWEST_PRICES} prices ON prices.item = w.item
    ORDER BY coalesce(w.order_by, p.plan_date), w.needed_by, w.item, w.site
    """,
)

VIEWS = (PLANNED_APPROVED_RECEIVED, LATE_ORDERS, EXPIRING_STOCK, TO_ORDER)
