import datetime as dt
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from data_contracts.workspace import read_inputs
from tasks.audit import audit
from tasks.job import Job
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs import decisions
from tasks.runs.daily import reused, run_daily
from tasks.runs.decisions import Choice, Delivery, Signature, Tally, recording
from tasks.stages.pipeline import plan_day
from tasks.stages.publish import drafted
from tests.warehouse.conftest import processes  # noqa: F401
from warehouse import Warehouse

FIELD = Path(__file__).parent.parent / "field" / "ledger"


class Office:
    """A copy of a field workspace, and what an officer does with it."""

    def __init__(self, folder, case, settings="", **tables):
        shutil.copytree(FIELD / case, folder, dirs_exist_ok=True)
        self.request = Request(folder, overrides=["compute.workers=1"])
        with (folder / "epirelief.toml").open("a") as file:
            file.write(f"\n{settings}\n")
        for name, text in tables.items():
            self.write(name, text)

    def setting(self, *overrides):
        self.request = replace(self.request, overrides=["compute.workers=1", *overrides])
        return self

    def file(self, table):
        return self.request.workspace / "inputs" / f"{table}.csv"

    def write(self, table, text):
        self.file(table).write_text("\n".join(line.strip() for line in text.strip().splitlines()) + "\n")

    def job(self, date=None):
        request, settings = self.request, self.request.settings()
        date = request.plan_date(date and dt.date.fromisoformat(date))
        return Job.of(read_inputs(request.workspace, settings), settings, date, request.warehouse)

    def run(self, date=None):
        """Plans, audits and publishes. It leaves out validation and the report, which take longest."""
        job, warehouse = self.job(date), self.request.warehouse
        self.version = job.identity[0]
        if not reused(job, warehouse):
            planned = plan_day(job.day, job.carried, Runner())
            warehouse.publish(drafted(job, planned), partial(audit, planned.morning))
        self.tables = warehouse.read(self.version)
        return self

    def run_whole(self):
        self.version = run_daily(self.request, Runner()).version
        self.tables = self.request.warehouse.read(self.version)
        return self

    def approve(self, **choice):
        return decisions.approve(self.request, "current", Choice(**choice), Signature("Ama"))

    def reject(self, **choice):
        return decisions.reject(self.request, "current", Choice(**choice), Signature("Ama"))

    def change(self, order, quantity=None, arrives=None):
        arrives = arrives and dt.date.fromisoformat(arrives)
        return decisions.change(self.request, [order], None, quantity, arrives, Signature("Bo"))

    def receive(self, order, date=None, note=None, **delivery):
        signed = Signature("Bo", note, date and dt.date.fromisoformat(date))
        return decisions.receive(self.request, [order], None, Delivery(**delivery), signed)

    def count(self, site, quantity, date=None, **lot):
        signed = Signature("Bo", None, date and dt.date.fromisoformat(date))
        return decisions.count(self.request, Tally(site, "amox", quantity, **lot), signed)

    def undo(self, entry):
        return decisions.undo(self.request, entry, Signature("Ama"))

    def balance(self, site, column, item=None):
        rows = self.tables["balances"].query("site == @site")
        return (rows if item is None else rows[rows["item"] == item])[column].round(5).tolist()

    def sent_today(self):
        """Units by origin and destination."""
        rows = self.tables["shipments"]
        rows = rows[rows["departs"] == self.tables["plans"]["plan_date"].item()]
        return rows.groupby(["origin", "destination"])["quantity"].sum().round(5).to_dict()

    def said(self, check):
        return " ".join(self.tables["checks"].query("check == @check")["message"])

    def rows(self, table, *columns):
        return plain(self.tables[table], *columns)


def plain(rows, *columns):
    """The rows as lists, with dates as text and blanks as None."""

    def cell(value):
        return None if pd.isna(value) else f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else value

    return [[cell(value) for value in row] for row in rows[list(columns)].itertuples(index=False)]


@pytest.fixture(scope="session")
def new_warehouse(tmp_path_factory):
    """A path for workspaces, and a copy of an empty warehouse made there, as a catalog is slow to build."""
    folder = tmp_path_factory.mktemp("office")
    with Warehouse(root := folder / "workspace/warehouse").writing():
        return root.parent, shutil.copytree(root, folder / "copy")


@pytest.fixture
def office(new_warehouse, monkeypatch):
    """By default, a store with 1,000 amox, and an empty clinic that needs 10 a day from 2026-03-02.

    Its files are sound, so entries are spared their validation. `test_commands.py` has it.
    """
    monkeypatch.setattr(recording, "new_faults", lambda *_: ())
    folder, copy = new_warehouse

    def opened(case="officer_cuts_a_line", settings="", **tables):
        shutil.rmtree(folder)
        shutil.copytree(copy, folder / "warehouse")
        return Office(folder, case, settings, **tables)

    return opened
