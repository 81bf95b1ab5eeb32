"""A replan forecasts again only if something that a forecast reads has changed."""

from dataclasses import replace
from pathlib import Path

import epirelief.examples
from data_contracts.workspace import load_settings, read_inputs
from tasks.job import known_on
from tasks.runner import Runner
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
