"""DataFrames in place of a workspace's files. They meet the same reader and the same checks."""

import pandas as pd

from data_contracts.faults import Fault
from data_contracts.reader.formats import read_parquet
from data_contracts.reader.grid import Grid, HeaderScore
from data_contracts.source import Source
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, shown, suggestion
from planner.errors import Refused
from planner.records import Check, Tables

_PLAIN = ("string", "floating", "integer", "mixed-integer-float", "boolean", "date", "datetime64", "empty")


class FrameInbox:
    """Reads each DataFrame as a Parquet file, which keeps its numbers and dates as they are."""

    def __init__(self, frames: Tables) -> None:
        self.downloads: dict[str, bytes] = {}
        self._frames = frames

    def find(self, table: str, source: Source) -> list[str]:
        if source.path is not None:
            raise Refused("A `path` needs a workspace folder. Read the file into a DataFrame instead.")
        return [f"DataFrame {shown(table)}"] if table in self._frames else []

    def read(self, table: str, file: str, source: Source, score: HeaderScore) -> Grid:
        frame = self._frames[table]
        if not isinstance(frame, pd.DataFrame):
            raise Refused(f"This is a {type(frame).__name__}. Give a pandas DataFrame.")
        if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
            frame = frame.reset_index(named)
        frame = frame.rename(columns=str).reset_index(drop=True)
        if len(twice := frame.columns[frame.columns.duplicated()]):
            raise Refused(f"It has two columns named {shown(twice[0])}. Keep one.")
        mixed = [name for name in frame.columns if pd.api.types.infer_dtype(frame[name]) not in _PLAIN]
        texts = {name: frame[name].astype(object).map(str, na_action="ignore") for name in mixed}
        return read_parquet(frame.assign(**texts).to_parquet(index=False))

    def strays(self) -> tuple[dict[str, Fault], list[Check]]:
        remedy = f" The tables are {listed(list(INPUTS), len(INPUTS))}."
        return {
            name: Fault(
                f"DataFrame {shown(name)}", f"There is no such table.{suggestion(name, INPUTS) or remedy}"
            )
            for name in map(str, self._frames)
            if name not in INPUTS
        }, []
