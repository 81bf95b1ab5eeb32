"""How a table is declared. One declaration yields its types, checks, comments and reference page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray
from pandas.api.types import pandas_dtype

Kind = Literal["text", "number", "integer", "flag", "date", "timestamp"]

_PANDAS: dict[Kind, Any] = {
    "text": pandas_dtype("str"),
    "number": pandas_dtype("float64"),
    "integer": pandas_dtype("Int64"),
    "flag": pandas_dtype("bool"),
    "date": pandas_dtype("datetime64[s]"),
    "timestamp": pandas_dtype("datetime64[us, UTC]"),
}
_ARROW = {
    "text": pa.string(),
    "number": pa.float64(),
    "integer": pa.int64(),
    "flag": pa.bool_(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us", "UTC"),
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    doc: str
    required: bool = False
    default: float | bool | None = None
    """What a blank means. Every flag has one."""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    whole: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str | None = None
    """The table whose first column lists the values allowed here."""

    @cached_property
    def blank(self) -> ExtensionArray:
        """One cell that was left blank."""
        cell: ExtensionArray = pd.Series(self.default, range(1), _PANDAS[self.kind]).array
        return cell


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    """Columns that no two rows share."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, _ARROW[column.kind]) for column in self.columns])

    def conform(self, rows: pd.DataFrame | Sequence[Mapping[str, Any]] = ()) -> pd.DataFrame:
        """The rows with exactly the declared columns and types, and blanks at their defaults."""
        if not isinstance(rows, pd.DataFrame):
            rows = list(rows)
            if not rows:
                return self._empty.copy(deep=False)
            rows = pd.DataFrame(rows)
        return rows.copy(deep=False) if self._conforms(rows) else self._typed(rows)

    @cached_property
    def _empty(self) -> pd.DataFrame:
        return self._typed(pd.DataFrame([]))

    def _conforms(self, frame: pd.DataFrame) -> bool:
        return (
            frame.columns.identical(self._empty.columns)
            and frame.dtypes.tolist() == [_PANDAS[column.kind] for column in self.columns]
            and not any(
                frame[column.name].hasnans
                for column in self.columns
                if column.default is not None and column.kind != "flag"
            )
        )

    def _typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        typed, given, everywhere = {}, dict(frame.items()), np.zeros(len(frame), int)
        for column in self.columns:
            dtype = _PANDAS[column.kind]
            if (values := given.get(column.name)) is None:
                typed[column.name] = column.blank.take(everywhere)
                continue
            if column.default is not None and values.hasnans:
                values = values.where(values.notna(), column.default)
            typed[column.name] = (values if values.dtype == dtype else values.astype(dtype)).array
        return pd.DataFrame(typed, index=frame.index)
