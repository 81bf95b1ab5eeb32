import csv
import hashlib
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest
from click.testing import CliRunner

from data_contracts.tables import PUBLISHED
from epirelief.cli.versions import COMMANDS
from planner.errors import Refused
from tests.warehouse.drafts import counts, make_draft, publish, query
from warehouse import Warehouse
from warehouse.export.workbook import add_table

AWKWARD = ["=1+1", "<b>x</b>", "a'; --", "@sum(1)", "-2+3", "#N/A", 'two\nlines, "quoted"', "007", "武汉"]


def run(name, *args):
    command = next(command for command in COMMANDS if command.name == name)
    return CliRunner().invoke(command, [str(arg) for arg in args], catch_exceptions=False).output


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """Two plans, of which the later sends to sites with awkward names."""
    folder = tmp_path_factory.mktemp("commands") / "it's 湖北 [1]"
    store = Warehouse(folder / "warehouse")
    store.store_inputs({}, counts(-3), {})
    publish(store, 4)
    draft = make_draft(5)
    shipments = draft.tables["shipments"].iloc[[0] * len(AWKWARD)].assign(destination=AWKWARD)
    checks = PUBLISHED["checks"].conform([{"message": "bell\x07"}])
    tables = {**draft.tables, "shipments": shipments, "checks": checks}
    store.publish(replace(draft, tables=tables), lambda tables: None)
    return folder


OLD, NEW = make_draft(4).version, make_draft(5).version


def test_the_commands_load_without_the_heavy_libraries():
    code = "import sys, epirelief.cli.versions; sys.exit('pandas' in sys.modules or 'duckdb' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_plans_marks_the_version_in_force_and_repeats_the_notice(workspace):
    lines = run("plans", workspace).splitlines()
    assert lines[1].split()[:2] == [OLD, "2020-02-04"]
    assert lines[2].split()[:2] == ["*", NEW]
    assert lines[-1] == "Invented figures"


def test_commands_on_a_workspace_without_plans_create_nothing(tmp_path):
    assert "No plan is published" in run("plans", tmp_path)
    for command in (
        ["rollback"],
        ["export"],
        ["prune", "--keep", 1],
        ["prune"],
        ["catalog", "--root", "rel"],
    ):
        with pytest.raises(Refused):
            run(command[0], tmp_path, *command[1:])
    assert not list(tmp_path.iterdir())


def test_a_moved_workspace_works_after_one_command(tmp_path):
    version = publish(Warehouse(tmp_path / "here/warehouse"))
    there = (tmp_path / "here").rename(tmp_path / "there")
    run("catalog", there)
    assert query(there / "warehouse/epirelief.duckdb", "SELECT version FROM current_plans") == [(version,)]


def test_rollback_and_prune(workspace, tmp_path):
    store = Warehouse(shutil.copytree(workspace / "warehouse", tmp_path / "copy"))
    where = (workspace, "--warehouse", store.root)
    assert f"{OLD} is now in force" in run("rollback", *where)
    assert f"{NEW} is now in force" in run("rollback", *where, "2020-02-05")
    assert "in force already" in run("rollback", *where, NEW)
    assert "Would delete 1 version." in run("prune", *where, "--keep", 0, "--dry-run") and store.has(OLD)
    assert "Deleted 0 versions." in run("prune", *where, "--before", "2020-02-04")
    assert "Deleted 1 version." in run("prune", *where, "--before", "2030-01-01")
    assert list(store.plans()["version"]) == [NEW]


def test_csv_export_defuses_formulas_and_describes_itself(workspace, tmp_path):
    run("export", workspace, "--out", tmp_path)
    package = json.loads((tmp_path / "datapackage.json").read_bytes())
    assert "Invented figures" in package["description"]
    assert {r["path"] for r in package["resources"]} | {"datapackage.json"} == {
        p.name for p in tmp_path.iterdir()
    }
    rows = {}
    for resource in package["resources"]:
        path = tmp_path / resource["path"]
        assert resource["hash"] == f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"
        with path.open(encoding="utf-8", newline="") as file:
            reader = csv.DictReader(file)
            assert reader.fieldnames == [field["name"] for field in resource["schema"]["fields"]]
            rows[resource["name"]] = list(reader)
    defused = {"=1+1": "'=1+1", "@sum(1)": "'@sum(1)", "-2+3": "'-2+3"}
    assert [row["destination"] for row in rows["shipments"]] == [defused.get(name, name) for name in AWKWARD]
    assert (rows["shipments"][0]["departs"], rows["shipments"][0]["firm"]) == ("2020-02-05", "true")
    assert rows["observed_cases"][0]["new_cases"] == "-3.0"  # A negative number is no formula.


def test_workbook_export_keeps_text_as_text(workspace, tmp_path):
    run("export", workspace, "--out", tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    columns = {column[0].value: column[1:] for column in book["shipments"].columns}
    assert [(cell.value, cell.data_type) for cell in columns["destination"]] == [(n, "s") for n in AWKWARD]
    assert (columns["quantity"][0].value, columns["departs"][0].is_date) == (10, True)
    assert book["about"]["A2"].value == "Invented figures"
    assert set(PUBLISHED) <= set(book.sheetnames)


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path):
    book = openpyxl.Workbook(write_only=True)
    add_table(book, PUBLISHED["urgency"], [(str(n), n, n) for n in range(4)], sheet_rows=2)
    book.save(tmp_path / "long.xlsx")
    sheets = {s.title: [row[0] for row in s.values] for s in openpyxl.load_workbook(tmp_path / "long.xlsx")}
    assert sheets == {"urgency": ["item", "0", "1"], "urgency (2)": ["item", "2", "3"]}


def test_duckdb_export_stands_alone_under_the_catalogs_names(workspace, tmp_path):
    copy = shutil.copytree(workspace / "warehouse", tmp_path / "copy")
    run("export", workspace, "--warehouse", copy, "--format", "duckdb", "--out", tmp_path / "one")
    run("export", workspace, "2020-02-04", "--warehouse", copy, "--all", "--out", tmp_path / "all.duckdb")
    shutil.rmtree(copy)
    one, everything = tmp_path / "one/epirelief.duckdb", tmp_path / "all.duckdb"
    assert (tmp_path / "one/datapackage.json").exists()
    assert query(one, "SELECT version FROM plans") == [(NEW,)]
    assert sorted(query(one, "SELECT destination FROM todays_shipments")) == sorted((n,) for n in AWKWARD)
    assert query(everything, "SELECT version FROM plans") == [(OLD,), (NEW,)]
    assert query(everything, "SELECT version FROM current_plans") == [(OLD,)]


def test_export_overwrites_only_when_told_to(workspace, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for out, message in {
        (tmp_path,): "exists already",
        (tmp_path / "notes.txt",): "is a file",
        (tmp_path / "notes.txt/plan.xlsx",): "is not a folder",
        (tmp_path / "plan.csv",): "several CSV files",
        (tmp_path / "plan.xlsx", "--format", "csv"): "does not fit",
        (workspace / "warehouse/epirelief.duckdb", "--overwrite"): "inside the warehouse",
    }.items():
        with pytest.raises(Refused, match=message):
            run("export", workspace, "--out", *out)
    run("export", workspace, "--out", tmp_path, "--overwrite")
    assert (tmp_path / "notes.txt").read_text() == "mine" and (tmp_path / "shipments.csv").exists()
