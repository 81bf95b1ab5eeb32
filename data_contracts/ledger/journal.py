"""The ledger's entries, as they were recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data_contracts.tables.entries import ENTRIES


@dataclass(frozen=True)
class Journal:
    entries: pd.DataFrame = field(default_factory=ENTRIES.conform)
    filed: Mapping[str, int] = field(default_factory=dict)
    """By order, the last entry that was copied to the workspace's own file."""

    def live(self, kind: str, day: pd.Timestamp | None = None) -> pd.DataFrame:
        """The rows of a kind that are known on the day, or ever, and not undone by then."""
        rows, undoes = self.entries, self.entries["undoes"].to_numpy(float, na_value=np.nan)
        known = np.ones(len(rows), bool) if day is None else (rows["known_on"] <= day).to_numpy()
        undone = np.isin(rows["entry"].to_numpy(float), undoes[known])
        live: pd.DataFrame = rows[known & (rows["kind"] == kind).to_numpy() & ~undone & np.isnan(undoes)]
        return live
