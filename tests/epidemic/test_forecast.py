import datetime as dt
from typing import get_args

import numpy as np
import pandas as pd
import pytest

from data_contracts.tables import INPUTS
from planner.epidemic.settings import ModelName
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, parameter, quantile, tables, waves

AWKWARD = {
    "steady": [100.0] * 90,
    "silent": [],
    "none": [0.0] * 90,
    "sparse": [0, 0, 0, 1.0] * 20,
    "one_day": [40.0],
    "stopped": [50.0] * 40 + [np.nan] * 40,
    "exploding": list(3.0 ** np.arange(14)),
    "more_than_everyone": [4e5] * 90,
}


@pytest.mark.parametrize("model", [name for name in get_args(ModelName) if name != "given"])
def test_every_model_forecasts_awkward_areas_beside_a_plain_one(model):
    output, checks = forecast_of(day_of(tables(AWKWARD), epidemic={"model": model}))
    values = output.tables["forecasts"]["value"]
    assert values.between(0, 1e9).all()
    assert np.isfinite(output.value.groups.threshold()).all()
    assert quantile(output, "steady") == pytest.approx(100, rel=0.2)
    assert quantile(output, "none").sum() == quantile(output, "silent").sum() == 0
    assert quantile(output, "stopped").mean() == pytest.approx(50, rel=0.3)
    assert quantile(output, "exploding", 0.95, "cases_from_plan_date").max() <= 1e7
    assert checks["no_reports"].message.endswith(": silent.")
    assert checks["no_cases"].message.endswith(": none.")
    assert checks["stale_counts"].message.endswith(": stopped.")
    assert checks["fit_failed"].message.endswith(": stopped.")
    assert "sparse" in checks["borrowed_rate"].message


@pytest.mark.parametrize("days", [1, 120])
@pytest.mark.parametrize(
    "extreme",
    [
        {"incubation_days": 1, "infectious_days": 1, "damping": 0},
        {"incubation_days": 60, "damping": 1, "death_rate": 0},
    ],
)
def test_extreme_settings_still_give_a_forecast(days, extreme):
    output, _ = forecast_of(day_of(tables(AWKWARD), epidemic=extreme, plan={"horizon_days": days}))
    assert len(quantile(output, "steady")) == days
    assert output.tables["forecasts"]["value"].between(0, 1e10).all()
    assert np.isfinite(output.value.groups.infections).all()


def test_nothing_is_forecast_without_areas():
    day = day_of(input_tables())
    assert forecast(day, fit(day).value).value is None


def test_areas_without_any_counts_get_a_forecast_of_none():
    output, checks = forecast_of(day_of(tables({"a": []})))
    assert quantile(output, "a").sum() == 0
    assert checks["no_reports"].severity == "warning"


def test_later_reports_cannot_change_a_forecast():
    inputs = tables(waves(3, 120))
    tomorrow = pd.Timestamp(TODAY + dt.timedelta(days=1))
    revised = inputs["cases"].assign(new_cases=9999.0, reported_on=tomorrow)
    later = INPUTS["cases"].conform([{"date": pd.Timestamp(TODAY), "area": "a0", "new_cases": 1e5}])
    more = {**inputs, "cases": pd.concat([inputs["cases"], revised, later], ignore_index=True)}
    before, after = (forecast_of(day_of(each))[0].tables for each in (inputs, more))
    for name in before:
        pd.testing.assert_frame_equal(before[name], after[name], check_exact=True)
    assert quantile(forecast_of(day_of(more, tomorrow.date()))[0], "a1")[0] > 5000


def test_a_sparse_area_borrows_the_others_growth():
    sparse = [0, 1, 0, 0.0] * 14
    rates = []
    for growth in (1.06, 0.94):
        busy = list(300 * growth ** np.arange(-56, 0))
        output, _ = forecast_of(day_of(tables({"busy": busy, "sparse": sparse})))
        rates.append(parameter(output, "sparse", "effective_r"))
        assert (parameter(output, "sparse", "borrowed"), parameter(output, "busy", "borrowed")) == (1, 0)
    assert rates[0] > 1 > rates[1]


def test_r_and_the_threshold_tell_growth_from_decline():
    days = np.arange(-70, 0)
    output, _ = forecast_of(day_of(tables({"up": 500 * 1.05**days, "down": 500 * 0.95**days})))
    for name in ("effective_r", "threshold"):
        assert parameter(output, "up", name) > 1.3
        assert parameter(output, "down", name) < 0.8


def test_the_weekday_pattern_is_carried_on():
    week = np.array([150, 130, 110, 100, 100, 70, 40.0])
    output, _ = forecast_of(day_of(tables({"a": np.tile(week, 12)})))
    assert quantile(output, "a") == pytest.approx(np.tile(week, 2), rel=0.1)


def test_reported_deaths_and_recoveries_set_their_rates():
    inputs = tables({"told": [1000.0] * 90, "untold": [1000.0] * 90})
    told = inputs["cases"]["area"] == "told"
    # By the settings 1,000 cases a day keep 1,000 / (0.08 + 0.0045) = 11,834 people ill.
    inputs["cases"].loc[told, ["new_deaths", "new_recovered"]] = [118.34, 710.0]
    output, _ = forecast_of(day_of(inputs))
    rates = [
        parameter(output, area, name)
        for area in ("told", "untold")
        for name in ("death_rate", "recovery_rate")
    ]
    assert rates == pytest.approx([0.01, 0.06, 0.0045, 0.08], rel=0.03)


def test_an_area_overrides_the_disease():
    areas = "area,population,infectious_days\nshort,1e7,5\nusual,1e7,"
    output, _ = forecast_of(day_of(tables({"short": [100.0] * 90, "usual": [100.0] * 90}, areas=areas)))
    diagnosed = [quantile(output, area, target="diagnosed")[0] for area in ("short", "usual")]
    assert diagnosed == pytest.approx([500, 1250], rel=0.02)


def test_the_groups_make_up_the_forecast():
    areas = "area,population,vulnerable_share\na,1e7,0.25"
    groups = forecast_of(day_of(tables({"a": [800.0] * 90}, areas=areas)))[0].value.groups
    # 800 reported are 1,000 infected. A quarter of the people, at 1.5 times the risk, are a third of those.
    assert groups.infections[:, 0, 0] == pytest.approx([667, 333], rel=0.03)
    assert groups.deaths == pytest.approx(groups.death_rate[..., None] * groups.infectious)
    assert groups.threshold() == pytest.approx(1, abs=0.05)


def test_intervals_widen_where_past_forecasts_erred():
    def width(volatility):
        output, _ = forecast_of(day_of(tables(waves(8, 250, volatility=volatility))))
        high, low = (quantile(output, "a0", level, "cases_from_plan_date")[-1] for level in (0.95, 0.05))
        return np.log(high / low)

    assert width(0.02) > 2 * width(0.002)


def test_a_total_is_surer_than_its_days_added_up():
    output, _ = forecast_of(day_of(tables(waves(2, 120))))
    total = [quantile(output, "a0", level, "cases_from_plan_date")[-1] for level in (0.05, 0.95)]
    days = [quantile(output, "a0", level).sum() for level in (0.05, 0.95)]
    assert np.diff(total) < 0.9 * np.diff(days)
