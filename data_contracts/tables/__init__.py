"""Every table, by name."""

from data_contracts.table import Table
from data_contracts.tables import forecast, last_mile, logistics, plan, stock, studies, surveillance, use


def _by_name(*parts: tuple[Table, ...]) -> dict[str, Table]:
    return {table.name: table for part in parts for table in part}


INPUTS = _by_name(surveillance.INPUTS, logistics.INPUTS, stock.INPUTS, use.INPUTS, last_mile.INPUTS)
"""What users provide. A table stands after those that it refers to."""

PUBLISHED = _by_name(plan.TABLES, forecast.TABLES, use.TABLES, stock.TABLES, last_mile.TABLES)
"""What each version holds. The warehouse adds a `version` column."""

STUDIES = _by_name(forecast.STUDIES, use.STUDIES, last_mile.STUDIES, studies.STUDIES)
"""Results that belong to no version, such as backtest scores. The warehouse adds a `study` column."""
