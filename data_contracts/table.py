"""How a table is declared. One declaration yields its types, checks, comments and reference page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.extensions import ExtensionArray
from pandas.api.types import pandas_dtype

Kind = Literal["text", "number", "integer", "flag", "date", "timestamp"]
Rows: TypeAlias = "pd.DataFrame | pa.Table | Sequence[Mapping[str, Any]]"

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
        return self.typed([None])

    def typed(self, values: "pd.Series[Any] | pa.ChunkedArray | list[Any]") -> ExtensionArray:
        """The values in this column's type, with blanks at its default."""
        dtype, default = _PANDAS[self.kind], self.default
        cells: Any
        if isinstance(values, list):
            cells = pd.array(
                values if default is None else [default if pd.isna(v) else v for v in values], dtype
            )
        elif isinstance(values, pd.Series):
            if default is not None and values.hasnans:
                values = values.where(values.notna(), default)
            cells = (values if values.dtype == dtype else values.astype(dtype)).array
        else:
            values = values if default is None else values.fill_null(default)
            plain = isinstance(dtype, np.dtype)
            cells = (
                pd.array(values.to_numpy().astype(dtype), dtype) if plain else dtype.__from_arrow__(values)
            )
        return cast(ExtensionArray, cells)


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    """Columns that no two rows share."""

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, _ARROW[column.kind]) for column in self.columns])

    def conform(self, rows: Rows = ()) -> pd.DataFrame:
        """The rows with exactly the declared columns and types, and blanks at their defaults."""
        if isinstance(rows, pd.DataFrame):
            if self._conforms(rows):
                return rows.copy(deep=False)
            if len(rows):
                given = set(rows.columns.tolist()).intersection(self.names)
                return self._typed({name: rows[name] for name in given}, rows.index)
        elif isinstance(rows, pa.Table):
            return self._typed(
                dict(zip(rows.column_names, rows.columns, strict=True)), pd.RangeIndex(len(rows))
            )
        elif listed := list(rows):
            given = set().union(*listed).intersection(self.names)
            columns = {name: [row.get(name) for row in listed] for name in given}
            return self._typed(columns, pd.RangeIndex(len(listed)))
        return self._empty.copy(deep=False)

    def stack(self, *parts: Rows) -> pd.DataFrame:
        """The parts conformed, one after another, and numbered from 0."""
        frames = [self.conform(part) for part in parts if len(part)]
        if len(frames) > 1:
            return pd.concat(frames, ignore_index=True)
        return frames[0].reset_index(drop=True) if frames else self.conform()

    @cached_property
    def _empty(self) -> pd.DataFrame:
        return self._typed({}, pd.RangeIndex(0))

    def _conforms(self, frame: pd.DataFrame) -> bool:
        return (
            frame.columns.tolist() == self.names
            and frame.columns.name is None
            and frame.dtypes.tolist() == [_PANDAS[column.kind] for column in self.columns]
            and not any(
                frame[column.name].hasnans
                for column in self.columns
                if len(frame) and column.default is not None and column.kind != "flag"
            )
        )

    def _typed(self, given: Mapping[str, Any], index: pd.Index) -> pd.DataFrame:
        everywhere = np.zeros(len(index), int)
        typed = {
            column.name: column.typed(given[column.name])
            if column.name in given
            else column.blank.take(everywhere)
            for column in self.columns
        }
        return pd.DataFrame(typed, index=index)
