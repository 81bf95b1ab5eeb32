"""Line lists, and other sources in which no row means none."""

import pandas as pd

from data_contracts import limits, measures
from data_contracts.reader.notes import Notes
from data_contracts.table import Table

_LONGEST_SILENCE = pd.Timedelta(days=330)
"""A date that lies further from the others is more likely a slip than the end of so many zeros."""


def dated(rows: pd.DataFrame, undated: pd.Series, notes: Notes) -> pd.DataFrame:
    notes.warn("undated_rows", undated, "set aside for having no date. Fill it in to have them counted.")
    return rows[~undated]


def known_so_far(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A later report replaces an earlier one, so it must also count the patients who were known before."""
    if "reported_on" not in table.key or rows["reported_on"].isna().all():
        return rows
    by_report = rows.sort_values("reported_on", na_position="first")
    sums = by_report.groupby(["date", *measures.series(table)], dropna=False)[measures.counts(table)].cumsum()
    return rows.assign(**{name: sums[name] for name in measures.counts(table)})


def with_zeros(
    rows: pd.DataFrame, withheld: pd.DataFrame, table: Table, areas: pd.Series | None, line_list: bool
) -> pd.DataFrame:
    """Adds a zero for each period with no row, from the file's first date to its last.

    A `withheld` row has no figure, but is no zero. The new rows take the index of the file's first,
    so that messages have a place to name.
    """
    names, counts = measures.series(table), measures.counts(table)
    key = ["date", *names]
    usable = pd.concat([rows, withheld]).dropna(subset=key)
    counted = [name for name in counts if not name.startswith("cumulative_") and rows[name].notna().any()]
    if usable.empty or not counted:
        return rows
    series = (usable[names] if areas is None else areas.dropna().to_frame()).drop_duplicates()
    periods = _periods(rows.reindex(columns=["date", "days"]).dropna(subset="date").drop_duplicates("date"))
    limits.check_shape(len(series) * len(periods))
    # Until its first patient is reported, a day of a line list has none.
    given = usable[usable["reported_on"].isna()] if line_list else usable
    every = periods.merge(series, how="cross").merge(given[key].drop_duplicates(), how="left", indicator=True)
    zeros = every[every["_merge"] == "left_only"].assign(**dict.fromkeys(counted, 0.0))
    return pd.concat([rows, table.conform(zeros).set_axis([usable.index[0]] * len(zeros))])


def _periods(given: pd.DataFrame) -> pd.DataFrame:
    """The periods that the file has, and those of the same kind between them."""
    given = given.sort_values("date")
    dates, days = given["date"], given["days"].fillna(1)
    monthly = (dates.dt.is_month_end & (days == dates.dt.day)).all()
    if not monthly and (days.nunique() > 1 or (dates.diff().dt.days.dropna() % days.iloc[0]).any()):
        return given
    stretches = dates.groupby((dates.diff() > _LONGEST_SILENCE).cumsum()).agg(["min", "max"])
    step = "ME" if monthly else f"{days.iloc[0]:.0f}D"
    every = pd.concat(
        pd.date_range(first, last, freq=step).to_series() for first, last in stretches.to_numpy()
    )
    return pd.DataFrame(
        {"date": every.astype(dates.dtype), "days": every.dt.day if monthly else given["days"].iloc[0]}
    )
