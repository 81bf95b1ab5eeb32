"""What the plan for a date may see."""

import datetime as dt

import pandas as pd

from data_contracts.as_of import stock, surveillance, use
from data_contracts.counts import observed
from data_contracts.freshness import revisions, warnings_as_of
from data_contracts.tables import INPUTS
from planner.records import Tables

__all__ = ["as_of", "observed", "revisions", "warnings_as_of"]

_IN_USERS_ORDER = ("areas", "items", "sites", "vehicles")


def as_of(tables: Tables, date: dt.date) -> Tables:
    """Every table as it was known on the morning of `date`. Equal knowledge gives equal frames."""
    day = pd.Timestamp(date)
    known = {
        **tables,
        **surveillance.known(tables, day),
        **stock.known(tables, day),
        **use.known(tables, day),
    }
    return {name: _in_order(name, rows).reset_index(drop=True) for name, rows in known.items()}


def _in_order(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    if name in (*_IN_USERS_ORDER, "cases") or len(rows) < 2:
        return rows
    key = INPUTS[name].key
    return rows.sort_values(
        [*key, *(column for column in INPUTS[name].names if column not in key)], na_position="first"
    )
