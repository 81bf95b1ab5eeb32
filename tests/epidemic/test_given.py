"""Someone else's forecast, from its file to the plan and the backtest."""

import datetime as dt
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import epirelief
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from planner.errors import Refused
from tasks.studies.backtest import backtest
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, quantile, tables, waves

SUNDAY = TODAY - dt.timedelta(days=1)
GIVEN = {"model": "given"}
STEADY = {"a": [100.0] * 60, "b": [100.0] * 60}


def hub_file(medians, *, made=SUNDAY, area="a", days=7, spread=0.2, levels=(0.05, 0.25, 0.5, 0.75, 0.95)):
    """Normal forecasts of the periods from `made` on, with a standard deviation of `spread` × the median."""
    return pd.DataFrame(
        {
            "reference_date": pd.Timestamp(made),
            "location": area,
            "target_end_date": pd.Timestamp(made) + pd.Timedelta(days=days * period - 1),
            "output_type": "quantile",
            "output_type_id": str(level),
            "value": median * (1 + spread * NormalDist().inv_cdf(level)),
        }
        for period, median in enumerate(medians, 1)
        for level in levels
    )


def with_given(*files, cases=STEADY, until=SUNDAY):
    rows = INPUTS["case_forecasts"].conform(pd.concat(files, ignore_index=True))
    return {**tables(cases, until=until), "case_forecasts": rows}


def test_a_weekly_forecast_keeps_its_quantiles_and_is_spread_smoothly():
    output, _ = forecast_of(day_of(with_given(hub_file([7000, 10_000, 12_000])), SUNDAY, epidemic=GIVEN))
    first_week = [quantile(output, "a", level, "cases_from_plan_date")[6] for level in (0.05, 0.5, 0.95)]
    assert first_week == pytest.approx([4697, 7000, 9303], rel=0.002)  # 7,000 ± 1.645 × 1,400
    assert quantile(output, "a")[7:].sum() == pytest.approx(10_000, rel=0.02)
    assert np.abs(np.diff(np.log(output.value.paths.curve[0]))).max() < 0.08


def test_a_week_that_has_begun_counts_only_for_its_remaining_days():
    thursday = SUNDAY + dt.timedelta(days=4)
    output, _ = forecast_of(day_of(with_given(hub_file([700, 1400, 2100, 2800])), thursday, epidemic=GIVEN))
    curve = output.value.paths.curve[0]
    assert 300 < curve[:3].sum() < 400
    assert [curve[3:10].sum(), curve[10:17].sum()] == pytest.approx([1400, 2100])


def test_a_daily_forecast_keeps_its_days():
    medians = [1000, 1500, 1400, 1300, 1200, 1100, 500] * 2
    output, _ = forecast_of(day_of(with_given(hub_file(medians, days=1)), SUNDAY, epidemic=GIVEN))
    assert quantile(output, "a") == pytest.approx(medians, rel=0.02)
    assert quantile(output, "a", 0.95)[4:] == pytest.approx(np.array(medians[4:]) * 1.329, rel=0.05)


def test_what_the_forecast_lacks_is_filled_in_and_named():
    output, _ = forecast_of(day_of(with_given(hub_file([7000])), SUNDAY, epidemic=GIVEN))
    assert quantile(output, "a") == pytest.approx(1000, rel=0.03)
    assert quantile(output, "b").mean() == pytest.approx(100, rel=0.05)
    assert {check.check: check.message[-2] for check in output.checks} == {
        "given_missing": "b",
        "given_incomplete": "a",
    }


@pytest.mark.parametrize(("lead_days", "expected"), [(0, 2000), (3, 3000)])
def test_the_latest_forecast_that_is_known_is_used(lead_days, expected):
    made = {1000: -14, 2000: -7, 3000: 3, 4000: 4}
    files = [hub_file([7 * day] * 5, made=SUNDAY + dt.timedelta(days=shift)) for day, shift in made.items()]
    day = day_of(with_given(*files), SUNDAY, epidemic={**GIVEN, "given_lead_days": lead_days})
    assert quantile(forecast_of(day)[0], "a").mean() == pytest.approx(expected, rel=0.02)


def test_a_forecast_that_has_run_out_is_refused():
    inputs = with_given(hub_file([700], made=SUNDAY - dt.timedelta(days=7)))
    with pytest.raises(Refused, match="Add a newer forecast"):
        forecast_of(day_of(inputs, SUNDAY, epidemic=GIVEN))


def workspace(forecasts):
    return {
        "areas": pd.DataFrame({"area": ["a"], "population": 1e7}),
        "items": pd.DataFrame({"item": ["kit"], "per_new_case": 2}),
        "sites": pd.DataFrame({"site": ["clinic"], "kind": "hospital", "area": "a"}),
        "case_forecasts": forecasts,
    }


@pytest.mark.parametrize("spread", [0.1, 0.3])
def test_the_plans_margin_follows_the_given_uncertainty(spread):
    settings = {"epidemic.model": "given", "plan.policy": "least_cost", "plan.horizon_days": 7}
    plan = epirelief.plan(workspace(hub_file([7000], spread=spread)), SUNDAY, overrides=settings)
    # Two kits a case, at the service level of 0.9.
    assert plan.balances["demand"].sum() == pytest.approx(14_000 * (1 + 1.282 * spread), rel=0.01)


def test_a_hubs_file_is_read_as_it_is():
    ours = hub_file([700, 700]).assign(target="wk inc flu hosp", horizon=np.repeat([0, 1], 5))
    ours = ours.drop(columns="target_end_date").assign(reference_date="2024-06-08")
    others = ours[:2].assign(target="rate change", output_type="pmf", output_type_id=["stable", "increase"])
    rows = pd.concat([ours, others, ours.assign(location="US")], ignore_index=True)
    settings = {"epidemic.model": "given", "epidemic.given_lead_days": 6}
    found = epirelief.forecast(workspace(rows), SUNDAY, overrides=settings).forecasts
    total = found.query("target == 'cases_from_plan_date' and quantile == 0.5")["value"]
    assert total.iloc[6] == pytest.approx(700, abs=1)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (hub_file([700], spread=-0.1), "below the quantile of a lower level"),
        (hub_file([700], levels=[0.5]), "only one quantile"),
        (hub_file([700]).assign(output_type_id=[5, 25, 50, 75, 95]), "no quantile level"),
        (hub_file([700]).assign(output_type="sample"), "No row is a quantile"),
        (hub_file([700]).assign(target="wk cum case"), "not a day's or a week's new cases"),
        (hub_file([700]).drop(columns="target_end_date"), "or its `horizon`"),
        (pd.concat(hub_file([700]).assign(model_id=name) for name in "xy"), "where = { model_id"),
        (pd.concat(hub_file([700]).assign(target=name) for name in "xy"), "where = { target"),
    ],
)
def test_a_forecast_that_cannot_be_meant_is_refused(rows, fault):
    with pytest.raises(Refused, match=fault):
        epirelief.forecast(workspace(rows), SUNDAY)


def test_our_own_backtest_given_back_scores_the_same_on_the_weeks_that_it_covers():
    inputs, dates = tables(waves(2, 120), until=SUNDAY), [SUNDAY - dt.timedelta(weeks=ago) for ago in (5, 4)]
    rows = backtest(inputs, Settings(epidemic={"compare": []}), dates).with_hub_dates
    inputs["case_forecasts"] = INPUTS["case_forecasts"].conform(
        rows.query("location == 'a0' and horizon < 2")
    )
    settings = Settings(epidemic={"compare": ["given"], "given_lead_days": 6})
    ours, given = (rows for _, rows in backtest(inputs, settings, dates).summary.groupby("model"))
    assert ours["forecasts"].tolist() == given["forecasts"].tolist() == [2, 2]
    assert given["wis"].tolist() == pytest.approx(ours["wis"].tolist())


def test_a_given_forecast_of_other_dates_does_not_empty_a_backtest():
    inputs, dates = with_given(hub_file([700])), [SUNDAY - dt.timedelta(weeks=4)]
    summary = backtest(inputs, Settings(epidemic={"compare": ["given"]}), dates).summary
    assert summary["model"].tolist() == ["ensemble"] * 4
    with pytest.raises(Refused, match="covers no week"):
        backtest(inputs, Settings(epidemic={**GIVEN, "compare": []}), dates)
