"""The source settings that a refusal offers. None is offered where following it would lose data."""

from collections.abc import Sequence

import pandas as pd

from data_contracts import measures
from data_contracts.table import Column, Table
from data_contracts.wording import listed, shown, suggestion


def for_negative(table: Table, column: Column, value: float) -> str:
    """Stock systems let a balance fall below zero. In an order or in use it would be a return."""
    if (table.name, column.name) != ("stock", "quantity") or value >= 0:
        return ""
    return ' To read it as 0, with a warning, give [sources.stock] negative = "zero".'


def for_their_word(table: Table, column: Column, value: str) -> str:
    example = f'map = {{ {column.name} = {{ {shown(value)} = "…" }} }}'
    return f"Or say under [sources.{table.name}] which it means: {example}."


def for_unknown(table: Table, column: Column, value: str, ids: Sequence[str]) -> str:
    """A row is not set aside for what looks like a slip of the pen."""
    if offer := suggestion(value, ids):
        return f"{offer} Correct it, or add it there."
    if not measures.amounts(table) or column.name not in ("item", "site"):
        return " Correct it, or add it there."
    return (
        f" Correct it, or add it there. If the plan does not cover it, give [sources.{table.name}] "
        f'skip_unknown = ["{column.name}"] to set such rows aside, with a warning.'
    )


def for_duplicates(table: Table, rows: pd.DataFrame) -> str:
    """`rows` are all that share their key with another."""
    amounts, source = measures.amounts(table), f"[sources.{table.name}]"
    groups = rows.groupby(list(table.key), dropna=False)
    differing = [
        name
        for name in table.names
        if name not in table.key and (groups[name].nunique(dropna=False) > 1).any()
    ]
    if others := [f"`{name}`" for name in differing if name not in amounts]:
        return f"They differ in {listed(others)}. Make them one row, or keep one kind with `where`."
    if not amounts:
        return "They say the same. Remove all but one."
    lots = " If they are lots, give each its own `expires` or `batch`." if "expires" in table.key else ""
    snapshots = any(name.startswith("cumulative_") for name in differing)
    return (
        f'If they are parts of one total, give {source} duplicates = "sum". '
        f"If they count different things, keep one kind with `where`.{lots}"
        + (' If each is the whole total at its time of day, give duplicates = "last".' if snapshots else "")
        + ("" if differing else " If one only repeats another, remove it.")
    )
