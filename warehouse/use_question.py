"""The ready view that sets forecast use beside what followed."""

from data_contracts.table import Column, Table
from data_contracts.tables.use import DEMAND_FORECASTS
from warehouse.sql import View
from warehouse.stored import VERSION

FORECAST_VS_USE = View(
    Table(
        "forecast_vs_use",
        "Each base version's forecast of use, beside the use that the version in force knows of.",
        (
            VERSION,
            Column("plan_date", "date", "The version's first day."),
            *DEMAND_FORECASTS.columns,
            Column("days_ahead", "integer", "Days from the plan date to the day forecast."),
            Column(
                "used",
                "number",
                "Units used; of a longer report, the mean for a day with stock. "
                "Null until reported, or if there was no stock.",
            ),
        ),
    ),
    """
    WITH reports AS (
        SELECT site, item, date, days, unnest(range(days::BIGINT)) AS back,
            CASE WHEN NOT durable THEN quantity / nullif(days - stockout_days, 0)
                WHEN stockout_days = 0 THEN quantity END AS daily
        FROM current_input_usage JOIN current_input_items USING (item)
    ), outcomes AS (
        SELECT site, item, date - back::INTEGER AS day, first(daily ORDER BY days, back DESC) AS used
        FROM reports GROUP BY 1, 2, 3
    )
    SELECT f.version, p.plan_date, f.site, f.item, f.date,
        f.lower_90, f.lower_50, f.median, f.upper_50, f.upper_90,
        f.date - p.plan_date AS days_ahead, o.used
    FROM demand_forecasts f
    JOIN plans p ON p.version = f.version AND p.scenario = 'base'
    LEFT JOIN outcomes o ON o.site = f.site AND o.item = f.item AND o.day = f.date
    """,
)
