"""Accounts for the rows that are not read for what they name: unknown areas, other products, totals."""

from collections.abc import Iterator

import pandas as pd

from data_contracts.faults import Origin
from data_contracts.reader.ids import Register, is_total, tidy
from data_contracts.reader.notes import Notes
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.wording import counted, listed, nearest, shown
from planner.records import Check, Tables

_NO_ROWS = pd.DataFrame()


def commonest(names: pd.Series, ids: Register) -> str:
    """The commonest of these spellings, each with its rows and the nearest known one."""
    counts = names.value_counts()
    words = []
    for name, rows in counts.head(5).items():
        text = tidy(str(name))
        # Codes that differ in one digit are neighbours, not misspellings.
        match = None if any(map(str.isdigit, text)) else nearest(text, ids.spellings, 0.75)
        offer = f"; did you mean {shown(match)}?" if match else ""
        words.append(f"{shown(text) if text else 'blank'} ({counted(rows, 'row')}{offer})")
    return listed([*words, *counts.index[5:]])


def unknown_areas(table: str, names: pd.Series, areas: Register, origin: Origin) -> Check:
    """`names` holds the unknown area of each row that is set aside."""
    message = (
        f"{origin.place(names.index)}: set aside for an area that is not in `areas`: "
        f"{commonest(names, areas)}. To use them, add the area or list the spelling in its `aliases`."
    )
    return Check(table, "unknown_areas", "warning" if (names != "").any() else "info", len(names), message)


def planned(rows: pd.DataFrame, table: Table, source: Source, known: Tables, notes: Notes) -> pd.Series:
    """Which rows to keep of a table that is no feed. An unknown id that stays is refused later."""
    keep = pd.Series(True, rows.index)
    for column in table.columns:
        if column.name not in rows or not len(target := known.get(column.refers_to or "", _NO_ROWS)):
            continue
        names = rows[column.name]
        unknown = keep & names.notna() & ~names.isin(target.iloc[:, 0].tolist())
        if not unknown.any():
            continue
        # A pivot table writes "Clinic Total", and leaves the next column empty.
        gap = rows[[c.name for c in table.columns if c.required and c.name in rows]].isna().any(axis=1)
        written = names[unknown].unique()
        total = names.isin([name for name in written if is_total(name) and "total" in name.casefold()])
        total |= gap & names.isin([name for name in written if is_total(name) or is_total(name.split()[-1])])
        notes.inform("remarks_skipped", total & unknown, "left out as totals of other rows.")
        keep &= ~total
        if column.name in source.skip_unknown and (skipped := unknown & ~total).any():
            lacking = commonest(names[skipped], Register.of(target))
            notes.warn("unknown_ids", skipped, f"set aside, since `{column.refers_to}` lacks {lacking}.")
            keep &= ~skipped
    return keep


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
