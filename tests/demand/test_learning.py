"""What is learned from use, on invented series whose need is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data_contracts.tables import INPUTS
from planner.demand.needs import LEVELS
from planner.epidemic.uncertainty import PATHS
from tasks.stages.demand import demand
from tests.demand.reports import demand_of, planned, reports, source, workspace
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, waves

pytestmark = pytest.mark.filterwarnings("error")
ONE_A_CASE = "item,per_new_case\nkits,1"
STEADY = [100] * 70


def given_the_future(inputs, future):
    """The demand stage, with a case forecast that is exactly `future` [area, day]."""
    day = day_of(inputs)
    outlook = forecast_of(day)[0].value

    class Known(type(outlook.paths)):
        def draw(self, areas):
            return np.broadcast_to(future[areas], (PATHS, *future[areas].shape))

    return demand(day, replace(outlook, paths=Known(**vars(outlook.paths))))


def test_use_alone_makes_a_plan():
    output = demand_of(workspace(reports([10] * 60)))
    assert output.value.planned[0, 0] == pytest.approx(10, rel=0.05)
    assert source(output)[["source", "recent_use", "routine_use"]].tolist() == ["learned", 10, 10]
    assert not output.checks


def test_an_item_without_reports_keeps_its_stated_rate_exactly():
    items, cases = ONE_A_CASE + "\nsoap,2", list(waves(2, 70).values())
    without = demand_of(workspace(cases=cases, items=items))
    with_soap = demand_of(workspace(reports([5] * 30, item="soap"), cases=cases, items=items))
    assert np.array_equal(without.value.quantiles[:, :, 0], with_soap.value.quantiles[:, :, 0])
    assert source(with_soap)["source"] == "stated"


def test_each_report_moves_demand_further_from_the_stated_rate():
    outputs = [demand_of(workspace(reports([150] * n), cases=[STEADY], items=ONE_A_CASE)) for n in (1, 3, 14)]
    one, three, fourteen = (output.value.planned.mean() for output in outputs)
    assert 110 < one < three < fourteen == pytest.approx(150, rel=0.05)
    assert [source(output)["source"] for output in outputs] == ["blended", "blended", "learned"]
    assert source(outputs[-1])[["stated_rate", "learned_rate"]].tolist() == pytest.approx([1, 1.5], rel=0.05)


def test_a_silent_site_takes_the_others_rate_for_its_own_cases():
    usage = reports([200] * 30), reports([200] * 30, "s1")
    output = demand_of(workspace(*usage, cases=[STEADY, STEADY, [30] * 70], items=ONE_A_CASE))
    assert output.value.planned[2, 0].mean() == pytest.approx(60, rel=0.1)
    assert source(output, "s2")["source"] == "borrowed"
    totals = output.value.quantiles[:, :, 0].sum(axis=-1)
    spread = totals[LEVELS.index(0.9)] / totals[LEVELS.index(0.5)]
    assert spread[2] > spread[0]


def test_a_site_that_reports_other_items_does_not_borrow_an_item_without_a_rate():
    inputs = workspace(reports([9] * 30), reports([4] * 30, "s1", "soap"), sites=2, items="item\nkits\nsoap")
    assert not planned(inputs)[1].any()


def test_routine_use_outlasts_the_epidemic():
    cases = 200 * np.exp(-(((np.arange(150) - 95) / 18) ** 2))
    inputs = workspace(reports(40 + cases[:120]), cases=[cases[:120]], items=ONE_A_CASE)
    output = given_the_future(inputs, cases[None, 120:])
    assert output.value.planned[0, 0] == pytest.approx(40 + cases[120:134], rel=0.1)
    assert source(output)["routine_use"] == pytest.approx(40, rel=0.15)


def test_the_delay_behind_cases_is_found_and_foretells_a_turn():
    days = np.arange(190)
    cases = np.stack([300 + 200 * np.sin((days + shift) / 11) for shift in (0, 20, 45)])
    use = 0.5 * pd.DataFrame(cases.T).rolling(7).mean().shift(10).to_numpy().T
    usage = [reports(use[n, :160], f"s{n}") for n in range(3)]
    output = given_the_future(workspace(*usage, cases=cases[:, :160]), cases[:, 160:])
    assert source(output)[["delay_days", "learned_rate"]].tolist() == pytest.approx([10, 0.5], rel=0.1)
    assert output.value.planned[:, 0] == pytest.approx(use[:, 160:174], rel=0.1)


def test_a_rate_that_changes_is_followed():
    inputs = workspace(reports([300] * 100 + [100] * 21), cases=[[100] * 130], items=ONE_A_CASE)
    assert planned(inputs).mean() == pytest.approx(100, rel=0.1)


def test_a_steady_rise_is_carried_on_but_damped():
    # It has risen by 2 a day to 218, so it would be 246 on day 14.
    assert 218 + 28 / 2 < planned(workspace(reports(100 + 2.0 * np.arange(60))))[0, -1] <= 246


def test_a_fall_does_not_turn_back_on_days_further_ahead_than_the_past_is_long():
    need = planned(workspace(reports(500 * 0.96 ** np.arange(21))), plan={"horizon_days": 42})[0]
    assert need[-1] <= need[13] < 0.85 * 500 * 0.96**20


def test_a_weekday_pattern_is_kept():
    week = [20, 20, 20, 20, 20, 4, 0]
    assert planned(workspace(reports(week * 8)))[0] == pytest.approx(week * 2, abs=1.5)


def test_a_clinic_that_closes_at_weekends_needs_nothing_then_however_uneven_its_week():
    use = np.random.default_rng(0).gamma(1.5, 20, (10, 7)) * [1, 1, 1, 1, 1, 0, 0]
    need = planned(workspace(reports(use.ravel())))[0].reshape(2, 7)
    assert not need[:, 5:].any() and need[:, :5].mean() == pytest.approx(30, rel=0.25)


@pytest.mark.parametrize("mean", [0.15, 0.5, 3])
def test_small_counts_neither_vanish_nor_explode(mean):
    counts = np.random.default_rng(0).poisson(mean, (20, 120))
    inputs = workspace(*(reports(each, f"s{n}") for n, each in enumerate(counts)), sites=20)
    totals = planned(inputs).sum(axis=1) / (14 * mean)
    assert totals.mean() == pytest.approx(1, abs=0.25)
    assert totals.min() > 0.2 and totals.max() < 2.5


def test_one_unit_beside_no_cases_does_not_become_a_rate():
    cases = np.r_[np.zeros(59), 1, np.full(30, 500)]
    inputs = workspace(reports([0] * 59 + [1]), cases=[cases[:60]], items="item,per_new_case\nkits,0.01")
    # The stated rate gives 5 a day, and one unit for one case would give 500.
    assert given_the_future(inputs, cases[None, 60:]).value.planned.max() < 25


def test_a_site_that_uses_none_needs_none():
    assert planned(workspace(reports([0] * 60), cases=[STEADY], items=ONE_A_CASE)).sum() < 1


def test_intervals_cover_nine_days_in_ten_and_the_total_as_often():
    random = np.random.default_rng(0)
    use = 200 * np.exp(random.normal(0, 0.02, (80, 134)).cumsum(axis=1)) * random.gamma(100, 0.01, (80, 134))
    output = demand_of(workspace(*(reports(each[:120], f"s{n}") for n, each in enumerate(use)), sites=80))
    bands, future = output.tables["demand_forecasts"], use[:, 120:]
    covered = (bands["lower_90"] <= future.ravel()) & (future.ravel() <= bands["upper_90"])
    assert covered.mean() == pytest.approx(0.9, abs=0.05)
    enough = output.value.quantiles[LEVELS.index(0.9), :, 0].sum(axis=-1) >= future.sum(axis=-1)
    assert enough.mean() == pytest.approx(0.9, abs=0.08)


def test_noisier_use_gets_a_larger_margin():
    noise = np.random.default_rng(0).normal(size=90)
    inputs = workspace(reports(100 + 2 * noise), reports(100 + 25 * noise, "s1"), sites=2)
    smooth, noisy = planned(inputs, plan={"policy": "least_cost"})[:, :3].sum(axis=1) - 300
    assert 0 < smooth < noisy / 2


@pytest.mark.parametrize("seed", range(12))
def test_any_reports_give_finite_quantiles_in_order(seed):
    random, usage = np.random.default_rng(seed), []
    for site, item in [("s0", "kits"), ("s1", "kits"), ("s1", "beds")]:
        count, days = random.choice([1, 2, 9, 40]), random.choice([1, 1, 7, 30])
        quantities = random.poisson(10.0 ** random.integers(-1, 6), count) * random.choice(
            [0, 1, 1, 9], count
        )
        until = pd.Timestamp(TODAY) - pd.Timedelta(days=random.choice([1, 5, 200, 500]))
        out = random.choice([0, 0, 0.5, 1], count) * days
        usage.append(reports(quantities, site, item, days, until, stockout_days=out))
    cases = [random.poisson(random.choice([0, 50]), 30)] * 3 if seed % 2 else None
    items = "item,per_new_case,durable\nkits,1,False\nbeds,,True"
    quantiles = demand_of(workspace(*usage, cases=cases, sites=3, items=items)).value.quantiles
    assert np.isfinite(quantiles).all() and quantiles.min() >= 0 and (np.diff(quantiles, axis=0) >= 0).all()


CARE = {
    "care_levels": "level,share_of_cases,stay_days,delay_days\nward,0.2,5,3",
    "item_rates": "item,level,per_patient_day,per_admission\nkits,ward,2,10",
}


def test_a_case_is_admitted_after_the_delay_and_stays_its_days():
    cases = np.zeros(70)
    cases[40] = 100
    output = given_the_future(workspace(cases=[cases[:40]], **CARE), cases[None, 40:])
    # Twenty patients take 10 each on admission, and 2 a day.
    assert output.value.planned[0, 0, :9].tolist() == pytest.approx([0, 0, 0, 240, 40, 40, 40, 40, 0])


@pytest.mark.parametrize("cases", [None, [STEADY]])
def test_reported_patients_correct_the_care_levels(cases):
    patients = reports([150] * 30).assign(level="ward", patients=150)
    output = demand_of(workspace(cases=cases, **CARE) | {"occupancy": INPUTS["occupancy"].conform(patients)})
    # The care levels give 100 patients, or none. Of the 150 there are, 30 a day are new.
    assert output.value.planned.mean() == pytest.approx(150 * 2 + 30 * 10, rel=0.05)
    assert source(output)["source"] == "occupancy"


def test_reported_use_wins_over_reported_patients():
    patients = INPUTS["occupancy"].conform(reports([150] * 30).assign(level="ward", patients=150))
    inputs = workspace(reports([450] * 30), cases=[STEADY], **CARE) | {"occupancy": patients}
    assert planned(inputs).mean() == pytest.approx(450, rel=0.05)
