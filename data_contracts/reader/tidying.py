"""What is done to rows once they are read. Each step that changes anything adds a note to `notes`."""

import pandas as pd

from data_contracts.faults import Origin
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.wording import counted
from planner.records import Check

MONTHS_INFERRED = (
    "The dates look like months, so each count is read as the whole month that its date names. "
    'Say so in the source with period = "month", or give the true `period`.'
)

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


def with_days(rows: pd.DataFrame, table: Table, source: Source, notes: list[Check]) -> pd.DataFrame:
    """Says how many days a row covers where only the spacing of the dates shows it.

    Cumulative counts need none, since they show it by their dates.
    """
    counted_anew = rows["new_cases"].notna() if "new_cases" in rows else rows["date"].notna()
    unsaid = counted_anew & rows["days"].isna()
    dates = rows.loc[counted_anew, "date"].dropna().drop_duplicates().sort_values()
    gaps = dates.diff().dt.days.dropna()

    def note(check: str, message: str) -> None:
        notes.append(Check(table.name, check, "warning", int(counted_anew.sum()), message))

    if source.period is None and len(gaps) >= 2 and unsaid.equals(counted_anew):
        if (gaps % 7 == 0).all() and gaps.min() == 7:
            note(
                "period_inferred",
                f"The {counted(len(dates), 'date')} lie whole weeks apart, so each count is read as the week "
                'that ends on its date. Say so in the source with period = "week", '
                'or "week_starting" or "day".',
            )
            return rows.assign(days=rows["days"].mask(unsaid, 7.0))
        if gaps.min() <= 31 and (dates.dt.is_month_start.all() or dates.dt.is_month_end.all()):
            note("period_inferred", MONTHS_INFERRED)
            last = (rows["date"] + pd.offsets.MonthEnd(0)).astype(rows["date"].dtype)
            return rows.assign(
                date=rows["date"].mask(unsaid, last), days=rows["days"].mask(unsaid, last.dt.day)
            )
    series = [name for name in table.key if name not in ("date", "reported_on")]
    weekly = source.period in ("week", "mmwr_week", "week_starting") and (rows["days"] == 7).any()
    if weekly and len(gaps) and gaps.median() < 7 and rows[counted_anew].duplicated(series).any():
        note(
            "weeks_overlap",
            "The counts are read as weekly, but their dates lie less than a week apart. Check `period`.",
        )
    return rows
