"""Reports that are weekly, monthly, late, missing or made during a stock-out."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epirelief
from data_contracts.settings import Settings
from tasks.stages.demand import demand_that_followed
from tests.demand.reports import YESTERDAY, demand_of, messages, planned, reports, source, workspace
from tests.epidemic.outbreaks import TODAY, waves

pytestmark = pytest.mark.filterwarnings("error")
NAN, DAY = np.nan, pd.Timedelta(days=1)


def test_monthly_use_counts_only_the_days_with_stock():
    plan = epirelief.plan(Path(__file__).parents[1] / "field/plans/monthly_use")
    clinic = plan.balances[plan.balances["site"] == "clinic"]
    assert clinic["demand"].tolist() == pytest.approx([10] * 14, abs=0.01)
    assert clinic["shortage"].sum() == 0


@pytest.mark.parametrize("days", [1, 7, 30])
def test_a_report_is_spread_over_its_days_and_a_gap_is_no_zero(days):
    usage = reports(days * np.array([10, 10, NAN, 10, NAN, NAN, 10, 10, 10, 10, NAN]), days=days)
    assert planned(workspace(usage)) == pytest.approx(10, rel=0.05)


def test_weekly_reports_of_a_rise_give_each_day_its_own_figure():
    daily = 100 + 2.0 * np.arange(154)
    inputs = workspace(reports(daily[:140].reshape(-1, 7).sum(axis=1), days=7))
    need = planned(inputs)[0]
    # The last week's mean of 372 is four days old by now, and today's use is 380.
    assert need[0] == pytest.approx(380, abs=4) and (np.diff(need) > 0).all()


def test_a_late_report_is_forecast_from_its_own_day():
    daily = 100 + 2.0 * np.arange(80)
    late, on_time = (planned(workspace(reports(daily, until=YESTERDAY - days * DAY)))[0] for days in (6, 0))
    assert late[:8] == pytest.approx(on_time[6:], rel=0.005) and late[0] > on_time[0] + 5


@pytest.mark.parametrize("policy", ["balanced", "pro_rata"])
def test_use_reported_later_never_changes_an_earlier_forecast(policy):
    cases = list(waves(2, 70).values())
    known = reports(cases[0][:-3] / 2, until=YESTERDAY - 3 * DAY)
    later = [
        reports([9000] * 10, until=YESTERDAY + 10 * DAY),
        reports([9000] * 20, reported_on=YESTERDAY + 2 * DAY),
        reports([9000] * 20, "s1", reported_on=YESTERDAY + 2 * DAY),
    ]
    before, after = (workspace(known, *more, cases=cases) for more in ([], later))
    first, second = (demand_of(inputs, plan={"policy": policy}) for inputs in (before, after))
    assert np.array_equal(first.value.quantiles, second.value.quantiles)
    assert np.array_equal(first.value.latest, second.value.latest)
    assert all(first.tables[name].equals(second.tables[name]) for name in first.tables)
    tomorrow = demand_of(after, TODAY + dt.timedelta(days=1), plan={"policy": policy})
    assert tomorrow.value.planned.min() > 4000


@pytest.mark.parametrize("days", [1, 7])
def test_a_simulated_stock_out_does_not_lower_demand(days):
    need = np.random.default_rng(0).poisson(50, 84)
    # The shelf gets 3,400 units in all, and is empty from about day 68.
    used = np.diff(need.cumsum().clip(max=3400), prepend=0)
    need, used, out = (each.reshape(-1, days).sum(axis=1) for each in (need, used, 1 - used / need))
    assert planned(workspace(reports(used, days=days, stockout_days=out))).mean() == pytest.approx(
        50, rel=0.1
    )
    assert planned(workspace(reports(used, days=days))).mean() < 15


def test_machines_in_use_while_more_were_wanted_are_a_floor():
    items = "item,durable\nkits,True"
    for in_use, least in ((4, 10), (16, 16)):
        usage = reports([10] * 30 + [in_use] * 5, stockout_days=[0] * 30 + [1] * 5)
        assert planned(workspace(usage, items=items)) == pytest.approx(least, rel=0.05)


def test_a_site_that_never_had_stock_borrows_or_is_named():
    starved = reports([0] * 30, stockout_days=1)
    assert planned(workspace(starved, reports([12] * 30, "s1"), sites=2))[0].mean() == pytest.approx(
        12, rel=0.1
    )
    assert '"kits" at "s0"' in messages(demand_of(workspace(starved)))["need_unknown"]


def test_a_baseline_plans_on_last_weeks_use():
    output = demand_of(workspace(reports([99] * 7 + [1, 2, 3, 4, 5, 6, 7])), plan={"policy": "pro_rata"})
    assert output.value.planned == pytest.approx(4) and output.value.latest == pytest.approx(7)
    assert source(output)["source"] == "last_week"


def test_a_baseline_does_not_read_given_demand_ahead():
    rows = "date,site,item,quantity\n2024-06-02,s0,kits,6\n2024-06-03,s0,kits,50\n2024-06-04,s0,kits,900"
    assert planned(workspace(demand=rows), plan={"policy": "pro_rata"}) == pytest.approx(6)


def test_the_demand_that_followed_is_the_use_that_was_reported():
    usage = reports([10, NAN, 30, 20, 0, 60], until=YESTERDAY + 6 * DAY, stockout_days=[0, 0, 0, 0.5, 1, 0])
    inputs = workspace(usage, cases=[[7] * 30, [7] * 30], items="item,per_new_case\nkits,1")
    followed = demand_that_followed(inputs, Settings(), TODAY, 6)[:, 0]
    assert followed == pytest.approx(np.array([[10, 20, 30, 40, 50, 60], [7] * 6]))


@pytest.mark.parametrize(("used", "warned"), [(5, True), (60, False), (250, False), (5000, True)])
def test_use_far_from_the_rates_may_be_a_wrong_unit(used, warned):
    output = demand_of(workspace(reports([used] * 14), cases=[[100] * 40], items="item,per_new_case\nkits,1"))
    assert ("use_far_from_rates" in messages(output)) == warned
    assert output.value.planned.mean() == pytest.approx(used, rel=0.1)


@pytest.mark.parametrize(
    ("usage", "warning"),
    [
        (reports([10] * 30, until=YESTERDAY - 20 * DAY), "use_is_old"),
        (reports([10] * 30, until=YESTERDAY - 600 * DAY), "use_is_old"),
        (reports([300] * 6, days=30, until=YESTERDAY - 35 * DAY), None),
        (reports([70] * 6, days=7).assign(days=1), "use_without_days"),
        (reports([10, NAN, NAN, 10, 10, NAN, 10]), None),
        (reports([48, 52] * 15 + [500]), "use_jumped"),
        (reports([48, 52] * 15 + [0]), "use_jumped"),
        (reports([48, 52] * 15 + [0], stockout_days=[0] * 30 + [1]), None),
        (reports([50, 50, 50, 50, 50, 50, 0] * 5), None),
    ],
)
def test_doubtful_reports_are_named(usage, warning):
    found = messages(demand_of(workspace(usage)))
    assert list(found) == ([warning] if warning else [])
    assert all('"kits" at "s0"' in message for message in found.values())
