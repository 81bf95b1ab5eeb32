"""Ready views of the plan in force, and of its forecasts."""

from data_contracts.table import Column, Table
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

_SITE_AND_ITEM = (
    VERSION,
    Column("site", "text", "The site."),
    Column("site_name", "text", "Its name, or its id if it has none."),
    Column("item", "text", "The item."),
    UNIT,
)
_SITE_AND_ITEM_OF = "b.version, b.site, coalesce(s.name, b.site) AS site_name, b.item, i.unit"
_NAMED = f"""
    CROSS JOIN current_plans p
    LEFT JOIN current_input_sites s ON s.site = b.site
    LEFT JOIN current_input_items i ON i.item = b.item
    LEFT JOIN {LOWEST_PRICES} prices ON prices.item = b.item
"""

TODAYS_SHIPMENTS = View(
    Table(
        "todays_shipments",
        "What leaves on the first day of the plan in force.",
        (
            VERSION,
            *declared("shipments", "departs", "arrives", "origin"),
            Column("origin_name", "text", "The sender's name, or its id if it has none."),
            *declared("shipments", "destination"),
            Column("destination_name", "text", "The receiver's name, or its id if it has none."),
            *declared("shipments", "mode", "item", "quantity"),
            UNIT,
            *declared("shipments", "order"),
            Column("status", "text", "approved if it was an order when the plan was made, else proposed."),
            *declared("shipments", "expires"),
            PLAN_DATE,
            *whereabouts("origin_", "sender"),
            *whereabouts("destination_", "receiver"),
            WEIGHT,
            Column("cost", "number", "Its cost per unit, and its share by weight of its lane's vehicles."),
        ),
    ),
    f"""
    WITH vehicles AS (
        SELECT departs, origin, destination, mode, sum(cost) AS cost FROM current_trips GROUP BY ALL
    )
    SELECT s.version, s.departs, s.arrives,
        s.origin, coalesce(sender.name, s.origin) AS origin_name,
        s.destination, coalesce(receiver.name, s.destination) AS destination_name,
        s.mode, s.item, s.quantity, i.unit, s."order",
        CASE WHEN s."order" IS NULL THEN 'proposed' ELSE 'approved' END AS status, s.expires, p.plan_date,
        {whereabouts_of("sender", "origin_")}, {whereabouts_of("receiver", "destination_")},
        s.quantity * i.weight_kg AS weight_kg,
        s.cost + coalesce(v.cost, 0) * coalesce(
            s.quantity * i.weight_kg / nullif(sum(s.quantity * i.weight_kg) OVER lane, 0),
            1 / count(*) OVER lane
        ) AS cost
    FROM current_shipments s
    JOIN current_plans p ON p.plan_date = s.departs
    LEFT JOIN current_input_sites sender ON sender.site = s.origin
    LEFT JOIN current_input_sites receiver ON receiver.site = s.destination
    LEFT JOIN current_input_items i ON i.item = s.item
    LEFT JOIN vehicles v
        ON v.departs = s.departs AND v.origin = s.origin AND v.destination = s.destination AND v.mode = s.mode
    WINDOW lane AS (PARTITION BY s.origin, s.destination, s.mode)
    ORDER BY s.origin, s.destination, s.mode, s.item
    """,
)

DAYS_OF_COVER = View(
    Table(
        "days_of_cover",
        "How long each site's stock would last with no deliveries, where the plan in force has demand.",
        (
            *_SITE_AND_ITEM,
            Column("stock", "number", "Units on the plan's first morning, less that day's write-off."),
            Column("daily_demand", "number", "Mean units needed a day over the horizon."),
            Column("days_of_cover", "number", "stock ÷ daily_demand. Null for a durable item."),
            Column("first_shortage", "date", "The first day short even with the planned deliveries, if any."),
            PLAN_DATE,
            *whereabouts(),
            Column("weight_kg", "number", "The weight of the stock."),
            worth("cost", "The worth of the stock"),
        ),
    ),
    f"""
    WITH b AS (
        SELECT version, site, item,
            arg_min(greatest(opening_stock - coalesce(expired, 0), 0), date) AS stock,
            avg(demand) AS daily_demand, min(date) FILTER (shortage > 1e-6) AS first_shortage
        FROM current_balances GROUP BY version, site, item HAVING sum(demand) > 0
    )
    SELECT {_SITE_AND_ITEM_OF}, b.stock, b.daily_demand,
        CASE WHEN i.durable THEN NULL ELSE b.stock / b.daily_demand END AS days_of_cover,
        b.first_shortage, p.plan_date, {whereabouts_of("s")},
        b.stock * i.weight_kg AS weight_kg, b.stock * prices.price AS cost
    FROM b {_NAMED}
    ORDER BY days_of_cover, b.site, b.item
    """,
)

FILL_RATE = View(
    Table(
        "fill_rate",
        "How much of each site's demand the plan in force meets over its horizon.",
        (
            *_SITE_AND_ITEM,
            Column("demand", "number", "Units needed."),
            *declared("balances", "served", "shortage"),
            Column("fill_rate", "number", "served ÷ demand."),
            PLAN_DATE,
            *whereabouts(),
            Column("weight_kg", "number", "The weight of the shortage."),
            worth("cost", "The worth of the shortage"),
        ),
    ),
    f"""
    WITH b AS (
        SELECT version, site, item, sum(demand) AS demand, sum(served) AS served, sum(shortage) AS shortage
        FROM current_balances GROUP BY version, site, item HAVING sum(current_balances.demand) > 0
    )
    SELECT {_SITE_AND_ITEM_OF}, b.demand, b.served, b.shortage, b.served / b.demand AS fill_rate,
        p.plan_date, {whereabouts_of("s")},
        b.shortage * i.weight_kg AS weight_kg, b.shortage * prices.price AS cost
    FROM b {_NAMED}
    ORDER BY fill_rate, b.site, b.item
    """,
)

FORECAST_VS_OUTCOME = View(
    Table(
        "forecast_vs_outcome",
        "Each base version's forecast of new cases, beside the latest report of what happened.",
        (
            VERSION,
            *declared("plans", "plan_date"),
            *declared("forecasts", "model", "area", "date"),
            Column("days_ahead", "integer", "Days from the plan date to the day forecast."),
            Column("low", "number", "The 5% quantile of new cases."),
            Column("median", "number", "The median."),
            Column("high", "number", "The 95% quantile."),
            Column(
                "outcome", "number", "New cases reported; of a weekly count, the daily mean. Null until then."
            ),
        ),
    ),
    """
    WITH bands AS (
        SELECT version, model, area, date,
            max(value) FILTER (abs(quantile - 0.05) < 1e-9) AS low,
            max(value) FILTER (abs(quantile - 0.5) < 1e-9) AS median,
            max(value) FILTER (abs(quantile - 0.95) < 1e-9) AS high
        FROM forecasts
        WHERE target = 'new_cases' AND round(quantile, 6) IN (0.05, 0.5, 0.95)
        GROUP BY version, model, area, date
    ), counts AS (
        SELECT area, date, new_cases / coalesce(days, 1) AS daily,
            unnest(range(coalesce(days, 1)::BIGINT)) AS back
        FROM observed_cases
    ), outcomes AS (
        SELECT area, date - back::INTEGER AS day, arg_min(daily, back) AS outcome FROM counts GROUP BY 1, 2
    )
    SELECT b.version, p.plan_date, b.model, b.area, b.date, b.date - p.plan_date AS days_ahead,
        b.low, b.median, b.high, o.outcome
    FROM bands b
    JOIN plans p ON p.version = b.version AND p.scenario = 'base'
    LEFT JOIN outcomes o ON o.area = b.area AND o.day = b.date
    """,
)

PLAN_AGE = View(
    Table(
        "plan_age",
        "How old the plan in force is. A dashboard can warn from it when runs have stopped.",
        (
            VERSION,
            *declared("plans", "plan_date", "published_at"),
            Column("age_hours", "number", "Hours since it was first published."),
            Column("age_days", "integer", "Days from its plan date to today's date in UTC."),
            *declared("plans", "notice"),
        ),
    ),
    # Counting in milliseconds needs no time zone extension, which some drivers lack.
    """
    SELECT version, plan_date, published_at,
        (epoch_ms(now()) - epoch_ms(published_at)) / 3600000 AS age_hours,
        epoch_ms(now()) // 86400000 - (plan_date - DATE '1970-01-01') AS age_days,
        notice
    FROM current_plans
    """,
)

VIEWS = (TODAYS_SHIPMENTS, DAYS_OF_COVER, FILL_RATE, FORECAST_VS_OUTCOME, PLAN_AGE)
