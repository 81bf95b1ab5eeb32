"""Makes one row of those that share a key, as the source's `duplicates` says."""

import pandas as pd

from data_contracts import measures
from data_contracts.reader.ids import fold, loose, mentions_total
from data_contracts.reader.notes import Notes
from data_contracts.table import Table
from data_contracts.wording import listed, shown


def added_up(rows: pd.DataFrame, table: Table, labels: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """`labels` are the file's columns that are not read, such as an age group."""
    amounts = measures.amounts(table)
    # Rows that differ in a price or a date have no sum. They stay apart, and are refused.
    group = rows.groupby([name for name in table.names if name not in amounts], dropna=False).ngroup()
    rows = _without_double_counts(rows, rows[amounts].abs().sum(axis=1), group, labels, notes)
    group = group[rows.index]
    figures = rows[amounts].notna().any(axis=1)
    notes.warn(
        "sum_with_blanks",
        ~figures & figures.groupby(rows.groupby(list(table.key), dropna=False).ngroup()).transform("any"),
        "a blank figure is added to others as if it were zero, so their sum may be too low.",
    )
    sums = rows[amounts].groupby(group).transform("sum", min_count=1)
    again = group.duplicated()
    notes.inform("duplicates_folded", again, "added to the rows with the same key, as the source says.")
    return rows.assign(**{name: sums[name] for name in amounts})[~again]


def one_kept(
    rows: pd.DataFrame, table: Table, moments: pd.DataFrame, last: bool, notes: Notes
) -> pd.DataFrame:
    """First or last by the time of day in `moments`, and only failing that by the place in the file."""
    ordered = rows.loc[moments.sort_values([*moments], kind="stable").index] if moments.shape[1] else rows
    ordered = ordered[::-1] if last else ordered
    # A feed that lists an order again as it moves on changes its status and dates, but not its batches.
    progress = ("status", "departs", "arrives") if "order" in table.key else ()
    key, which = [name for name in table.key if name not in progress], "last" if last else "first"
    dropped = ordered.duplicated(key)
    timeless = pd.concat([ordered[key], moments.add_prefix("moment of ")], axis=1).duplicated()
    lost = (timeless & ~ordered.duplicated()).sort_index()
    notes.warn(
        "differing_rows_dropped",
        lost,
        f"dropped for the {which} row in the file with the same key, though the figures differ and no time "
        "of day shows which is the later. See whether they are different lots or parts of a total.",
    )
    dropped = dropped.sort_index()
    notes.inform(
        "duplicates_folded",
        dropped & ~lost,
        f"dropped for the {which} row with the same key, as the source says.",
    )
    return rows[~dropped]


def note_joined_ids(rows: pd.DataFrame, table: Table, cells: pd.DataFrame, notes: Notes) -> None:
    """Codes such as 01 and 001 are taken for one id. Side by side on one day, they may well be two."""
    group = rows.groupby(list(table.key), dropna=False).ngroup()
    for name in (
        c.name for c in table.columns if c.kind == "text" and c.name in table.key and c.name in cells
    ):
        written = cells[name]
        folded, loosened = (written.map({c: spell(c) for c in written.unique()}) for spell in (fold, loose))
        if folded.nunique() > loosened.nunique():
            joined = folded.groupby([group, loosened]).transform("nunique") > 1
            spellings = listed([shown(cell) for cell in written[joined].unique()])
            notes.warn(
                "spellings_joined",
                joined,
                f"{spellings} were taken for one {name}. If they differ, list each.",
            )


def _without_double_counts(
    rows: pd.DataFrame, size: pd.Series, group: pd.Series, labels: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    """A total stands for its parts, unless they come to more. It may hold cases that no part does."""
    kept = pd.Series(True, rows.index)
    for header, label in labels.items():
        total = label.isin([cell for cell in label.unique() if mentions_total(cell)]) & kept
        part = kept & ~total
        both = total.groupby(group).transform("any") & part.groupby(group).transform("any")
        if both.any():
            whole = (size * total).groupby(group).transform("sum") >= (size * part).groupby(group).transform(
                "sum"
            )
            kept &= ~both | (total == whole)
            word = shown(label[total & both].iloc[0])
            notes.warn(
                "total_rows",
                total & both,
                f"{word} under {shown(header)} is a total of other rows, so only the larger of the total "
                "and their sum is counted. "
                f"To read the totals alone, give where = {{ {shown(header)} = {word} }}.",
            )
    size, group = size[kept], group[kept]
    rest = size.groupby(group).transform("sum") - size
    telling = (size > 0).groupby(group).transform("sum") >= 3
    like_total = telling & ((size - rest).abs() < 1e-9)
    if group[like_total].nunique() >= max(0.9 * group[telling].nunique(), 1):
        notes.warn(
            "total_rows",
            like_total,
            "equal to the sum of the other rows with the same key, and added to them. "
            "If that counts a total twice, leave it out with `where`.",
        )
    return rows[kept]
