"""Keeps an account of the rows that reading changes or leaves out."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from data_contracts.faults import Origin
from planner.records import Check


@dataclass(frozen=True)
class Notes:
    """Each note is given a flag for every row, and says nothing if no flag is set."""

    table: str
    origin: Origin
    checks: list[Check]

    def inform(self, check: str, which: pd.Series, message: str) -> None:
        self._add(check, "info", which, message)

    def warn(self, check: str, which: pd.Series, message: str) -> None:
        self._add(check, "warning", which, message)

    def _add(self, check: str, severity: Literal["info", "warning"], which: pd.Series, message: str) -> None:
        if len(index := which.index[which]):
            place = self.origin.place(index)
            self.checks.append(Check(self.table, check, severity, len(index), f"{place}: {message}"))
