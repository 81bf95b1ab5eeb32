"""A workspace's settings and inputs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_contracts.faults import Fault, Origin
from data_contracts.presets.rows import preset_checks, with_preset
from data_contracts.reader.files import FolderInbox, Inbox
from data_contracts.reader.frames import FrameInbox
from data_contracts.reader.remote.address import Unreachable
from data_contracts.reader.rows import TableReader
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.settings_file import SETTINGS_FILE, load_settings
from data_contracts.source import Source
from data_contracts.tables import INPUTS
from planner.records import Check, Tables

__all__ = ["SETTINGS_FILE", "Unreachable", "load_settings", "read_inputs"]


_DAILY = ("stock", "orders", "purchase_orders")
"""They change all day, and the reading of no other table depends on them."""


@dataclass(frozen=True)
class _TableRead:
    rows: pd.DataFrame
    origin: Origin
    checks: Sequence[Check]
    faults: Sequence[Fault]
    incomplete: bool


_kept: dict[str, tuple[object, _TableRead]] = {}
"""Each table's last reading and all that it depended on. A desk replans often, and few files change."""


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
    read: dict[str, _TableRead] = {}
    context: tuple[object, ...] = (settings, workspace if isinstance(workspace, Path) else None)
    # Tables are declared after those that they refer to, so ids are known by the time they are used.
    for name in INPUTS:
        files = _fingerprint(inbox, name, settings) if name in only else None
        key, kept = (*context, files), _kept.get(name)
        if kept and kept[0] == key:
            read[name] = kept[1]
        else:
            read[name] = _read(inbox if name in only else None, name, settings, read)
            # A file that was saved during the reading may have been read either way.
            if only is INPUTS and files == _fingerprint(inbox, name, settings):
                _kept[name] = key, read[name]
        context = context if name in _DAILY else key
    tables = {name: one.rows.copy(deep=False) for name, one in read.items()}
    misnamed, unused = inbox.strays() if only is INPUTS else ({}, [])
    return Reading(
        tables,
        checks=[
            *unused,
            *(check for one in read.values() for check in one.checks),
            *preset_checks(tables, settings),
        ],
        downloads=inbox.downloads,
        faults=[*misnamed.values(), *(fault for one in read.values() for fault in one.faults)],
        origins={name: one.origin for name, one in read.items()},
        incomplete=frozenset(misnamed) | {name for name, one in read.items() if one.incomplete},
    )


def _read(inbox: Inbox | None, name: str, settings: Settings, before: Mapping[str, _TableRead]) -> _TableRead:
    """Without an inbox, the table is left empty."""
    sound = {other: one.rows for other, one in before.items() if not one.incomplete}
    reader = TableReader(INPUTS[name], settings.sources.get(name, Source()), sound)
    rows, origin = INPUTS[name].conform(), reader.origin
    if inbox:
        tables = {**{other: one.rows for other, one in before.items()}, name: reader.read(inbox)}
        rows, origin = with_preset(name, tables, reader.origin, settings)
    return _TableRead(rows, origin, reader.checks, reader.faults, reader.incomplete)


def _fingerprint(inbox: Inbox, name: str, settings: Settings) -> object:
    """It equals no other for a server, or for a workbook, whose sheets the inbox must see being read."""
    source = settings.sources.get(name, Source())
    files = inbox.fingerprint({name: source}) if isinstance(inbox, FolderInbox) else None
    if files is None or any(file.lower().endswith((".xlsx", ".xlsm")) for _, file, _ in files):
        return object()
    return files
