"""Which of a table's columns hold figures that can be added up, and which name what they are figures of."""

from data_contracts.table import Table

_ADDITIVE = ("new_", "cumulative_", "people", "population", "quantity", "patients")


def amounts(table: Table) -> list[str]:
    """The columns that have a sum. A price or a rate has none."""
    return [name for name in table.names if name.startswith(_ADDITIVE)]


def counts(table: Table) -> list[str]:
    """The amounts that are reported day by day, the main one first. In these a blank is no fault."""
    return amounts(table) if "reported_on" in table.names else []


def series(table: Table) -> list[str]:
    """The key without its dates, such as site and item."""
    return [column.name for column in table.columns if column.name in table.key and column.kind != "date"]
