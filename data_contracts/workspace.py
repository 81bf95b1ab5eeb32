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
    keys: dict[str, object] = dict.fromkeys(INPUTS)
    shared = (
        workspace if isinstance(workspace, Path) else None,
        settings.disease,
        settings.demand.preset_items,
    )
    # Tables are declared after those that they refer to, so ids are known by the time they are used.
    for name in INPUTS:
        known = {other: read[other] for other in _referred_to(name)}
        source = settings.sources.get(name, Source())
        if name not in only:
            read[name] = _read(None, name, settings, known)
            continue
        files = _fingerprint(inbox, name, source)
        keys[name] = *shared, source, object() if files is None else files, *(keys[other] for other in known)
        # To know which sheets of a workbook nothing reads, the inbox must see the others being read.
        in_sight = only is INPUTS and any(
            file.lower().endswith((".xlsx", ".xlsm")) for _, file, _ in files or ()
        )
        if (kept := _kept.get(name)) and kept[0] == keys[name] and not in_sight:
            read[name] = kept[1]
            continue
        read[name] = _read(inbox, name, settings, known)
        # A file that was saved during the reading may have been read either way.
        if files != _fingerprint(inbox, name, source):
            keys[name] = object()
        _kept[name] = keys[name], read[name]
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


def _referred_to(name: str) -> list[str]:
    """The tables whose spellings this one takes."""
    table = INPUTS[name]
    others = {column.refers_to for column in table.columns} | {"lanes" if "mode" in table.names else None}
    return [other for other in INPUTS if other in others and other != name]


def _read(inbox: Inbox | None, name: str, settings: Settings, before: Mapping[str, _TableRead]) -> _TableRead:
    """Without an inbox, the table is left empty."""
    sound = {other: one.rows for other, one in before.items() if not one.incomplete}
    reader = TableReader(INPUTS[name], settings.sources.get(name, Source()), sound)
    rows, origin = INPUTS[name].conform(), reader.origin
    if inbox:
        tables = {**{other: one.rows for other, one in before.items()}, name: reader.read(inbox)}
        rows, origin = with_preset(name, tables, reader.origin, settings)
    return _TableRead(rows, origin, reader.checks, reader.faults, reader.incomplete)


def _fingerprint(inbox: Inbox, name: str, source: Source) -> tuple[tuple[str, str, bytes], ...] | None:
    """None if the table must be read every time, as from a server."""
    return inbox.fingerprint({name: source}) if isinstance(inbox, FolderInbox) else None
