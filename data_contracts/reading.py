"""A workspace's inputs as they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from data_contracts.faults import Fault, Origin
from planner.records import Check, Tables


@dataclass(frozen=True)
class Reading:
    tables: Tables
    """Every input table, conformed to its declaration; empty where the workspace has none."""
    checks: Sequence[Check] = ()
    downloads: Mapping[str, bytes] = field(default_factory=dict)
    """The bytes fetched from URLs, by a safe file name."""
    faults: Sequence[Fault] = ()
    """What could not be read. `validate` refuses these together with the faults that it finds."""
    origins: Mapping[str, Origin] = field(default_factory=dict)
    incomplete: frozenset[str] = frozenset()
    """Tables that lack rows or ids because of a fault. Nothing is blamed for not matching them."""

    def origin(self, name: str) -> Origin:
        """Where the table's rows came from. One that came from no file is numbered from 1."""
        if name in self.origins:
            return self.origins[name]
        index = self.tables[name].index
        numbers = range(1, len(index) + 1)
        return Origin(pd.DataFrame({"file": name, "row": numbers, "line": numbers, "header": ""}, index))
