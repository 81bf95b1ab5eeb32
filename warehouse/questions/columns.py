"""Columns that several ready views share, each with its SQL."""

from data_contracts.table import Column
from data_contracts.tables import PUBLISHED

UNIT = Column("unit", "text", "What one unit of the item is.")
PLAN_DATE = Column("plan_date", "date", "The first day of the plan in force.")
WEIGHT = Column("weight_kg", "number", "The weight of these units.")

LOWEST_PRICES = "(SELECT item, min(price) AS price FROM current_input_supply GROUP BY item)"


def declared(table: str, *names: str) -> list[Column]:
    columns = {column.name: column for column in PUBLISHED[table].columns}
    return [columns[name] for name in names]


def worth(name: str, what: str) -> Column:
    return Column(name, "number", f"{what}, at the item's lowest price in `supply`. Null without one.")


def whereabouts(prefix: str = "", whose: str = "site") -> list[Column]:
    return [
        Column(f"{prefix}area", "text", f"The {whose}'s area."),
        Column(f"{prefix}lat", "number", "Its latitude."),
        Column(f"{prefix}lon", "number", "Its longitude."),
    ]


def whereabouts_of(sites: str, prefix: str = "") -> str:
    return ", ".join(f"{sites}.{name} AS {prefix}{name}" for name in ("area", "lat", "lon"))
