"""What every command and flow is told: where the inputs are, where plans go, and which settings differ."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

from data_contracts.settings import Settings
from data_contracts.settings_file import Overrides
from data_contracts.workspace import load_settings
from planner.errors import Refused
from planner.records import Tables
from warehouse import Warehouse


@dataclass(frozen=True)
class Request:
    workspace: Path
    warehouse_folder: Path | None = None
    overrides: Overrides = ()
    now: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))
    """When the run was due. A retry keeps it, and so plans the same day."""
    frames: Tables | None = None
    """DataFrames that stand in for the workspace, whose files are then not read."""
    stand_ins: Mapping[Path, Path] | None = None
    """Files that are read in place of those at these paths in the workspace, to try them out."""

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.warehouse_folder or self.workspace / "warehouse")

    def settings(self, scenario: str | None = None) -> Settings:
        if self.frames is not None:
            return load_settings(None, self.overrides, scenario)
        if not self.workspace.is_dir():
            raise Refused(f"{self.workspace} is not a folder. Give the workspace's full path.")
        return load_settings(self.workspace, self.overrides, scenario)

    def plan_date(self, date: dt.date | None) -> dt.date:
        plan = self.settings().plan
        return date or plan.date or self.now.astimezone(ZoneInfo(plan.timezone)).date()


def dates_between(first: dt.date, last: dt.date, every: int = 1) -> list[dt.date]:
    if last < first:
        raise Refused(f"The last date, {last}, is before the first, {first}. Swap them.")
    if every < 1:
        raise Refused("The dates must be at least one day apart.")
    return [first + dt.timedelta(days) for days in range(0, (last - first).days + 1, every)]
