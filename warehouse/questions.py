"""Ready views that answer the usual questions."""

from data_contracts.table import Column, Table
from data_contracts.tables import PUBLISHED
from warehouse.sql import View
from warehouse.stored import VERSION
from warehouse.use_question import FORECAST_VS_USE


def _declared(table: str, *names: str) -> list[Column]:
    columns = {column.name: column for column in PUBLISHED[table].columns}
    return [columns[name] for name in names]


_UNIT = Column("unit", "text", "What one unit of the item is.")
_SITE_AND_ITEM = (
    VERSION,
    Column("site", "text", "The site."),
    Column("site_name", "text", "Its name, or its id if it has none."),
    Column("item", "text", "The item."),
    _UNIT,
)
_NAMED_BALANCES = """
    current_balances
    LEFT JOIN current_input_sites USING (version, site)
    LEFT JOIN current_input_items USING (version, item)
"""

TODAYS_SHIPMENTS = View(
    Table(
        "todays_shipments",
        "What leaves on the first day of the plan in force.",
        (
            VERSION,
            *_declared("shipments", "departs", "arrives", "origin"),
            Column("origin_name", "text", "The sender's name, or its id if it has none."),
            *_declared("shipments", "destination"),
            Column("destination_name", "text", "The receiver's name, or its id if it has none."),
            *_declared("shipments", "mode", "item", "quantity"),
            _UNIT,
            *_declared("shipments", "order"),
        ),
    ),
    """
    SELECT s.version, s.departs, s.arrives,
        s.origin, coalesce(sender.name, s.origin) AS origin_name,
        s.destination, coalesce(receiver.name, s.destination) AS destination_name,
        s.mode, s.item, s.quantity, i.unit, s."order"
    FROM current_shipments s
    JOIN current_plans p ON p.plan_date = s.departs
    LEFT JOIN current_input_sites sender ON sender.site = s.origin
    LEFT JOIN current_input_sites receiver ON receiver.site = s.destination
    LEFT JOIN current_input_items i ON i.item = s.item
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
        ),
    ),
    f"""
    SELECT version, site, coalesce(any_value(current_input_sites.name), site) AS site_name,
        item, any_value(unit) AS unit,
        arg_min(greatest(opening_stock - coalesce(expired, 0), 0), date) AS stock,
        avg(demand) AS daily_demand,
        CASE WHEN bool_or(durable) THEN NULL ELSE stock / avg(demand) END AS days_of_cover,
        min(date) FILTER (shortage > 1e-6) AS first_shortage
    FROM {_NAMED_BALANCES}
    GROUP BY version, site, item
    HAVING sum(demand) > 0
    ORDER BY days_of_cover, site, item
    """,
)

FILL_RATE = View(
    Table(
        "fill_rate",
        "How much of each site's demand the plan in force meets over its horizon.",
        (
            *_SITE_AND_ITEM,
            Column("demand", "number", "Units needed."),
            *_declared("balances", "served", "shortage"),
            Column("fill_rate", "number", "served ÷ demand."),
        ),
    ),
    f"""
    SELECT version, site, coalesce(any_value(current_input_sites.name), site) AS site_name,
        item, any_value(unit) AS unit,
        sum(demand) AS demand, sum(served) AS served, sum(shortage) AS shortage,
        sum(served) / sum(demand) AS fill_rate
    FROM {_NAMED_BALANCES}
    GROUP BY version, site, item
    HAVING sum(current_balances.demand) > 0
    ORDER BY fill_rate, site, item
    """,
)

FORECAST_VS_OUTCOME = View(
    Table(
        "forecast_vs_outcome",
        "Each base version's forecast of new cases, beside the latest report of what happened.",
        (
            VERSION,
            *_declared("plans", "plan_date"),
            *_declared("forecasts", "model", "area", "date"),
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
            *_declared("plans", "plan_date", "published_at"),
            Column("age_hours", "number", "Hours since it was first published."),
            Column("age_days", "integer", "Days from its plan date to today's date in UTC."),
            *_declared("plans", "notice"),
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

QUESTIONS = (TODAYS_SHIPMENTS, DAYS_OF_COVER, FILL_RATE, FORECAST_VS_OUTCOME, FORECAST_VS_USE, PLAN_AGE)
