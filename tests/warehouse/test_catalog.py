import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from data_contracts.table import Column, Table
from data_contracts.tables import PUBLISHED, STUDIES
from planner.errors import Refused
from tests.warehouse.drafts import connect, counts, day, make_draft, publish, query
from warehouse import Warehouse
from warehouse.export import export
from warehouse.parquet import field_id
from warehouse.views import catalog_views

SITE = "a'; --"
VIEWS = [view.table for view in catalog_views()]


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """Two plans and a scenario, at an awkward path, beside a folder that its glob characters would match."""
    parent = tmp_path_factory.mktemp("catalog") / "version=1"
    name = 'it\'s "湖北" [a]*? {x} 100%' if os.name == "posix" else "it's 湖北 [a] {x} 100%"
    store = Warehouse(parent / name)
    publish(Warehouse(parent / name.replace("[a]", "a")), 9)
    store.store_inputs(make_draft().inputs, counts(40, 60, first=4), {})
    publish(store, 4)
    publish(store, 5, site=SITE)
    publish(store, 5, scenario="flood")
    return store


def test_every_view_has_its_declared_columns_types_and_comments(filled):
    with connect(filled.catalog) as connection:
        assert connection.execute("FROM duckdb_tables()").fetchall() == []
        described = connection.execute("SELECT table_name, column_name, comment FROM duckdb_columns()")
        comments = {(table, column): comment for table, column, comment in described.fetchall()}
        for table in VIEWS:
            rows = connection.sql(f'FROM "{table.name}"').to_arrow_table()
            assert rows.schema.names == table.names
            for column, found in zip(table.columns, rows.schema.types, strict=True):
                assert column.kind == "timestamp" or found == table.schema.field(column.name).type
                assert comments[table.name, column.name] == column.doc
    names = {table.name for table in VIEWS}
    assert len(names) == len(VIEWS)
    assert names >= {*PUBLISHED, *STUDIES, *(f"current_{name}" for name in PUBLISHED)}


def test_no_two_columns_of_a_table_share_a_field_id():
    for table in VIEWS:
        assert len(set(map(field_id, table.names))) == len(table.columns), table.name


def test_history_views_hold_all_versions_and_current_views_one(filled):
    assert query(filled.catalog, "SELECT count(DISTINCT version) FROM shipments") == [(3,)]
    assert query(filled.catalog, "SELECT DISTINCT version FROM current_shipments") == [(filled.current(),)]


def test_todays_shipments_are_those_of_the_plan_date(filled):
    sql = "SELECT departs, origin_name, destination_name, quantity, unit FROM todays_shipments"
    assert query(filled.catalog, sql) == [(day(5), "Main store", SITE, 10, "box")]


def test_days_of_cover_and_fill_rate(filled):
    # 25 in stock at 10 a day last 2.5 days, but beds are not used up. 24 of 30 are served.
    sql = "SELECT item, days_of_cover, first_shortage FROM days_of_cover"
    assert query(filled.catalog, sql) == [("mask", 2.5, day(7)), ("bed", None, day(7))]
    assert query(filled.catalog, "SELECT DISTINCT site, shortage, fill_rate FROM fill_rate") == [
        (SITE, 6, 0.8)
    ]


def test_forecasts_stand_beside_outcomes(filled):
    sql = (
        "SELECT day(plan_date), days_ahead, low, median, high, outcome FROM forecast_vs_outcome ORDER BY 1, 2"
    )
    outcomes = {4: [40, 60, None], 5: [60, None, None]}
    expected = [(n, ahead, 5, 50, 95, seen) for n in outcomes for ahead, seen in enumerate(outcomes[n])]
    assert query(filled.catalog, sql) == expected


def test_a_weekly_count_is_compared_as_its_daily_mean(store):
    publish(store, 5)
    store.store_inputs({}, counts(70, first=6, days=7), {})
    sql = "SELECT outcome FROM forecast_vs_outcome ORDER BY date"
    assert query(store.catalog, sql) == [(10,), (10,), (None,)]


def test_the_age_of_the_plan(store):
    now = pd.Timestamp.now("UTC")
    draft = make_draft()
    plans = draft.tables["plans"].assign(published_at=now - pd.Timedelta(hours=30))
    store.publish(replace(draft, tables={"plans": plans}), lambda tables: None)
    [(hours, days)] = query(store.catalog, "SELECT age_hours, age_days FROM plan_age")
    assert 30 <= hours < 31
    assert (now.date() - day(5)).days <= days <= (pd.Timestamp.now("UTC").date() - day(5)).days


def test_current_views_open_no_other_version(store):
    """That is what keeps them quick after a year, and safe while old versions are pruned."""
    others = [publish(store, 5), publish(store, 7)]
    store.rollback(publish(store, 6))
    for version in others:
        for path in (store.root / "versions" / version).glob("*.parquet"):
            path.write_bytes(b"not Parquet")
    with connect(store.catalog) as connection:
        # With no column to read, DuckDB plans the query another way.
        assert connection.execute("SELECT count(*) FROM current_shipments").fetchall() == [(3,)]
        for view in ("current_shipments", "todays_shipments", "days_of_cover", "fill_rate", "plan_age"):
            assert connection.execute(f"SELECT DISTINCT version FROM {view}").fetchall() == [
                (store.current(),)
            ]


def test_current_views_list_the_log_before_the_versions(store, tmp_path):
    """Otherwise a plan published between the two listings shows as empty. The first to fail was first."""
    moved = store.root.rename(tmp_path / "moved")
    for view in ("current_shipments", "todays_shipments", "days_of_cover", "fill_rate", "plan_age"):
        with pytest.raises(duckdb.IOException, match=r"log/\[0-9\]"):
            query(moved / "epirelief.duckdb", f"FROM {view}")


def test_an_empty_warehouse_has_empty_views(store):
    with store.writing(), connect(store.catalog) as connection:
        for table in VIEWS:
            assert connection.execute(f'FROM "{table.name}"').fetchall() == []


def test_runs_leave_the_catalog_alone_and_an_open_connection_sees_them(store):
    publish(store, 4)
    before = store.catalog.stat()
    with connect(store.catalog) as dashboard:
        dashboard.execute("PREPARE latest AS SELECT version FROM current_plans")
        for number in (5, 6):
            version = publish(store, number)
            assert dashboard.execute("EXECUTE latest").fetchall() == [(version,)]
    assert (store.catalog.stat().st_ino, store.catalog.stat().st_mtime_ns) == (
        before.st_ino,
        before.st_mtime_ns,
    )


def test_a_moved_or_lost_catalog_is_rebuilt_by_the_next_run(store, tmp_path):
    version = publish(store)
    moved = Warehouse(store.root.rename(tmp_path / "moved"))
    with moved.writing():
        assert query(moved.catalog, "SELECT version FROM current_plans") == [(version,)]
    moved.catalog.unlink()
    with moved.writing():
        assert query(moved.catalog, "SELECT version FROM current_plans") == [(version,)]


def test_a_catalog_for_a_mount_outlives_later_runs(store, tmp_path):
    mount = tmp_path / "mount [1]"
    store.rebuild_catalog(f"{mount}/")
    store.catalog.unlink()
    version = publish(store)
    store.root.rename(mount)
    assert query(mount / "epirelief.duckdb", "SELECT version FROM current_plans") == [(version,)]


@pytest.mark.skipif(os.name != "posix", reason="a backslash separates folders here")
def test_a_path_that_duckdb_cannot_read_is_refused(tmp_path):
    with pytest.raises(Refused, match="backslash"):
        publish(Warehouse(tmp_path / "a\\b"))


def test_old_versions_open_after_a_release_adds_columns_and_tables(store, monkeypatch):
    old = publish(store, 4)
    added = (Column("driver", "text", "Who drives."), Column("cold", "flag", "Chilled.", default=True))
    shipments = PUBLISHED["shipments"]
    monkeypatch.setitem(PUBLISHED, "shipments", replace(shipments, columns=(*added, *shipments.columns)))
    monkeypatch.setitem(PUBLISHED, "novelties", Table("novelties", "New.", added))

    assert store.read(old)["novelties"].empty
    assert store.read(old)["shipments"]["cold"].all() and store.read(old)["shipments"]["driver"].isna().all()
    draft = make_draft(5)
    tables = {**draft.tables, "shipments": draft.tables["shipments"].assign(driver="Li", cold=False)}
    store.publish(replace(draft, tables=tables), lambda tables: None)
    sql = "SELECT DISTINCT version, driver, cold, quantity FROM shipments ORDER BY 1"
    assert query(store.catalog, sql) == [(old, None, True, 10), (draft.version, "Li", False, 10)]
    store.rollback()
    assert query(store.catalog, "SELECT DISTINCT driver, cold FROM current_shipments") == [(None, True)]
    assert query(store.catalog, "FROM current_novelties") == []


def test_studies_are_recorded_once_under_any_id(store, monkeypatch):
    scores = Table("test_scores", "Scores.", (Column("score", "number", "The score."),))
    monkeypatch.setitem(STUDIES, scores.name, scores)
    for study, score in (("../a b", 1), ("../a b", 2), ("../a/b", 3)):
        store.record(study, {scores.name: scores.conform([{"score": score}])})
    pd.testing.assert_frame_equal(store.study("../a b")[scores.name], scores.conform([{"score": 1}]))
    assert store.study("other") is None
    sql = "SELECT study, score FROM test_scores ORDER BY recorded_at"
    assert query(store.catalog, sql) == [("../a b", 1), ("../a/b", 3)]


OLD_CLIENT = """
import json, sys, duckdb
config = {"autoinstall_known_extensions": False}
connection = duckdb.connect(sys.argv[1], read_only=True, config=config)
answers = {sql: connection.execute(sql).fetchall() for sql in json.loads(sys.stdin.read())}
print(json.dumps({"version": duckdb.__version__, "answers": answers}, default=str))
"""


@pytest.mark.parametrize("exported", [False, True], ids=["catalog", "export"])
def test_duckdb_1_1_gives_the_same_answers(filled, tmp_path, exported):
    old = os.environ.get("EPIRELIEF_OLD_DUCKDB")
    if not old:
        pytest.skip("EPIRELIEF_OLD_DUCKDB names neither an interpreter nor a folder with duckdb 1.1")
    database = filled.catalog
    if exported:
        database = tmp_path / "plan.duckdb"
        export(filled, filled.current(), database, form=None, everything=True, overwrite=False)
    names = {name for (name,) in query(database, "SELECT table_name FROM information_schema.tables")}
    questions = [
        "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = 'shipments' ORDER BY 1"
    ]
    for table in filter(lambda table: table.name in names, VIEWS):
        steady = [f'"{c.name}"' for c in table.columns if c.kind != "timestamp" and "age_" not in c.name[:4]]
        questions.append(f'SELECT {", ".join(steady)} FROM "{table.name}" ORDER BY ALL')

    python, extra = (sys.executable, {"PYTHONPATH": old}) if Path(old).is_dir() else (old, {})
    command = [python, "-c", OLD_CLIENT, database]
    output = subprocess.check_output(command, input=json.dumps(questions), text=True, env=os.environ | extra)
    with connect(database) as connection:
        expected = {sql: connection.execute(sql).fetchall() for sql in questions}
    assert json.loads(output)["version"].startswith("1.1.")
    assert json.loads(output)["answers"] == json.loads(json.dumps(expected, default=str))
