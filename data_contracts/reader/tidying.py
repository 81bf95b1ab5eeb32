"""What is done to rows once they are read. Each step that changes anything adds a note to `notes`."""

import pandas as pd

from data_contracts.faults import Origin
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.wording import counted
from planner.records import Check

_COUNTS = ("new_", "cumulative_")
_ADDITIVE = (*_COUNTS, "people", "population", "quantity")


def counts_only(
    rows: pd.DataFrame, table: Table, source: Source, origin: Origin, notes: list[Check]
) -> pd.DataFrame:
    """Leaves out days with no count and the empty cells of a wide file. Neither is a zero."""
    counts = [source.values] if source.values else [name for name in table.names if name.startswith(_COUNTS)]
    if not counts or not (blank := rows[counts].isna().all(axis=1)).any():
        return rows
    message = f"{origin.place(rows.index[blank])}: a blank figure is left out, not taken as zero."
    notes.append(Check(table.name, "blank_counts", "info", int(blank.sum()), message))
    return rows[~blank]


def moves_only(rows: pd.DataFrame, origin: Origin, notes: list[Check]) -> pd.DataFrame:
    """Leaves out the diagonal of a matrix of flows."""
    if not (stay := rows["origin"] == rows["destination"]).any():
        return rows
    message = f"{origin.place(rows.index[stay])}: left out, since these people stay within their area."
    notes.append(Check("migration", "moves_within_area", "info", int(stay.sum()), message))
    return rows[~stay]


def fold_duplicates(
    rows: pd.DataFrame, table: Table, source: Source, origin: Origin, notes: list[Check]
) -> pd.DataFrame:
    """Makes one row of those that share a key, if the source says how."""
    if source.duplicates == "refuse":
        return rows
    if source.duplicates == "sum":
        amounts = [name for name in table.names if name.startswith(_ADDITIVE)]
        # Rows that differ in a price or a date have no sum. They stay apart, and are refused.
        alike = [name for name in table.names if name not in amounts]
        sums = rows.groupby(alike, dropna=False)[amounts].transform("sum", min_count=1)
        folded = rows.assign(**{name: sums[name] for name in amounts}).drop_duplicates(alike)
    else:
        folded = rows.drop_duplicates(list(table.key), keep=source.duplicates)
    if len(gone := rows.index.difference(folded.index)):
        fate = "added to" if source.duplicates == "sum" else f"dropped for the {source.duplicates} of"
        message = f"{origin.place(gone)}: {fate} the rows with the same key, as `duplicates` says."
        notes.append(Check(table.name, "duplicates_folded", "info", len(gone), message))
    return folded


def with_days(cases: pd.DataFrame, source: Source, weekly: bool, notes: list[Check]) -> pd.DataFrame:
    """Says how many days each new count covers. Cumulative counts show that by their dates."""
    unsaid = cases["new_cases"].notna() & cases["days"].isna()
    dates = cases.loc[unsaid, "date"].dropna().drop_duplicates().sort_values()
    gaps = dates.diff().dt.days.dropna()
    if not weekly and source.period is None and len(gaps) >= 2 and (gaps % 7 == 0).all() and gaps.min() == 7:
        weekly = True
        message = (
            f"The {counted(len(dates), 'date')} lie whole weeks apart, so each count is read as the week "
            'that ends on its date. Say so in the source with period = "week", or "week_starting" or "day".'
        )
        notes.append(Check("cases", "period_inferred", "warning", int(unsaid.sum()), message))
    elif weekly and len(gaps) and gaps.median() < 7 and cases[unsaid].duplicated("area").any():
        message = "The counts are read as weekly, but their dates lie less than a week apart. Check `period`."
        notes.append(Check("cases", "weeks_overlap", "warning", int(unsaid.sum()), message))
    return cases.assign(days=cases["days"].mask(unsaid, 7.0)) if weekly else cases
