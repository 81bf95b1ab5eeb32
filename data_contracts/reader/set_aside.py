"""Accounts for the case and migration rows whose area is blank or unknown."""

from collections.abc import Iterator

import pandas as pd

from data_contracts.faults import Origin
from data_contracts.reader.ids import Register, tidy
from data_contracts.wording import counted, listed, nearest, shown
from planner.records import Check


def unknown_areas(names: pd.Series, areas: Register) -> str:
    """The commonest of these spellings, each with its rows and the nearest known one."""
    counts = names.value_counts()
    words = []
    for name, rows in counts.head(5).items():
        text = tidy(str(name))
        # Codes that differ in one digit are neighbours, not misspellings.
        match = None if any(map(str.isdigit, text)) else nearest(text, areas.spellings, 0.75)
        offer = f"; did you mean {shown(match)}?" if match else ""
        words.append(f"{shown(text) if text else 'blank'} ({counted(rows, 'row')}{offer})")
    return listed([*words, *counts.index[5:]])


def set_aside(table: str, names: pd.Series, areas: Register, origin: Origin) -> Check:
    """`names` holds the unknown area of each row that is set aside."""
    message = (
        f"{origin.place(names.index)}: set aside for an area that is not in `areas`: "
        f"{unknown_areas(names, areas)}. To use them, add the area or list the spelling in its `aliases`."
    )
    return Check(table, "unknown_areas", "warning" if (names != "").any() else "info", len(names), message)


def odd_days(table: str, dates: pd.Series, known: pd.Series, by_id: pd.Series) -> Iterator[Check]:
    """Warns of days whose areas are written unlike the rest, as when a publisher swaps two columns."""
    days = pd.DataFrame({"known": known, "by_id": by_id & known, "rows": 1}).groupby(dates).sum()
    lost = days[days["known"] == 0]
    if len(lost):
        message = (
            f"No row of {listed(lost.index.tolist(), 10)} has a known area, so nothing is read for "
            f"{counted(len(lost), 'day')}. See whether the file's columns or codes change there."
        )
        yield Check(table, "days_set_aside", "warning", int(lost["rows"].sum()), message)
    days = days[days["known"] > 0]
    mostly_ids = days["by_id"] * 2 > days["known"]
    usual = bool(mostly_ids.mean() >= 0.5)
    if len(odd := days[mostly_ids != usual]):
        here, elsewhere = ("name", "id") if usual else ("id", "name")
        message = (
            f"On {listed(odd.index.tolist(), 10)} areas are given by {here}, on other days by {elsewhere}. "
            "They were matched, but see whether other columns change places there too."
        )
        yield Check(table, "area_spelling_changes", "warning", int(odd["known"].sum()), message)
