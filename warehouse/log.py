"""The append-only log, which alone says what is published and what is in force."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Literal

import pandas as pd

from planner.errors import Refused
from warehouse import parquet
from warehouse.layout import Layout
from warehouse.stored import LOG

BASE = "base"
Action = Literal["publish", "restore", "rollback", "prune"]


@dataclass(frozen=True)
class Version:
    version: str
    plan_date: dt.date
    scenario: str


@dataclass
class History:
    """What the log's entries come to."""

    entries: int = 0
    versions: dict[str, Version] = field(default_factory=dict)
    """The published versions, from the one least lately published or restored."""
    pruned: set[str] = field(default_factory=set)
    last_published: dict[tuple[dt.date, str], str] = field(default_factory=dict)
    """By plan date and scenario. A rollback leaves it alone."""
    by_date: dict[dt.date, str] = field(default_factory=dict)
    """The base version in force for each plan date."""
    succession: list[str] = field(default_factory=list)
    """The versions that have been current and were not rolled back, ending with today's."""

    @property
    def current(self) -> str | None:
        return self.succession[-1] if self.succession else None

    def previous(self) -> str | None:
        """The version current before this one or, failing that, the plan of the nearest earlier date."""
        if len(self.succession) > 1:
            return self.succession[-2]
        if self.current is None:
            return None
        earlier = [date for date in self.by_date if date < self.versions[self.current].plan_date]
        return self.by_date[max(earlier)] if earlier else None

    def apply(self, action: Action, plan: Version) -> None:
        if action == "prune":
            self._forget(plan)
        elif action == "rollback":
            self._roll_back(plan)
        else:
            self._publish(plan)

    def _date(self, version: str) -> dt.date:
        return self.versions[version].plan_date

    def _publish(self, plan: Version) -> None:
        self.versions.pop(plan.version, None)
        self.versions[plan.version] = plan
        self.pruned.discard(plan.version)
        self.last_published[plan.plan_date, plan.scenario] = plan.version
        if plan.scenario == BASE:
            self.by_date[plan.plan_date] = plan.version
            if self.current is None or plan.plan_date >= self._date(self.current):
                self.succession = [*(v for v in self.succession if v != plan.version), plan.version]

    def _roll_back(self, plan: Version) -> None:
        self.by_date[plan.plan_date] = plan.version
        if plan.version in self.succession:
            del self.succession[self.succession.index(plan.version) :]
        self.succession = [*(v for v in self.succession if self._date(v) <= plan.plan_date), plan.version]

    def _forget(self, plan: Version) -> None:
        del self.versions[plan.version]
        self.pruned.add(plan.version)
        self.succession = [version for version in self.succession if version != plan.version]
        if self.by_date.get(plan.plan_date) == plan.version:
            del self.by_date[plan.plan_date]


def entry_path(layout: Layout, entry: int) -> Path:
    """Entry 0 has no rows, and is there for the catalog."""
    return layout.log / f"{entry:08}.parquet"


def read(layout: Layout) -> History:
    layout.check_format()
    last = max((int(path.stem) for path in layout.log.glob("[0-9]" * 8 + ".parquet")), default=0)
    history = History(entries=last)
    for entry in range(1, last + 1):
        path = entry_path(layout, entry)
        try:
            rows = _rows(path, path.stat().st_mtime_ns)
        except (FileNotFoundError, ValueError):
            raise Refused(f"The log entry {path} is missing or damaged. Restore it from a backup.") from None
        for action, plan in rows:
            history.apply(action, plan)
    return history


def append(layout: Layout, action: Action, plans: Sequence[Version]) -> None:
    history = read(layout)
    for plan in plans:
        history.apply(action, plan)
    entry = history.entries + 1
    rows = pd.DataFrame([asdict(plan) for plan in plans]).assign(
        entry=entry, logged_at=pd.Timestamp.now("UTC"), action=action, current_version=history.current
    )
    layout.place(entry_path(layout, entry), parquet.encode(LOG, rows))


@lru_cache(maxsize=50_000)
def _rows(path: Path, _modified: int) -> list[tuple[Action, Version]]:
    """An entry never changes. Its time tells it from one in a warehouse made anew at the same path."""
    rows = parquet.load(path).select(["action", "version", "plan_date", "scenario"]).to_pylist()
    return [(row.pop("action"), Version(**row)) for row in rows]
