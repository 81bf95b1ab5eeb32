"""How the latest daily run ended. A run that fails, or finds nothing new, leaves no other trace."""

import datetime as dt
from contextlib import suppress

from pydantic import BaseModel

from warehouse.layout import Layout


class LastRun(BaseModel, frozen=True):
    started_at: dt.datetime
    version: str | None = None
    """The version that it made or found again. None if it failed."""
    faults: tuple[str, ...] = ()


def read(layout: Layout) -> LastRun | None:
    try:
        return LastRun.model_validate_json(layout.last_run.read_bytes())
    except (OSError, ValueError):
        return None


def write(layout: Layout, run: LastRun) -> None:
    with suppress(OSError):  # A full disk must not hide the run's own outcome.
        layout.place(layout.last_run, run.model_dump_json().encode())
