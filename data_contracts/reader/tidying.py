"""What is done to rows once they are read. Each step that changes anything says so in `notes`."""

import pandas as pd

from data_contracts import measures
from data_contracts.reader.ids import mentions_total
from data_contracts.reader.notes import Notes
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.wording import counted

MONTHS_INFERRED = (
    "the dates look like months, so each count is read as the whole month that its date names. "
    'Say so in the source with period = "month", or give the true `period`.'
)


def counts_only(rows: pd.DataFrame, counts: list[str], notes: Notes) -> pd.DataFrame:
    """Leaves out days with no count and the empty cells of a wide file. Neither is a zero."""
    if not counts:
        return rows
    blank = rows[counts].isna().all(axis=1)
    notes.inform("blank_counts", blank, "a blank figure is left out, not taken as zero.")
    return rows[~blank]


def moves_only(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Leaves out the diagonal of a matrix of flows."""
    stay = rows["origin"] == rows["destination"]
    notes.inform("moves_within_area", stay, "left out, since these people stay within their area.")
    return rows[~stay]


def lots_only(rows: pd.DataFrame, table: Table, notes: Notes) -> pd.DataFrame:
    """Leaves out a row that has Total for its batch, if the lots that it adds up are there too."""
    total = rows["batch"].isin([name for name in rows["batch"].dropna().unique() if mentions_total(name)])
    if not total.any():
        return rows
    count = [c.name for c in table.columns if c.name in table.key and (c.required or c.name == "date")]
    twice = total & (~total).groupby(rows.groupby(count, dropna=False).ngroup()).transform("any")
    notes.warn("total_rows", twice, "left out, since its batch says that it is the total of other lots.")
    return rows[~twice]


def never_negative(rows: pd.DataFrame, table: Table, notes: Notes) -> pd.DataFrame:
    below = rows[measures.amounts(table)] < 0
    notes.warn(
        "negative_as_zero", below.any(axis=1), "a figure below zero is read as 0. Have it counted again."
    )
    return rows.assign(**{name: rows[name].mask(below[name], 0.0) for name in measures.amounts(table)})


def with_days(rows: pd.DataFrame, table: Table, source: Source, notes: Notes) -> pd.DataFrame:
    """Says how many days a row covers where only the spacing of the dates shows it.

    Cumulative counts need none, since they show it by their dates.
    """
    anew = rows[measures.counts(table)[0]].notna()
    dates = rows.loc[anew, "date"].dropna().drop_duplicates().sort_values()
    gaps = dates.diff().dt.days.dropna()
    if (
        source.period is None
        and len(gaps) >= 2
        and rows.loc[anew, "days"].isna().all()
        and not source.lists_cases
    ):
        if (gaps % 7 == 0).all() and gaps.min() == 7:
            message = (
                f"the {counted(len(dates), 'date')} lie whole weeks apart, so each count is read as the week "
                'that ends on its date. Say so in the source with period = "week", '
                'or "week_starting" or "day".'
            )
            notes.warn("period_inferred", anew, message)
            return rows.assign(days=rows["days"].mask(anew, 7.0))
        if gaps.min() <= 31 and (dates.dt.is_month_start.all() or dates.dt.is_month_end.all()):
            notes.warn("period_inferred", anew, MONTHS_INFERRED)
            last = (rows["date"] + pd.offsets.MonthEnd(0)).astype(rows["date"].dtype)
            return rows.assign(date=rows["date"].mask(anew, last), days=rows["days"].mask(anew, last.dt.day))
    weekly = anew & (rows["days"] == 7) & (source.period in ("week", "mmwr_week", "week_starting"))
    if len(gaps) and gaps.median() < 7 and rows[weekly].duplicated(measures.series(table)).any():
        message = "the counts are read as weekly, but their dates lie less than a week apart. Check `period`."
        notes.warn("weeks_overlap", weekly, message)
    return rows
