"""SQL sources, on a real PostgreSQL and on SQLite."""

import gzip
import logging
import socket
import sqlite3
import sys
from contextlib import closing

import pandas as pd
import pytest

import epirelief
from data_contracts.reader.remote import database as reader
from data_contracts.workspace import Unreachable
from tests.contracts.servers import PASSWORD, TOKEN, dhis2, postgresql
from warehouse import Warehouse

QUERY = "SELECT facility AS site, product AS item, on_hand AS quantity, expiry AS expires FROM lots"


@pytest.fixture(scope="module")
def database():
    with postgresql() as database:
        database.execute("CREATE TABLE lots (facility text, product text, on_hand numeric, expiry date)")
        database.execute(
            "INSERT INTO lots VALUES ('hub', 'masks', 1.234, '2031-03-04'), ('hub', 'masks', 90000, NULL)"
        )
        yield database


@pytest.fixture
def stock(workspace, database, monkeypatch):
    monkeypatch.setenv("STOCK_PASSWORD", PASSWORD)

    def make(sql=QUERY, path="postgresql://ann:${STOCK_PASSWORD}@HOST/postgres", more="", **tables):
        settings = f'[sources.stock]\npath = "{path.replace("HOST", database.host)}"\nsql = "{sql}"\n{more}'
        return workspace(settings, stock=None, **tables)

    return make


def test_numbers_dates_and_nulls_keep_their_types(stock):
    rows = stock(f"{QUERY} WHERE product LIKE 'm%' AND on_hand::text <> ':x' ORDER BY on_hand;").table(
        "stock"
    )
    assert rows["quantity"].tolist() == [1.234, 90000]
    assert str(rows["expires"][0].date()) == "2031-03-04" and rows["expires"].isna()[1]


def test_the_whole_address_may_be_the_secret(stock, database, monkeypatch):
    monkeypatch.setenv("STOCK_DB", f"postgres://ann:p%40ss%3Aw%2Frd%23sesame@{database.host}/postgres")
    assert len(stock(path="${STOCK_DB}").table("stock")) == 2


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"sql": "SELECT * FROM lost"}, 'relation "lost" does not exist'),
        ({"sql": QUERY.replace("on_hand", "product")}, 'rows 1 and 2, column "quantity"'),
        ({"path": "postgresql://ann:wrong-sesame@HOST/postgres"}, "password authentication failed"),
        ({"path": "postgresql://ann:${STOCK_PASSWORD}@HOST/lost"}, 'database "lost" does not exist'),
        ({"path": "postgresql://ann:open@sesame@HOST/postgres"}, "a database's address"),
        ({"path": "nosuchsql://ann:sesame@HOST/postgres"}, "driver"),
        ({"path": "stock.csv"}, "a database's address"),
    ],
)
def test_a_mistake_is_refused_without_the_password(stock, change, expected):
    faults = stock(**change).read_faults()
    assert expected in faults and "sesame" not in faults


@pytest.mark.parametrize("sql", ["DELETE FROM lots RETURNING *", "SELECT emptied()"])
def test_a_source_cannot_write(stock, database, sql):
    database.execute(
        "CREATE OR REPLACE FUNCTION emptied() RETURNS int AS 'DELETE FROM lots RETURNING 1' LANGUAGE sql"
    )
    assert "refused `sql`" in stock(sql).read_faults()
    assert database.execute("SELECT count(*) FROM lots").fetchone() == (2,)


def test_a_server_that_is_down_or_slow_is_left_to_the_flows_retries(stock, monkeypatch):
    with socket.socket() as deaf, pytest.raises(Unreachable, match="did not answer") as raised:
        deaf.bind(("127.0.0.1", 0))
        stock(path=f"postgresql://ann:sesame@127.0.0.1:{deaf.getsockname()[1]}/postgres").read()
    assert "sesame" not in str(raised.value)
    monkeypatch.setattr(reader, "QUERY_SECONDS", 0.05)
    with pytest.raises(Unreachable, match="did not finish"):
        stock("SELECT pg_sleep(600)").read()


def test_a_missing_driver_is_named(stock, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "epirelief[postgres]" in stock().read_faults()


def test_sqlite_lies_in_the_workspace_and_is_never_made(workspace):
    made = workspace(f'sources.stock = {{ path = "sqlite:///stock.db", sql = "{QUERY}" }}', stock=None)
    assert "cannot be opened" in made.read_faults() and not (made.folder / "stock.db").exists()
    with closing(sqlite3.connect(made.folder / "stock.db")) as file:
        file.execute(
            "CREATE TABLE lots AS SELECT 'hub' facility, 'masks' product, 7 on_hand, '2031-03' expiry"
        )
    assert made.table("stock")["quantity"].tolist() == [7]


def unpacked(file):
    if file.suffix == ".parquet":
        return pd.read_parquet(file).to_csv().encode()
    return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()


def test_a_plan_from_stock_in_postgresql_and_cases_in_dhis2(stock, site, monkeypatch, caplog):
    monkeypatch.setenv("DHIS2_TOKEN", TOKEN)
    caplog.set_level(logging.DEBUG)
    rows = [["aB3", f"2024W{week}", unit, "70"] for week in range(1, 11) for unit in ("ou1", "ou2")]
    server = site(dhis2(rows, {"ou1": "Namibia", "ou2": "Los Angeles"}, page_size=8))
    made = stock(
        more=f"""
        [sources.cases]
        path = "{server.url}/api/analytics.json?dimension=dx:aB3&dimension=pe:LAST_12_WEEKS&key=plain-sesame"
        headers = {{ Authorization = "ApiToken ${{DHIS2_TOKEN}}", X-Key = "written-sesame" }}
        columns = {{ date = "pe", area = "ou.name", new_cases = "value" }}
        """,
        cases=None,
        items="item,per_new_case\nmasks,2",
    )
    plan = epirelief.run(made.folder, date="2024-03-11", overrides={"compute.workers": 1})

    assert len(server.asked) == 3
    today = plan.balances[plan.balances["date"] == "2024-03-11"].set_index("site")
    assert today.loc["hub", "opening_stock"] == pytest.approx(90001.234)
    # Ten cases a day need 20 masks, and the plan adds a margin.
    assert today.loc[["coast", "desert"], "demand"].between(15, 40).all()
    assert set(plan.shipments["destination"]) == {"coast", "desert"} and plan.balances["shortage"].sum() == 0
    assert Warehouse(made.folder / "warehouse").current() == plan.version
    kept = b"".join(unpacked(file) for file in (made.folder / "warehouse").rglob("*") if file.is_file())
    assert b"2024W10" in kept and b"esame" not in kept and "esame" not in caplog.text
