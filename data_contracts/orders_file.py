"""Adds orders to a plain CSV file, keeping all that it holds already."""

import codecs
import csv
import io
import os
from pathlib import Path

import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from planner.errors import Refused

_ELSEWHERE = "Give --out FILE to write the new orders to a CSV file, then add them to your own."


def orders_file(workspace: Path, settings: Settings) -> Path:
    file = workspace / "inputs" / "orders.csv"
    others = [
        path for path in file.parent.glob("*") if path.name.lower().startswith("orders.") and path != file
    ]
    if others or "orders" in settings.sources:
        where = others[0] if others else "[sources.orders]"
        raise Refused(
            f"The workspace's orders come from {where}, which epirelief does not write. {_ELSEWHERE}"
        )
    return file


def add_orders(file: Path, orders: pd.DataFrame) -> pd.DataFrame:
    """Adds the orders whose ids the file lacks, and returns them."""
    columns, rows = _read(file)
    new = orders[~orders["order"].isin([row["order"].strip() for row in rows])]
    if new.empty:
        return new
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys([*columns, *new.columns])), lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        [*rows, *({str(name): _cell(value) for name, value in row.items()} for row in new.to_dict("records"))]
    )
    file.parent.mkdir(exist_ok=True)
    partial = file.with_name(f".{file.name}.{os.getpid()}")
    # Without its byte-order mark, Excel would misread a file that it saved.
    marked = file.exists() and file.read_bytes().startswith(codecs.BOM_UTF8)
    partial.write_text(text.getvalue(), "utf-8-sig" if marked else "utf-8", newline="")
    partial.replace(file)
    return new


def _read(file: Path) -> tuple[list[str], list[dict[str, str]]]:
    if not file.exists() or not file.stat().st_size:
        return [], []
    required = {column.name for column in INPUTS["orders"].columns if column.required}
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
    raise Refused(
        f"{file} is not plain UTF-8 CSV of orders under our headers, so it is left alone. {_ELSEWHERE}"
    )


def _cell(value: object) -> str:
    if isinstance(value, str):
        # The space keeps a spreadsheet from running it as a formula, and is dropped when the file is read.
        return f" {value}" if value.startswith(("=", "+", "-", "@")) else value
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{value:.12g}" if isinstance(value, float) and not pd.isna(value) else ""
