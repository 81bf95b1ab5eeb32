"""The ledger's entries, as they were recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from data_contracts.tables.entries import ENTRIES


@dataclass(frozen=True)
class Journal:
    entries: pd.DataFrame = field(default_factory=ENTRIES.conform)
    filed: Mapping[str, int] = field(default_factory=dict)
    """By order, the last entry that was copied to the workspace's own file."""

    def live(self, kind: str, day: pd.Timestamp | None = None) -> pd.DataFrame:
        """The rows of a kind that are known on the day, or ever, and not undone by then."""
        rows = self.entries if day is None else self.entries[self.entries["known_on"] <= day]
        return rows[
            (rows["kind"] == kind) & ~rows["entry"].isin(rows["undoes"].dropna()) & rows["undoes"].isna()
        ]
