"""Tables of what sites use and need."""

from data_contracts.table import Column, Table
from data_contracts.tables.columns import ITEM, quantity, site_column

DEMAND = Table(
    "demand",
    "Known demand. It replaces the forecast for that site and item.",
    (
        Column("date", "date", "The day.", required=True),
        site_column("site", "Who needs it."),
        ITEM,
        quantity("Units needed that day."),
    ),
    key=("date", "site", "item"),
)

URGENCY = Table(
    "urgency",
    "How urgent each item is.",
    (
        Column("item", "text", "The item."),
        Column("urgency", "number", "Its entropy-weighted urgency."),
        Column("coefficient", "number", "e to the power of the urgency: the weight of its shortage."),
    ),
)

INPUTS = (DEMAND,)
TABLES = (URGENCY,)
STUDIES: tuple[Table, ...] = ()
