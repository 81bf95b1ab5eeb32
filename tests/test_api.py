import datetime as dt
import inspect
import pickle
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import epirelief
from data_contracts.tables import PUBLISHED
from epirelief import examples

MUTUAL_AID = examples.FOLDER / "hubei_mutual_aid"
SETTINGS = {"plan.policy": "least_cost", "plan.horizon_days": 1}


def frames():
    return {
        "items": pd.DataFrame({"item": ["mask"]}),
        "sites": pd.DataFrame({"site": [1, 2], "kind": ["reserve", "hospital"]}),
        "stock": pd.DataFrame({"site": [1], "item": "mask", "quantity": [7]}),
        "lanes": pd.DataFrame(
            {"origin": [1], "destination": 2, "mode": "road", "hours": 1, "cost_per_unit": 3}
        ),
        "demand": pd.DataFrame({"date": ["2020-03-01"], "site": 2, "item": "mask", "quantity": 10}),
    }


def test_a_folder_is_planned_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(MUTUAL_AID, "aid")
    before = sorted(tmp_path.rglob("*"))
    plan = epirelief.plan("aid", date="2020-02-05")
    assert plan.total_cost == pytest.approx(22_461) and plan.version is None
    assert sorted(tmp_path.rglob("*")) == before
    assert all(list(getattr(plan, name).columns) == table.names for name, table in PUBLISHED.items())
    assert repr(plan).startswith("<Plan for 2020-02-05: policy least_cost, cost 22,461")
    assert "shipments" in dir(plan) and pickle.loads(pickle.dumps(plan)).total_cost == plan.total_cost


def test_overrides_are_python_values():
    senders = ["supplier", "reserve", "commercial"]
    plan = epirelief.plan(MUTUAL_AID, overrides={"plan.senders": senders, "plan.date": dt.date(2020, 2, 5)})
    assert plan.total_cost == pytest.approx(33_122)


@pytest.mark.parametrize(
    "recast",
    [
        lambda rows: rows,
        lambda rows: rows.astype("category"),
        lambda rows: rows.convert_dtypes(),
        lambda rows: rows.astype(object).set_index(rows.columns[0]),
        lambda rows: rows.assign(**{c: pd.to_datetime(rows[c]) for c in rows if c == "date"}),
        lambda rows: rows.assign(**{c: pd.PeriodIndex(rows[c], freq="D") for c in rows if c == "date"}),
    ],
)
def test_dataframes_of_any_usual_type_give_the_same_plan(recast):
    # The store's 7 masks go, at 3 each, and 3 of the 10 are short.
    plan = epirelief.plan({n: recast(rows) for n, rows in frames().items()}, "2020-03-01", overrides=SETTINGS)
    assert (plan.total_cost, plan.total_shortage) == (21, 3)


def test_run_publishes_what_plan_shows(tmp_path):
    shown = epirelief.plan(frames(), pd.Timestamp("2020-03-01"), overrides=SETTINGS)
    published = epirelief.run(frames(), "2020-03-01", overrides=SETTINGS, warehouse=tmp_path)
    assert published.version.startswith("20200301-") and (tmp_path / "epirelief.duckdb").exists()
    pd.testing.assert_frame_equal(shown.balances, published.balances)


def test_forecast_gives_cases_and_demand():
    forecast = epirelief.forecast(examples.FOLDER / examples.DEMO)
    demand = forecast.demand
    assert forecast.forecasts["date"].min().date() == forecast.date == demand["date"].min().date()
    assert (demand["low"] <= demand["median"]).all() and demand["high"].sum() > demand["median"].sum() > 0
    assert "simulated" in repr(forecast)


def test_a_refusal_lists_every_fault():
    faulty = {**frames(), "stok": pd.DataFrame(), "items": [1]}
    faulty["demand"] = faulty["demand"].assign(quantity="many")
    with pytest.raises(epirelief.Refused) as refused:
        epirelief.check(faulty, "2020-03-01")
    said = refused.value.faults
    assert len(said) == 3 and pickle.loads(pickle.dumps(refused.value)).faults == said
    assert said[0].startswith('DataFrame "demand", row 1, column "quantity"')
    assert "Give a pandas DataFrame" in said[1] and 'Did you mean "stock"' in said[2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: epirelief.plan(frames(), "1 March"), "YYYY-MM-DD"),
        (lambda: epirelief.plan(frames(), overrides={"plan.polcy": "x"}), 'overrides, plan.polcy.*"policy"'),
        (lambda: epirelief.plan(MUTUAL_AID, scenario="none"), "no scenario"),
        (lambda: epirelief.run(frames()), "warehouse="),
        (lambda: epirelief.check("nowhere"), "not a folder"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_remedy(call, message):
    with pytest.raises(epirelief.Refused, match=message):
        call()


@pytest.mark.parametrize("name", ["plan", "forecast", "check", "run"])
def test_every_parameter_is_described(name):
    function = getattr(epirelief, name)
    assert all(f"    {each}: " in function.__doc__ for each in inspect.signature(function).parameters)


def test_the_tutorial_runs_and_prints_what_it_says(tmp_path, monkeypatch, capsys):
    page = Path(__file__).parent.with_name("docs").joinpath("python.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert capsys.readouterr().out == "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL))
