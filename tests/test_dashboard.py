"""Asks a real catalog what the Superset dashboard asks, without Superset."""

import datetime as dt
import json
from pathlib import Path

import pytest
import yaml

from tests.ledger.conftest import Office
from tests.warehouse.drafts import connect

FOLDER = Path(__file__).parents[1] / "dashboard"


def read(kind):
    return {file.stem: yaml.safe_load(file.read_text("utf-8")) for file in (FOLDER / kind).glob("*.yaml")}


CHARTS = read("charts")
DATASETS = {dataset["uuid"]: dataset for dataset in read("datasets").values()}
(DASHBOARD,) = read("dashboards").values()
(DATABASE,) = read("databases").values()
PLACED = {
    node["meta"]["uuid"]: node["meta"]["chartId"]
    for node in DASHBOARD["position"].values()
    if isinstance(node, dict) and node["type"] == "CHART"
}


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    """A clinic needs 10 amox a day. Its order is late, a lot expires, and too little is on offer."""
    office = Office(
        tmp_path_factory.mktemp("dashboard"),
        "officer_cuts_a_line",
        items="item,weight_kg,unit\namox,0.5,box",
        stock="""
            site,item,quantity,date,batch,expires,on_hold
            store,amox,20,2026-03-02,A,,no
            clinic,amox,7,2026-03-02,B,2026-03-10,yes
            """,
        supply="site,item,quantity,price,date\nstore,amox,30,2,2026-03-04",
    ).setting("plan.policy=least_cost")
    order = office.run().approve().rows["order"].iloc[0]
    office.receive(order, quantity=12, lost=3)
    office.run("2026-03-04")
    with connect(office.request.warehouse.catalog) as connection:
        yield connection


def answer(catalog, chart):
    """The rows of the query that Superset builds from the chart's settings."""
    params, dataset = chart["params"], DATASETS[chart["dataset_uuid"]]
    expressions = {metric["metric_name"]: metric["expression"] for metric in dataset["metrics"]}

    def named(*keys):
        values = [params[key] for key in keys if key in params]
        return [name for value in values for name in ([value] if isinstance(value, str) else value)]

    columns, metrics = named("all_columns", "x_axis", "groupby"), named("metric", "metrics")
    styled = [*named("column_config"), *(rule["column"] for rule in named("conditional_formatting"))]
    assert set(styled) <= {*columns, *metrics}
    where = [rule["sqlExpression"] for rule in named("adhoc_filters")]
    order = [json.loads(pair)[0] for pair in named("order_by_cols")]
    return catalog.execute(f"""
        SELECT {", ".join([*columns, *(expressions[name] for name in metrics)])}
        FROM ({dataset["sql"]}) WHERE {" AND ".join(where) or "true"}
        {"GROUP BY ALL" if metrics else ""} ORDER BY {", ".join(order) or "ALL"}
        """).fetchall()


def test_each_dataset_declares_the_columns_that_its_sql_gives(catalog):
    for dataset in DATASETS.values():
        rows = catalog.sql(dataset["sql"])
        declared = [(column["column_name"], column["type"]) for column in dataset["columns"]]
        assert declared == list(zip(rows.columns, map(str, rows.types), strict=True))
        assert dataset["database_uuid"] == DATABASE["uuid"]


def test_each_chart_has_rows_and_the_figures_are_the_plans(catalog):
    shown = {name: answer(catalog, chart) for name, chart in CHARTS.items()}
    assert [name for name, rows in shown.items() if not rows] == []
    # Of the 20 that were sent, 12 came and 3 were lost, so 5 are two days late.
    assert shown["planned_received"] == [("amox", 20, 20, 12, 3)]
    assert [(row[0], row[4]) for row in shown["late_orders"]] == [(2, 5)]
    # The 30 on offer cost 2 each and weigh 0.5 kg. They last three days, so the clinic is short later.
    assert (shown["order_today"], shown["send_today"]) == ([(60,)], [(15,)])
    assert (shown["short_today"], shown["short_ahead"]) == ([(0,)], [(1,)])
    assert shown["shortages"][0][:3] == (dt.date(2026, 3, 7), "clinic", "amox")
    assert shown["expiry"][0][:5] == (dt.date(2026, 3, 10), "clinic", "amox", "B", 7)


def test_each_chart_is_placed_and_has_the_columns_that_filter_it():
    assert set(PLACED) == {chart["uuid"] for chart in CHARTS.values()}
    for choice in DASHBOARD["metadata"]["native_filter_configuration"]:
        (target,) = choice["targets"]
        filtered = [
            chart["dataset_uuid"]
            for chart in CHARTS.values()
            if PLACED[chart["uuid"]] not in choice["scope"]["excluded"]
        ]
        for uuid in (target["datasetUuid"], *filtered):
            assert target["column"]["name"] in [column["column_name"] for column in DATASETS[uuid]["columns"]]
