"""The largest real case, with the settings that it ships with."""

import datetime as dt

import pytest

import epirelief


@pytest.mark.slow
def test_the_plan_for_the_us_counties_is_proved_within_five_percent(shared):
    plan = epirelief.plan(shared / "cases/us_counties", date=dt.date(2020, 6, 25))
    [gap] = plan.tables["solves"].query("stage == 'stow'")["gap"]
    assert 0 < gap < 0.05
