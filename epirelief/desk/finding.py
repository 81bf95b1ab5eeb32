"""Searching a long list, and showing it a page at a time."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from epirelief.desk.plan import OpenPlan

_PAGE = 60


@dataclass(frozen=True)
class Leaf:
    """One page of a list."""

    rows: pd.DataFrame
    number: int
    last: int
    total: int

    @classmethod
    def of(cls, rows: pd.DataFrame, number: int | None) -> "Leaf":
        last = max(1, -(-len(rows) // _PAGE))
        number = min(number or 1, last)
        return cls(rows.iloc[(number - 1) * _PAGE : number * _PAGE], number, last, len(rows))


def matching(rows: pd.DataFrame, query: str, columns: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """The rows that hold every word, in the columns' ids or their names, whatever the case and accents."""
    for word in _plain(query).split():
        found = pd.Series(False, rows.index)
        for column, names in columns.items():
            ids = rows[column].dropna().unique()
            found |= rows[column].isin([one for one in ids if word in _plain(f"{one} {names.get(one, '')}")])
        rows = rows[found]
    return rows


def matching_lines(rows: pd.DataFrame, query: str, plan: OpenPlan, *more: str) -> pd.DataFrame:
    """An order is found by its whole id, as a part of one would be found in many. `more` are columns."""
    if (named := rows["order"] == query).any():
        return rows[named]
    items = {item: plan.goods.name(item) for item in rows["item"].unique()}
    columns = {"origin": plan.sites, "destination": plan.sites, "item": items}
    return matching(rows, query, columns | {column: {} for column in more})


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
