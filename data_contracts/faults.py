"""Faults in users' files, and where each row came from so that a fault can be pointed at."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from data_contracts.wording import counted, listed, shown
from planner.errors import Refused

_SPELLED_OUT = 5


@dataclass(frozen=True)
class Fault:
    place: str
    """The file, with the rows and the column where there are any."""
    problem: str
    """What is wrong and how to mend it."""


@dataclass(frozen=True)
class Origin:
    """Where a table's rows stand in the user's files."""

    rows: pd.DataFrame
    """With the table's index: `file`, the `row` in a spreadsheet, the `line` in an editor, and the
    `header` above the cell if the file is wide."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each of our columns."""
    unread: Mapping[str, pd.Index] = field(default_factory=dict)
    """For each column, the rows that are blank only because of a fault that is already reported."""

    def place(self, index: pd.Index, column: str | None = None) -> str:
        """As in `inputs/stock.csv, rows 3 and 7, column "quantity"`."""
        rows = self.rows.loc[index]
        files = [f"{file}, {_numbers(part)}" for file, part in rows.groupby("file", sort=False)]
        if column is None:
            return listed(files, 3)
        header = self.headers.get(column) or rows["header"].iloc[0] or column
        return f"{listed(files, 3)}, column {shown(header)}"

    def faults(self, values: pd.Series, column: str | None, explain: Callable[[Any], str]) -> list[Fault]:
        """One fault for each of the first few distinct values at fault, and one for all the rest."""
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        faults = [
            Fault(self.place(values.index[codes == code], column), explain(value))
            for code, value in enumerate(distinct[:_SPELLED_OUT])
        ]
        if len(rest := values.index[codes >= _SPELLED_OUT]):
            faults.append(Fault(self.place(rest, column), "The same fault, with other values."))
        return faults


def refusal(what: str, faults: Sequence[Fault]) -> Refused:
    lines = [f"{fault.place}: {fault.problem}" for fault in dict.fromkeys(faults)]
    return Refused("\n- ".join([f"The {what} have {counted(len(lines), 'fault')}:", *lines]), lines)


def _numbers(rows: pd.DataFrame) -> str:
    rows = rows.drop_duplicates("row")
    plural = "s" if len(rows) > 1 else ""
    numbers = f"row{plural} {listed(rows['row'].tolist())}"
    # A line break inside a cell makes an editor count differently from a spreadsheet.
    if (rows["row"] != rows["line"]).head().any():
        numbers += f" (line{plural} {listed(rows['line'].tolist())})"
    return numbers
