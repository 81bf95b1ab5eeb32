"""The user's tables that an entry is judged by. A desk makes many entries, so the last reading is kept."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from data_contracts.faults import Fault
from data_contracts.reader.files import FolderInbox
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.source import Source
from data_contracts.validation.expectations import Suites
from data_contracts.workspace import read_inputs
from warehouse import Warehouse

_TABLES = ("areas", "sites", "items", "lanes", "supply", "stock", "orders", "purchase_orders")
_last: tuple[object, Reading] | None = None


def read_records(workspace: Path, settings: Settings) -> Reading:
    """Files are read again when their bytes or the settings change, and a server is asked every time."""
    global _last
    sources = {name: settings.sources.get(name, Source()) for name in _TABLES}
    files = FolderInbox(workspace).fingerprint(sources)
    if _last and _last[0] == (settings, files):
        reading = _last[1]
    else:
        reading = read_inputs(workspace, settings, _TABLES)
        # A file that was saved during the reading may have been read either way.
        if files is not None and files == FolderInbox(workspace).fingerprint(sources):
            _last = (settings, files), reading
    return replace(reading, tables={name: rows.copy(deep=False) for name, rows in reading.tables.items()})


def new_faults(reading: Reading, warehouse: Warehouse) -> Iterator[Fault]:
    """What the last run found sound is not checked again, which spares loading Great Expectations."""
    return Suites(reading, warehouse.passed()).faults()
