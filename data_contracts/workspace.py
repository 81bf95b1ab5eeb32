"""A workspace's settings and inputs."""

from collections.abc import Collection, Mapping
from pathlib import Path

import pandas as pd

from data_contracts.presets.rows import preset_checks, with_preset
from data_contracts.reader.files import FolderInbox
from data_contracts.reader.frames import FrameInbox
from data_contracts.reader.remote.address import Unreachable
from data_contracts.reader.rows import TableReader
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.settings_file import SETTINGS_FILE, load_settings
from data_contracts.source import Source
from data_contracts.tables import INPUTS
from planner.records import Tables

__all__ = ["SETTINGS_FILE", "Unreachable", "load_settings", "read_inputs"]


def read_inputs(
    workspace: Path | Tables,
    settings: Settings,
    only: Collection[str] = INPUTS,
    stand_ins: Mapping[Path, Path] | None = None,
) -> Reading:
    """Every input table, with the faults met on the way; `validate` refuses those.

    Tables that are not in `only` are left unread and empty.
    Raises `Unreachable` if a URL fails in a way that trying again later may cure.
    """
    inbox = FolderInbox(workspace, stand_ins) if isinstance(workspace, Path) else FrameInbox(workspace)
    tables: dict[str, pd.DataFrame] = {}
    readers: dict[str, TableReader] = {}
    # Tables are declared after those that they refer to, so ids are known by the time they are used.
    for name, table in INPUTS.items():
        sound = {other: rows for other, rows in tables.items() if not readers[other].incomplete}
        readers[name] = TableReader(table, settings.sources.get(name, Source()), sound)
        tables[name] = readers[name].read(inbox) if name in only else table.conform()
        if name in only:
            tables[name], readers[name].origin = with_preset(name, tables, readers[name].origin, settings)
    misnamed, unused = inbox.strays() if only is INPUTS else ({}, [])
    return Reading(
        tables,
        checks=[
            *unused,
            *(check for reader in readers.values() for check in reader.checks),
            *preset_checks(tables, settings),
        ],
        downloads=inbox.downloads,
        faults=[*misnamed.values(), *(fault for reader in readers.values() for fault in reader.faults)],
        origins={name: reader.origin for name, reader in readers.items()},
        incomplete=frozenset(misnamed) | {name for name, reader in readers.items() if reader.incomplete},
    )
