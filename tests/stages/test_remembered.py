"""A replan forecasts again only if something that a forecast reads has changed."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import epirelief.examples
from data_contracts.workspace import load_settings, read_inputs
from tasks.day import Day
from tasks.job import known_on
from tasks.runner import Runner
from tasks.runs.daily import run_daily
from tasks.stages.demand import demand
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast
from tasks.stages.remembered import _UNREAD, Remembered


def needs(day, runner):
    outlook = runner.stage(forecast)(day, runner.stage(fit)(day).value)
    return runner.stage(demand)(day, outlook.value).value


def test_a_forecast_outlasts_a_count_but_not_new_cases():
    folder = Path(epirelief.examples.__file__).parent / "province"
    settings, memory = load_settings(folder), Remembered()
    day, _ = known_on(read_inputs(folder, settings).tables, settings.plan.date, settings)
    first = needs(day, memory)

    # Without these tables at all, a stage that read one would fail.
    bare = replace(day, inputs={name: rows for name, rows in day.inputs.items() if name not in _UNREAD})
    assert needs(bare, memory) is first
    assert (needs(bare, Runner()).planned == first.planned).all()

    fewer = replace(day, inputs={**day.inputs, "cases": day.inputs["cases"][:-30]})
    assert (needs(fewer, memory).planned == needs(fewer, Runner()).planned).all()
    assert (needs(fewer, memory).planned != first.planned).any()


def test_a_forecast_from_a_stored_version_serves_the_same_day_read_from_the_files(request_):
    date, memory = dt.date(2020, 3, 1), Remembered()
    stored = request_.warehouse.recall(run_daily(request_, Runner(), date).version)
    first = needs(Day(stored.date, stored.settings, stored.inputs), memory)

    settings = request_.settings()
    day, _ = known_on(read_inputs(request_.workspace, settings).tables, date, settings)
    assert needs(day, memory) is first
    assert (needs(day, Runner()).quantiles == first.quantiles).all()
    assert (
        needs(replace(day, settings=load_settings(request_.workspace, ["plan.horizon_days=3"])), memory)
        is not first
    )
