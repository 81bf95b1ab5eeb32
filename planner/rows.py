"""Tables as plain rows. Each call of pandas takes about a millisecond, however few rows there are."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd


def rows_of(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """What `to_dict("records")` gives, in a third of the time."""
    if not len(table):
        return []
    names, blank = table.columns.tolist(), pd.NA
    return [
        {name: None if cell is blank else cell for name, cell in zip(names, row, strict=True)}
        for row in table.to_numpy(object).tolist()
    ]


def labelled_rows(table: pd.DataFrame) -> Iterator[tuple[Any, dict[Any, Any]]]:
    """Each row after its label in the index."""
    return zip(table.index.tolist(), rows_of(table), strict=True)


def cells_of(table: pd.DataFrame, *columns: str) -> list[tuple[Any, ...]]:
    """Each row's cells in these columns."""
    return list(zip(*(table[column].tolist() for column in columns), strict=True)) if len(table) else []


def totals_of(table: pd.DataFrame, *by: str) -> dict[Any, float]:
    """The sum of `quantity` for each combination of cells in these columns."""
    totals: dict[Any, float] = defaultdict(float)
    for *key, quantity in cells_of(table, *by, "quantity"):
        totals[tuple(key)] += quantity
    return dict(totals)
