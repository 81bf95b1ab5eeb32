import datetime as dt

import numpy as np
import pandas as pd
import pytest

from data_contracts.settings import Settings
from data_contracts.workspace import load_settings, read_inputs
from planner.epidemic.scoring import interval_score
from planner.epidemic.uncertainty import HUB_LEVELS
from planner.errors import Refused
from tasks.studies.backtest import backtest
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, tables, waves

ALONE = Settings(epidemic={"compare": []})


def mondays(weeks_ago):
    return [TODAY - dt.timedelta(weeks=weeks) for weeks in weeks_ago]


def test_the_score_of_a_point_forecast_is_its_error():
    assert interval_score(np.full((1, len(HUB_LEVELS)), 10.0), np.array([17.0])) == pytest.approx(7)


@pytest.mark.parametrize("weekday", [0, 4, 5, 6])
def test_weeks_end_on_the_saturdays_after_the_date(weekday):
    date = TODAY - dt.timedelta(days=42 - weekday)
    result = backtest(tables({"a": [100.0] * 130}), ALONE, [date])
    hub, scored = result.hubverse, result.tables["backtest_forecasts"]
    saturdays = pd.date_range(date + dt.timedelta(days=1), periods=4, freq="W-SAT").date
    assert list(hub) == [
        "reference_date",
        "target",
        "horizon",
        "location",
        "target_end_date",
        "output_type",
        "output_type_id",
        "value",
    ]
    assert hub["target_end_date"].tolist() == list(saturdays.repeat(23))
    assert scored["observed"].tolist() == [700] * 4
    assert scored["median"].to_numpy() == pytest.approx(700, rel=0.03)


def test_the_hubs_dates_count_whole_weeks_from_a_saturday():
    dates = [dt.date(2024, 5, day) for day in (5, 8, 11)]  # A Sunday, a Wednesday and a Saturday.
    result = backtest(tables({"a": np.arange(100.0)}), ALONE, dates)
    rows = result.with_hub_dates
    assert rows["reference_date"].unique().tolist() == [dt.date(2024, 5, 11), dt.date(2024, 5, 18)]
    assert rows["horizon"].unique().tolist() == [0, 1, 2, 3]
    for row in rows.itertuples():
        assert row.target_end_date == row.reference_date + dt.timedelta(days=7 * row.horizon)
    assert rows["value"].tolist() == result.hubverse.query("reference_date > @dates[0]")["value"].tolist()


def test_only_weeks_that_are_fully_reported_are_scored():
    counts = np.full(100, 50.0)
    counts[-12] = np.nan
    result = backtest(tables({"a": counts}), ALONE, mondays([3]))
    assert result.tables["backtest_scores"]["horizon"].tolist() == [1, 3]
    assert result.hubverse["horizon"].max() == 4
    assert backtest(tables({"a": counts}), ALONE, [TODAY]).summary.empty


def test_intervals_hold_what_they_claim_and_the_ensemble_beats_the_baseline():
    settings = Settings(epidemic={"compare": ["moving_average"]})
    summary = backtest(tables(waves(20, 400)), settings, mondays(range(4, 24, 2))).summary
    means = summary.groupby("model").mean()
    assert 0.9 <= means.loc["ensemble", "coverage_95"] <= 0.995
    assert 0.4 <= means.loc["ensemble", "coverage_50"] <= 0.65
    assert means.loc["ensemble", "log_wis"] < means.loc["moving_average", "log_wis"]


def test_a_dates_forecast_ignores_later_counts_and_how_work_is_spread():
    inputs, dates = tables(waves(3, 150)), mondays([6, 5])
    cases = inputs["cases"]
    inflated = cases["new_cases"].where(cases["date"] < pd.Timestamp(dates[-1]), 1e5)
    changed = {**inputs, "cases": cases.assign(new_cases=inflated)}

    def backwards(work, pieces):
        return [work(piece) for piece in pieces[::-1]][::-1]

    pd.testing.assert_frame_equal(
        backtest(inputs, ALONE, dates).hubverse, backtest(changed, ALONE, dates, backwards).hubverse
    )


def test_a_workspace_without_cases_is_refused():
    with pytest.raises(Refused, match="`cases`"):
        backtest(input_tables(), ALONE, [TODAY])


def test_hubeis_dump_does_not_run_away_with_the_forecast(shared):
    folder = shared / "cases" / "hubei"
    inputs = read_inputs(folder, load_settings(folder)).tables
    scored = backtest(inputs, ALONE, [dt.date(2020, 2, 14)]).tables["backtest_forecasts"]
    wuhan = scored.set_index(["area", "horizon"]).loc[("420100", 2)]
    # Carrying on the 13,436 of 13 February would give 94,000 a week.
    assert wuhan["lower_95"] < wuhan["observed"] < wuhan["median"] < 20_000
