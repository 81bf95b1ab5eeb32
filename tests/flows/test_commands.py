"""The command line with --direct, on the workspace of workspaces.py."""

import re
import subprocess
import sys

import pandas as pd
import pytest

from data_contracts.workspace import load_settings
from epirelief import examples
from epirelief.cli import cli
from tests.flows.workspaces import AWKWARD
from warehouse import Warehouse

DIRECT = "--direct", "--set", "compute.workers=1"


def in_force(workspace):
    warehouse = Warehouse(workspace / "warehouse")
    return warehouse.recall(warehouse.resolve("current"))


def imported_by(*args):
    program = "import sys, epirelief.cli\ntry: epirelief.cli.main()\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program, *args], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_nothing_heavy():
    assert not imported_by("--help") & {"numpy", "pandas", "pydantic", "prefect", "duckdb", "rich"}


def test_run_prints_a_warning_of_a_column_that_it_did_not_read(epirelief, workspace):
    (workspace / "inputs/stock.csv").write_text("site,item,quantity,Unit\nreserve,masks,1000,box\n")
    assert 'ignore = ["Unit"]' in epirelief("run", workspace, *DIRECT)


def test_direct_never_imports_prefect(workspace):
    modules = imported_by("run", workspace, "--direct")
    assert "highspy" in modules and "prefect" not in modules


def test_the_manual_lists_every_command(request):
    manual = (request.config.rootpath / "docs" / "operating.md").read_text("utf-8")
    assert [name for name in cli.commands if not re.search(rf"^\| `{name}\b", manual, re.MULTILINE)] == []


def test_demo_plans_the_example_and_says_where_the_report_is(epirelief, tmp_path):
    said = epirelief("demo", tmp_path / "demo", *DIRECT, "--set", "plan.horizon_days=2")
    assert "simulated" in said and "Send today" in said
    assert (
        str(Warehouse(tmp_path / "demo/warehouse").file(in_force(tmp_path / "demo").version, "report.html"))
        in said
    )


@pytest.mark.parametrize("example", examples.names())
def test_init_keeps_the_examples_settings_and_offers_the_rest(epirelief, tmp_path, example):
    epirelief("init", tmp_path, "--example", example)
    assert load_settings(tmp_path) == load_settings(examples.FOLDER / example)

    file = tmp_path / "epirelief.toml"
    file.write_text(file.read_text("utf-8").replace('# cron = "0 6', 'cron = "0 7'), "utf-8")
    assert load_settings(tmp_path).schedule.cron == "0 7 * * *"
    assert "nothing is overwritten" in epirelief("init", tmp_path, status=2)


def test_check_writes_nothing_and_ingest_publishes_nothing(epirelief, workspace):
    before = sorted(workspace.rglob("*"))
    assert "cases 50" in epirelief("check", workspace)
    assert sorted(workspace.rglob("*")) == before

    epirelief("ingest", workspace, *DIRECT)
    warehouse = Warehouse(workspace / "warehouse")
    assert len(warehouse.observed()) == 50 and warehouse.current() is None


def test_a_plan_is_published_once_and_can_be_shown_compared_and_made_again(epirelief, workspace, tmp_path):
    said = epirelief("run", workspace, *DIRECT)
    first = in_force(workspace).version
    # Two hospitals get 10 masks on each of two days along lanes, at 1 a mask.
    assert f"Published as version {first}" in said and "it costs 40." in said
    assert "Nothing has changed" in epirelief("run", workspace, *DIRECT)
    assert all(name in epirelief("show", workspace) for name in AWKWARD)
    assert "reproduced exactly" in epirelief("reproduce", workspace)

    epirelief("lp", workspace, "--goal", "cost", "--out", tmp_path / "plan.lp")
    assert "Minimize" in (tmp_path / "plan.lp").read_text()
    epirelief("report", workspace, "--out", tmp_path / "plan.html")
    assert first in (tmp_path / "plan.html").read_text("utf-8")

    epirelief("run", workspace, *DIRECT, "--set", "scale.demand=2")
    said = epirelief("diff", workspace)
    assert f"From {first}" in said and "Cost 40 → 80" in said and "scale.demand" in said


def test_faults_are_reported_together_and_leave_the_plan_in_force(epirelief, workspace):
    epirelief("run", workspace, *DIRECT)
    before, inputs = in_force(workspace).version, workspace / "inputs"
    (inputs / "areas.csv").write_text("area\ntown\n")
    (inputs / "stock.csv").write_text("site,item,quantity\nreserve,masks,-5\n")
    (inputs / "lanes.csv").write_text(
        "origin,destination,mode,hours\nreserve,a|b,road,2\na|b,reserv,road,2\n"
    )

    said = epirelief("run", workspace, *DIRECT, status=2)
    assert re.search(r"inputs/areas.csv.*population.*Add", said)
    assert re.search(r"inputs/stock.csv, row 2.*quantity.*-5.*0", said)
    assert re.search(r"inputs/lanes.csv, row 3.*destination.*reserv.*Did you mean .reserve", said)
    assert in_force(workspace).version == before


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("run --set plan.horizon=3", 2, "horizon_days"),
        ("run --date tomorrow", 2, "tomorrow"),
        ("show", 2, "epirelief run"),
        ("backfill --direct --from 2020-02-06 --to 2020-02-05", 2, "Swap them"),
        ("replay --direct --from 2020-02-05 --to 2020-02-05 --policy fair", 2, "pro_rata"),
        ("scenarios --direct --scenario serge", 2, "surge"),
        (f"backtest --direct --from 2020-02-05 --to 2020-02-05 --out {'x' * 300}", 1, "too long"),
    ],
)
def test_what_cannot_be_done_is_said_in_words(epirelief, workspace, monkeypatch, command, status, words):
    monkeypatch.chdir(workspace)
    assert words in epirelief(*command.split(), ".", status=status)


def test_approve_lists_first_and_then_writes_orders(epirelief, workspace):
    epirelief("run", workspace, *DIRECT)
    assert "to approve" in epirelief("approve", workspace)
    assert not (workspace / "inputs/orders.csv").exists()

    assert "Approved 1 order" in epirelief("approve", workspace, "--quantity", "1=7", "--note", "by phone")
    orders = pd.read_csv(workspace / "inputs/orders.csv")
    assert orders[["quantity", "status", "note"]].to_numpy().tolist() == [[7, "approved", "by phone"]]


def test_backfill_resumes(epirelief, workspace):
    epirelief("backfill", workspace, "--from", "2020-02-05", "--to", "2020-02-05", *DIRECT)
    said = epirelief("backfill", workspace, "--from", "2020-02-05", "--to", "2020-02-06", *DIRECT)
    assert "2020-02-05: unchanged" in said and "2020-02-06: published" in said
    assert len(Warehouse(workspace / "warehouse").plans()) == 2


def test_scenarios_stand_beside_the_base_plan(epirelief, workspace):
    said = epirelief("scenarios", workspace, *DIRECT)
    # Twice the demand costs twice as much. With the reserve closed, all 80 masks are short.
    assert re.search(r"surge +80 +\+100.0% +0 ", said) and re.search(r"cut +0 +-100.0% +80 ", said)
    assert in_force(workspace).scenario == "base"


def test_backtest_writes_its_forecasts(epirelief, workspace, tmp_path):
    period = "--from", "2020-02-01", "--to", "2020-02-08"
    assert "2 dates" in epirelief("backtest", workspace, *period, "--out", tmp_path / "out.csv", *DIRECT)
    assert pd.read_csv(tmp_path / "out.csv")["reference_date"].nunique() == 2


@pytest.mark.slow
def test_replay_shows_the_progress_of_its_workers(epirelief, workspace):
    period = "--from", "2020-02-05", "--to", "2020-02-06"
    said = epirelief("replay", workspace, *period, "--direct", "--set", "compute.workers=2")
    assert "base, pro_rata: 2020-02-06 replayed (2 of 2)" in said
    assert "simulated" in said and "foresight" in said


def test_a_vehicle_that_joins_takes_over_the_round_that_has_not_started(epirelief, workspace):
    # One tour to each hospital, and one to both.
    assert "3 tours" in epirelief("routes", workspace, *DIRECT)
    one_day = "--set", "plan.horizon_days=1"
    epirelief("run", workspace, *one_day, *DIRECT)
    joins = "--joins", "lorry", "--site", "reserve", "--capacity-kg", 10, *one_day
    epirelief("redispatch", workspace, "--minute", 10, *joins, *DIRECT)
    # The van carries one hospital's masks, and would have been back for the other's at minute 60.
    rounds = in_force(workspace).tables["rounds"]
    assert dict(zip(rounds["vehicle"], rounds["start_minute"], strict=True)) == {"van": 0, "lorry": 10}
