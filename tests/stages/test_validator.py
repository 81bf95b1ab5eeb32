"""Great Expectations beside the planning: the same plans and the same refusals."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from data_contracts.trials import Trial, failing_rows
from data_contracts.validation import expectations
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import run_daily
from tasks.validator import Postponed, Validator

NEGATIVE = "site,item,quantity\nstore,masks,-5\n"


@pytest.fixture
def asked(tmp_path, monkeypatch):
    monkeypatch.setattr(expectations, "_passed", set())
    return Request(shutil.copytree(Path(__file__).parents[1] / "field/plans/never_ships", tmp_path / "ward"))


@pytest.fixture(params=["in a process", "postponed"])
def runner(request):
    runner = Runner()
    runner.validator = validator = (
        Validator() if request.param == "in a process" else Postponed(runner.beside)
    )
    yield runner
    validator.close()


def stored(asked):
    return [*asked.warehouse.root.glob("objects/*"), *asked.warehouse.plans()["version"]]


def test_what_the_validator_passed_is_published_and_not_tried_again(asked, runner, monkeypatch):
    monkeypatch.setattr(expectations, "failing_rows", lambda _: pytest.fail("It validated in this process."))
    assert run_daily(asked, runner).outcome == "published"
    assert run_daily(asked, Runner()).outcome == "unchanged"


def test_faulty_values_are_refused_without_planning(asked, runner, monkeypatch):
    (asked.workspace / "inputs/stock.csv").write_text(NEGATIVE)
    monkeypatch.setattr("tasks.runs.daily.plan_day", lambda *_: pytest.fail("It planned."))
    with pytest.raises(Refused, match=r'stock.csv, row 2, column "quantity": -5 is out of range'):
        run_daily(asked, runner)
    assert not stored(asked)


def test_great_expectations_has_the_last_word(asked, runner, monkeypatch):
    (asked.workspace / "inputs/stock.csv").write_text(NEGATIVE)
    monkeypatch.setattr(Trial, "looks_sound", lambda _: True)
    with pytest.raises(Refused, match=r'stock.csv, row 2, column "quantity": -5 is out of range'):
        run_daily(asked, runner)
    assert not stored(asked)


def test_a_first_look_agrees_with_great_expectations():
    values = pd.Series([0, 1, 1, None])
    trials = [
        Trial("NotBeNull", {}, values),
        Trial("NotBeNull", {}, values.fillna(0)),
        Trial("BeBetween", {"min_value": 0, "max_value": 1, "strict_min": True}, values),
        Trial("BeBetween", {"min_value": 0, "max_value": 1, "strict_min": False}, values),
        Trial("BeInSet", {"value_set": [1]}, values),
        Trial("BeInSet", {"value_set": [0, 1]}, values),
        Trial("BeUnique", {}, values),
        Trial("BeUnique", {}, values.mask(values == 1)),
    ]
    [failing] = failing_rows([trials])
    assert [trial.looks_sound() for trial in trials] == [rows.empty for rows in failing] == [False, True] * 4
