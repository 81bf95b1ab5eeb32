"""What the ensemble makes of peaks, seasons, arrivals and counts that cover many days."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data_contracts.tables import INPUTS
from planner.epidemic.ensemble import member_weights, predict
from planner.epidemic.trend import weekly
from tasks.stages.fit import fit
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, quantile, tables, waves


def seasons(days, peak_day, areas=6, seed=0):
    """A wave a year, some ten weeks wide, with 1,000 cases a day at its peak."""
    from_peak = (np.arange(days) - peak_day + 182) % 365 - 182
    mean = 10 + 990 / np.cosh(from_peak / 24) ** 2
    return dict(enumerate(np.random.default_rng(seed).poisson(mean, (areas, days)).astype(float)))


def fitted(cases, **texts):
    return fit(day_of(tables({f"{area}": counts for area, counts in cases.items()}, **texts))).value


def medians(fit, model="ensemble"):
    return weekly(predict(fit, model).curve)


@pytest.mark.parametrize(("before_peak", "most"), [(21, 1.25), (14, 1.5), (7, 1.4), (0, 1.1)])
def test_a_first_wave_is_not_carried_far_past_its_peak(before_peak, most):
    # Two weeks before this peak, growth has hardly slowed. Carried on, it would give four times the peak.
    assert medians(fitted(seasons(150, 150 + before_peak))).max() < most * 7000


def test_earlier_seasons_foretell_the_fall():
    # Four weeks from now, 17 days after the peak, there are 630 cases a day.
    first, third = (fitted(seasons(days, days + 7)) for days in (150, 150 + 2 * 365))
    errors = [abs(medians(each)[:, 3].mean() / 7 - 630) for each in (first, third)]
    assert errors[1] < 0.5 * errors[0]
    assert errors[1] < 0.25 * abs(medians(third, "trend")[:, 3].mean() / 7 - 630)
    assert member_weights(first)["seasons"].max() == 0


def test_a_member_gains_weight_only_by_its_scores():
    seasonal, erratic = (fitted(cases) for cases in (seasons(800, 700), waves(6, 800)))
    assert member_weights(seasonal)["seasons"].min() > 3 * member_weights(erratic)["seasons"].max()
    assert sum(member_weights(erratic).values()) == pytest.approx(1)


@pytest.mark.parametrize("strength", [-100, 100])
def test_no_sign_however_strong_takes_the_median_far_from_the_members(strength):
    plain = fitted(waves(6, 300))
    signs = plain.today.members.signs.copy()
    signs[0] = strength
    alarmed = replace(
        plain, attempts=[replace(plain.today, members=replace(plain.today.members, signs=signs))]
    )
    members = np.exp(plain.today.members.logs[0])
    assert (medians(alarmed) <= 1.17 * members.max(axis=-1)).all()
    assert (medians(alarmed) + 3 >= 0.86 * members.min(axis=-1)).all()


def test_steady_areas_stay_steady_however_unlike_they_are():
    found = medians(fitted({"low": [10.0] * 400, "high": [1000.0] * 400}))
    assert found == pytest.approx(np.array([[70], [7000]]) * np.ones(4), rel=0.03)


OUTBREAK = {"source": [0.0] * 60 + list(30 * 1.2 ** np.arange(14)), "near": [0.0] * 74, "far": [0.0] * 74}


def two_weeks(level, cases=OUTBREAK, **texts):
    output, _ = forecast_of(day_of(tables(cases, **texts)))
    return {area: quantile(output, area, level, "cases_from_plan_date")[-1] for area in cases}


def test_an_area_not_yet_reached_may_be_but_probably_will_not():
    assert two_weeks(0.95)["near"] > 500
    assert two_weeks(0.5)["near"] < 10
    assert two_weeks(0.95, {**OUTBREAK, "source": [0.0] * 74})["near"] < 20


def test_the_disease_arrives_with_those_who_travel():
    upper = two_weeks(0.95, migration="origin,destination,people\nsource,near,20000\nnear,far,20000")
    assert upper["near"] > 10 * upper["far"]


def test_without_migration_the_disease_arrives_from_the_nearest_areas():
    quiet = {f"beyond{index}": [0.0] * 74 for index in range(6)}
    places = {"source": 0, "near": 0.5, "far": 30} | {name: 31 + index for index, name in enumerate(quiet)}
    areas = "area,population,lat,lon\n" + "\n".join(f"{area},1e7,0,{lon}" for area, lon in places.items())
    upper = two_weeks(0.95, OUTBREAK | quiet, areas=areas)
    assert upper["near"] > 10 * upper["far"]


def test_an_area_long_spared_is_less_at_risk():
    sudden, old = ({**OUTBREAK, "source": [before] * 60 + [300.0] * 14} for before in (0.0, 300.0))
    assert two_weeks(0.95, sudden)["near"] > 3 * two_weeks(0.95, old)["near"]


def by_period(counts, ends, days):
    rows = pd.DataFrame({"area": "a", "date": ends, "new_cases": counts, "days": days})
    return {**input_tables(areas="area,population\na,1e6"), "cases": INPUTS["cases"].conform(rows)}


@pytest.mark.parametrize("model", ["ensemble", "trend", "seiar"])
@pytest.mark.parametrize("days_late", [0, 3, 6])
def test_weekly_counts_give_a_smooth_forecast(model, days_late):
    sundays = pd.date_range(end=TODAY - dt.timedelta(days=1), periods=4, freq="7D")
    inputs, date = by_period([120, 210, 340, 455], sundays, 7), TODAY + dt.timedelta(days=days_late)
    output, _ = forecast_of(day_of(inputs, date, epidemic={"model": model}, plan={"horizon_days": 28}))
    assert np.abs(np.diff(np.log(quantile(output, "a")))).max() < 0.08
    # The band opens quickly at first, and then has no weekly step either.
    assert np.abs(np.diff(np.log(quantile(output, "a", 0.95)[3:]))).max() < 0.15
    assert np.abs(np.diff(np.log(output.value.paths.curve))).max() < 0.04
    assert 60 < quantile(output, "a")[0] < 110


@pytest.mark.parametrize("days_late", [1, 20])
def test_monthly_counts_show_their_growth_and_are_not_stale(days_late):
    ends = pd.date_range(end="2024-05-31", periods=5, freq="ME")
    inputs = by_period(ends.day * [10, 15, 22, 33, 50], ends, ends.day)
    output, checks = forecast_of(day_of(inputs, dt.date(2024, 6, days_late)))
    assert output.value.past[0, : 1 - days_late or None][-31:].sum() == pytest.approx(31 * 50)
    # Growth by half each month goes on, from the middle of May to the middle of the forecast.
    assert quantile(output, "a").mean() == pytest.approx(50 * 1.5 ** ((days_late + 22) / 30), rel=0.12)
    assert np.abs(np.diff(np.log(output.value.paths.curve))).max() < 0.02
    assert "stale_counts" not in checks
