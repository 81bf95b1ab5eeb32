"""What makes two runs the same run."""

import datetime as dt
import hashlib
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.settings import Settings
from data_contracts.table import Table
from data_contracts.tables import INPUTS
from planner import __version__
from planner.records import Tables

OPERATIONAL = frozenset({"sources", "schedule", "scenarios", "compute", "notify"})
"""Sections of the settings that cannot change a plan."""


def identify(
    date: dt.date, settings: Settings, inputs: Tables, scenario: str, anchor: str | None
) -> tuple[str, str]:
    """The version id and input hash of the plan for `date` from these as-of rows."""
    input_hash = digest({name: digest_rows(INPUTS[name], rows) for name, rows in inputs.items() if len(rows)})
    decisive = decisive_settings(settings)
    del decisive["plan"]["date"]
    identity = digest([date.isoformat(), decisive, input_hash, scenario, anchor, __version__])
    return f"{date:%Y%m%d}-{identity[:10]}", input_hash


def decisive_settings(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(mode="json", exclude=set(OPERATIONAL))


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def digest_rows(table: Table, rows: pd.DataFrame) -> str:
    """A digest of the rows, whatever their order."""
    hashes = np.sort(hash_each_row(table, rows).to_numpy()).astype("<u8")
    return digest([table.names, hashlib.sha256(hashes.tobytes()).hexdigest()])


def hash_each_row(table: Table, rows: pd.DataFrame) -> "pd.Series[int]":
    frame = table.conform(rows)
    for column in table.columns:
        if column.kind == "number":  # Hashing sees bits, and zero and NaN each have several patterns.
            values = frame[column.name].to_numpy()
            if (plain := np.where(np.isnan(values), np.nan, values + 0.0)).tobytes() != values.tobytes():
                frame[column.name] = plain
    return pd.util.hash_pandas_object(frame, index=False)


def study_id(kind: str, inputs: Tables, settings: Sequence[Settings], options: Sequence[str]) -> str:
    """The same study of the same inputs has the same id, and so is stored once."""
    rows = {name: digest_rows(INPUTS[name], table) for name, table in inputs.items()}
    return f"{kind}-{digest([rows, list(map(decisive_settings, settings)), options, __version__])[:10]}"
