"""Keeps a copy of orders in a plain CSV file, beside all else that it holds."""

import codecs
import csv
import io
import os
from pathlib import Path

import pandas as pd

from data_contracts.reader.files import FolderInbox
from data_contracts.settings import Settings
from data_contracts.source import Source
from data_contracts.table import Table
from data_contracts.tables import INPUTS
from planner.errors import Refused
from planner.inventory.orders import MOVING
from planner.rows import rows_of

_RELEASED = INPUTS["orders"].names[: INPUTS["orders"].names.index("note") + 1]
"""The columns that are written even if blank, since programs that read the file may expect them."""

Cells = dict[str, str]


def own_file(workspace: Path, settings: Settings, table: str) -> Path:
    file = workspace / "inputs" / f"{table}.csv"
    source = settings.sources.get(table, Source())
    if source.model_dump(exclude={"ignore"}) != Source().model_dump(exclude={"ignore"}):
        raise Refused(f"Your own {table.replace('_', ' ')} come from [sources.{table}], which is left alone.")
    inbox = FolderInbox(workspace)
    found = inbox.find(table, source) or inbox.books_with_sheet(table)
    if others := [name for name in found if workspace / name != file]:
        raise Refused(f"Your own {table.replace('_', ' ')} are in {others[0]}, which is left alone.")
    return file


def require_writable(file: Path) -> None:
    _read(file, INPUTS["orders"])
    if not os.access(file.parent, os.W_OK) and not (
        os.access(file.parent.parent, os.W_OK) and not file.parent.exists()
    ):
        raise Refused(f"{file} cannot be written. Choose a folder that exists and that you may write to.")


def put_orders(file: Path, table: Table, orders: pd.DataFrame, only_moving: bool = False) -> None:
    """Adds the orders, in place of any rows with their ids. With `only_moving`, no rejection is added."""
    columns, rows = _read(file, table)
    old = {row["order"].strip(): row for row in rows}
    if only_moving:
        orders = orders[orders["status"].isin(MOVING) | orders["order"].isin(old)]
    written = [name for name in table.names if name in (*_RELEASED, *columns) or orders[name].notna().any()]
    written = [name for name in written if name != "uncounted"]
    new = [
        {**old.get(row["order"], {}), **{name: _cell(row[name]) for name in written}}
        for row in rows_of(orders)
    ]
    replaced = set(orders["order"])
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys([*columns, *written])), lineterminator="\n")
    writer.writeheader()
    writer.writerows([*(row for row in rows if row["order"].strip() not in replaced), *new])
    file.parent.mkdir(exist_ok=True)
    partial = file.with_name(f".{file.name}.{os.getpid()}")
    # Without its byte-order mark, Excel would misread a file that it saved.
    marked = file.exists() and file.read_bytes().startswith(codecs.BOM_UTF8)
    with partial.open("w", encoding="utf-8-sig" if marked else "utf-8", newline="") as stream:
        stream.write(text.getvalue())
        stream.flush()
        os.fsync(stream.fileno())
    partial.replace(file)


def _read(file: Path, table: Table) -> tuple[list[str], list[Cells]]:
    if not file.exists() or not file.stat().st_size:
        return [], []
    required = {column.name for column in table.columns if column.required}
    try:
        reader = csv.DictReader(io.StringIO(file.read_bytes().decode("utf-8-sig"), newline=""), restval="")
        columns, rows = list(reader.fieldnames or ()), list(reader)
        # Rows added under a total or a footnote would turn it into a faulty order.
        filled = [row for row in rows if any(row.values())]
        plain = all(None not in row and all(row.get(name) for name in required) for row in filled)
        if plain and required <= set(columns) and len(set(columns)) == len(columns):
            return columns, rows
    except (UnicodeDecodeError, csv.Error):
        pass
    raise Refused(f"{file} is not plain UTF-8 CSV of orders under our headers, so it is left alone.")


def _cell(value: object) -> str:
    if isinstance(value, str):
        # The space keeps a spreadsheet from running it as a formula, and is dropped when the file is read.
        return f" {value}" if value.startswith(("=", "+", "-", "@")) else value
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{value:.12g}" if isinstance(value, float) and not pd.isna(value) else ""
