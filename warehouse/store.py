"""The warehouse: one writer at a time, and readers that need no lock."""

import datetime as dt
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from data_contracts.ledger.journal import Journal
from data_contracts.settings import Settings
from data_contracts.table import Table
from data_contracts.tables import PUBLISHED
from planner.errors import Refused
from planner.records import Tables
from warehouse import catalog, disk, draft, entries, ingests, last_run, log, parquet, pruning, studies
from warehouse.draft import Draft
from warehouse.last_run import LastRun
from warehouse.layout import Layout
from warehouse.lock import writer_lock
from warehouse.lookup import look_up
from warehouse.stored import version_tables


class Warehouse:
    """A folder of published plans. Methods that change it take the lock if it is not yet held."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._layout = Layout(self.root)

    @property
    def catalog(self) -> Path:
        return self._layout.catalog

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Keeps other processes from writing. A new catalog takes a second, and is built meanwhile."""
        self._layout.check_writable()
        with writer_lock(self._layout.lock).held(self._prepare, partial(catalog.refresh, self._layout)):
            yield

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Reserves the warehouse, and waits until it is ready to be written."""
        with self.reserved():
            writer_lock(self._layout.lock).wait_until_ready()
            yield

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Keeps this process's other threads from writing too."""
        with self.writing(), writer_lock(self._layout.lock).turn:
            yield

    def journal(self) -> Journal:
        return entries.read(self._layout)

    def append_entry(self, rows: pd.DataFrame) -> int:
        """Adds an entry to the ledger, and returns its number."""
        with self.changing():
            return entries.append(self._layout, rows)

    def mark_filed(self, orders: Iterable[str]) -> None:
        """Notes that the workspace's own file now holds these orders as the ledger has them."""
        with self.changing():
            entries.mark_filed(self._layout, orders)

    def last_run(self) -> LastRun | None:
        return last_run.read(self._layout)

    def note_run(self, run: LastRun) -> None:
        with self.changing():
            last_run.write(self._layout, run)

    def passed(self) -> set[str]:
        """The fingerprints of the trials that the last ingest passed. Without them, all are run again."""
        with suppress(OSError, ValueError):
            return set(self._layout.passed.read_text("ascii").split())
        return set()

    def note_passed(self, fingerprints: Collection[str]) -> None:
        with self.changing():
            if set(fingerprints) != self.passed():
                self._layout.place(self._layout.passed, "\n".join(sorted(fingerprints)).encode())

    def store_inputs(self, tables: Tables, observed: pd.DataFrame, downloads: Mapping[str, bytes]) -> str:
        """Stores what changed since the last ingest, and returns the ingest's id."""
        with self.changing():
            return ingests.store(self._layout, tables, observed, downloads)

    def publish(self, plan: Draft, audit: Callable[[Tables], None]) -> None:
        """Publishes the draft, unless `audit` raises on its tables as they were written."""
        with self.changing():
            if self.has(plan.version):
                self.reuse(plan.version)
                return
            staged = self._layout.staging / plan.version / "version"
            try:
                draft.save(self._layout, plan, staged)
                audit(dict(draft.load_tables(staged, PUBLISHED)))
                pruning.discard(self._layout, plan.version)
                disk.move(staged, self._layout.versions / plan.version)
                log.append(self._layout, "publish", [log.Version(plan.version, plan.date, plan.scenario)])
            finally:
                pruning.clear_leftovers(self._layout, self._history())

    def reuse(self, version: str) -> bool:
        """Brings a version back if another was published for its date since, and says whether it did."""
        with self.changing():
            plan = self._published(version)
            if self._history().last_published[plan.plan_date, plan.scenario] == version:
                return False
            log.append(self._layout, "restore", [plan])
            return True

    def rollback(self, version: str | None = None) -> str:
        """Puts a version in force, by default the one before, and returns it."""
        with self.changing():
            history = self._history()
            version = version or history.previous()
            if version is None:
                raise Refused("There is no earlier plan to go back to. `epirelief plans` lists the versions.")
            plan = self._published(version)
            if plan.scenario != log.BASE:
                raise Refused(
                    f"{version} is the scenario {plan.scenario!r}, and a scenario cannot be put in force. "
                    "To adopt it, copy its settings into epirelief.toml and run again."
                )
            if version != history.current:
                log.append(self._layout, "rollback", [plan])
            return version

    def prunable(self, keep: int = 0, before: dt.date | None = None) -> list[str]:
        """What `prune` would delete."""
        return [plan.version for plan in pruning.choose(self._history(), keep, before)]

    def prune(self, keep: int = 0, before: dt.date | None = None) -> list[str]:
        """Deletes versions, but for the `keep` newest, those from `before` on and the one in force."""
        with self.changing():
            plans = pruning.choose(self._history(), keep, before)
            if plans:
                log.append(self._layout, "prune", plans)
                time.sleep(pruning.GRACE_SECONDS)
                pruning.clear_leftovers(self._layout, self._history())
            pruning.sweep(self._layout)
            return [plan.version for plan in plans]

    def record(self, study: str, tables: Tables) -> None:
        """Stores a study. If one of that id is stored already, it stays as it is."""
        with self.changing():
            studies.record(self._layout, study, tables)

    def rebuild_catalog(self, mount: str | None = None) -> None:
        """Later runs keep `mount`, the path at which a container sees this folder."""
        with self.changing():
            catalog.build(self._layout, mount)

    def exists(self) -> bool:
        return self._layout.marker.exists()

    def has(self, version: str) -> bool:
        return version in self._history().versions

    def current(self) -> str | None:
        return self._history().current

    def in_force_on(self, date: dt.date) -> str | None:
        """The base version last published for that plan date, or rolled back to since."""
        return self._history().by_date.get(date)

    def plans(self) -> pd.DataFrame:
        """The `plans` view, by plan date and then in order of publication."""
        table = version_tables()["plans"]
        parts = [parquet.load(self._layout.versions / v / "plans.parquet") for v in self._history().versions]
        if not parts:
            return table.conform()
        rows = pa.concat_tables(parts, promote_options="permissive").combine_chunks()
        return table.conform(rows).sort_values("plan_date", kind="stable", ignore_index=True)

    def resolve(self, text: str) -> str:
        """The version meant by an id, the start of one, a plan date or "current"."""
        history = self._history()
        if not history.versions:
            raise Refused(f"No plan is published in {self.root}. Make one with `epirelief run`.")
        return look_up(history, text)

    def read(self, version: str) -> Tables:
        """Every published table of the version, under today's declarations."""
        return draft.load_tables(self._folder(version), PUBLISHED)

    def recall(self, version: str) -> Draft:
        """All that is needed to make the version again."""
        return draft.load(self._layout, self._folder(version))

    def settings_of(self, version: str) -> Settings:
        return draft.load_settings(self._folder(version))

    def file(self, version: str, name: str) -> Path:
        folder = self._folder(version)
        if name not in (names := draft.file_names(folder)):
            raise Refused(f"Version {version} has no file {name}. It has: {', '.join(names) or 'none'}.")
        return draft.file_path(folder, name)

    def observed(self) -> pd.DataFrame:
        """The `observed_cases` view, by date and area."""
        self._layout.check_format()
        return ingests.observed(self._layout)

    def study(self, study: str) -> Tables | None:
        self._layout.check_format()
        return studies.read(self._layout, study)

    def stored_rows(self, table: Table, version: str) -> pd.DataFrame:
        """One of the version's tables, with the columns that `table` declares."""
        return draft.load_tables(self._folder(version), {table.name: table})[table.name]

    def study_rows(self, table: Table) -> Iterator[pd.DataFrame]:
        """Each study's part of a stored table, with its `study` and `recorded_at` columns."""
        return studies.parts(self._layout, table)

    def _prepare(self) -> None:
        self._layout.create()
        pruning.clear_leftovers(self._layout, self._history())

    def _history(self) -> log.History:
        return log.read(self._layout)

    def _published(self, version: str) -> log.Version:
        if plan := self._history().versions.get(version):
            return plan
        raise Refused(f"{self.root} has no version {version}. `epirelief plans` lists the versions.")

    def _folder(self, version: str) -> Path:
        return self._layout.versions / self._published(version).version
