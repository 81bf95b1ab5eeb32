"""Where things are in a warehouse folder, and which folders are warehouses."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from planner.errors import Refused
from warehouse import disk

FORMAT = 1

BLANK = "0"
"""Beside the versions, ingests and studies is a folder of this name whose tables have no rows.

DuckDB fails on a pattern that matches no file, and opens the first match of every pattern.
"""

_HARMLESS = {"lost+found", "Thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def marker(self) -> Path:
        return self.root / "format.json"

    @property
    def lock(self) -> Path:
        return self.root / ".lock"

    @property
    def staging(self) -> Path:
        return self.root / ".staging"

    @property
    def last_run(self) -> Path:
        return self.root / ".last-run.json"

    @property
    def passed(self) -> Path:
        return self.root / ".passed"

    @property
    def catalog(self) -> Path:
        return self.root / "epirelief.duckdb"

    @property
    def log(self) -> Path:
        return self.root / "log"

    @property
    def ledger(self) -> Path:
        return self.root / "ledger"

    @property
    def versions(self) -> Path:
        return self.root / "versions"

    @property
    def ingests(self) -> Path:
        return self.root / "ingests"

    @property
    def studies(self) -> Path:
        return self.root / "studies"

    @property
    def objects(self) -> Path:
        return self.root / "objects"

    def place(self, path: Path, content: bytes) -> None:
        """Makes a whole file appear in one step."""
        with disk.scratch(self.staging) as folder:
            disk.write(folder / path.name, content)
            disk.move(folder / path.name, path)

    def check_format(self) -> None:
        """Refuses a warehouse that this release would misread. One that does not exist reads as empty."""
        if not self.marker.exists():
            return
        try:
            found = int(json.loads(self.marker.read_bytes())["format"])
        except (ValueError, KeyError, TypeError):
            raise Refused(
                f"{self.marker} does not give a warehouse format. Restore it from a backup."
            ) from None
        if found > FORMAT:
            raise Refused(
                f"{self.root} is a warehouse of format {found}, and this epirelief knows only up to "
                f"format {FORMAT}. Upgrade epirelief, or choose another folder with --warehouse."
            )

    def check_writable(self) -> None:
        """Refuses a folder that holds someone else's files, or that the catalog could not name."""
        remedy = "Choose a new or empty folder with --warehouse."
        if os.sep != "\\" and "\\" in str(self.root):
            raise Refused(f"{self.root} has a backslash in its path, which DuckDB cannot read. {remedy}")
        if problem := disk.obstacle(self.root):
            raise Refused(f"{problem} {remedy}")
        # The marker is looked for last, because another run may be creating this warehouse right now.
        strangers = sorted({path.name for path in self.root.glob("[!.]*")} - _HARMLESS)
        if strangers and not self.marker.exists():
            raise Refused(f"{self.root} is not a warehouse, and holds {strangers[0]}. {remedy}")
        self.check_format()

    def create(self) -> None:
        if not self.marker.exists():
            self.place(self.marker, disk.json_bytes({"format": FORMAT}))


def members(folder: Path) -> list[Path]:
    """The versions, ingests or studies in a folder, by name."""
    return sorted(path for path in folder.glob("[!.]*") if path.is_dir() and path.name != BLANK)
