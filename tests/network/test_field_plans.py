"""Small invented workspaces, each of which stands for a plan that an officer would not carry out.

Unless a test says otherwise, a clinic needs 10 units a day for 14 days, and a store holds 1,000.
"""

import datetime as dt
from pathlib import Path

import pandas as pd
import pytest

import epirelief
from tasks.request import Request
from tasks.runner import Runner
from tasks.studies.replay import run_replay

FIELD = Path(__file__).parents[1] / "field" / "plans"
MONDAY = pd.Timestamp("2026-03-02")


def plan(name, **rules):
    return epirelief.plan(FIELD / name, overrides={f"plan.{key}": value for key, value in rules.items()})


def reasons(plan):
    return set(plan.balances["shortage_reason"].dropna())


def replayed(name, tmp_path, first, last, policies, *overrides):
    request = Request(FIELD / name, tmp_path, overrides)
    return run_replay(request, Runner(), first, last, policies).set_index("policy")


def test_todays_lorry_restores_safety_stock_and_it_stays_whole():
    result = plan("safety_stock")
    clinic = result.balances.query("site == 'clinic'")["closing_stock"]
    assert clinic.between(100, 400).all()
    assert result.trips["departs"].tolist() == [MONDAY]
    assert result.total_cost == 200
    line = result.shipments.iloc[0]
    assert line["reason"].startswith("clinic would be under its safety stock of 100; cover goes from 2.0 to")
    assert line["cover_after"] == pytest.approx((20 + line["quantity"]) / 10)


@pytest.mark.parametrize("policy", ["balanced", "least_cost", "urgency", "pro_rata", "min_max", "quickest"])
def test_no_policy_puts_todays_lorry_off(policy):
    # The store's 50 cannot meet every day's 10, so each day's need is as good a use as any.
    result = plan("never_ships", policy=policy)
    assert result.balances.query("site == 'ward'")["served"].iloc[0] == 10


def test_replayed_for_ten_days_the_store_is_emptied(tmp_path):
    policies = ["balanced", "urgency"]
    scores = replayed("never_ships", tmp_path, dt.date(2020, 3, 1), dt.date(2020, 3, 10), policies)
    assert scores["worst_fill_rate"].tolist() == pytest.approx([50 / 100] * 3)


def test_a_round_brings_a_week_or_more():
    result = plan("one_day_at_a_time")
    assert len(result.rounds) == 1
    assert result.stops["quantity"].sum() >= 70


def test_no_pack_fits_the_shelf():
    result = plan("pack_over_max")
    assert result.total_shortage == 140
    assert set(result.balances["shortage_cause"].dropna()) == {"storage_full"}
    assert all("No pack fits the shelf" in reason for reason in reasons(result))


def test_the_store_has_less_than_a_pack():
    result = plan("less_than_a_pack")
    assert result.total_shortage == 140
    assert all("store has only 40, which is less than a pack of 100" in reason for reason in reasons(result))


@pytest.mark.parametrize("policy", ["balanced", "least_cost"])
def test_an_order_is_placed_today_for_a_need_after_the_horizon(policy):
    # The vendor is 21 days away, and the clinic's stock lasts 20.
    result = plan("beyond_the_horizon", policy=policy)
    assert result.purchases["date"].min() == MONDAY
    assert result.shipments.query("firm")["arrives"].tolist() == [MONDAY + pd.Timedelta(days=21)]


def test_the_minimum_is_ordered_today_and_comes_after_its_lead_time():
    result = plan("lead_time_and_minimum")
    assert result.purchases[["date", "arrives", "quantity"]].to_numpy().tolist() == [
        [MONDAY, MONDAY + pd.Timedelta(days=7), 1000]
    ]
    assert result.total_shortage == 70


def test_the_lorry_leaves_only_on_wednesdays():
    result = plan("wednesday_lorry")
    assert set(result.trips["departs"].dt.day_name()) == {"Wednesday"}
    assert result.total_shortage == 20


def test_the_vaccine_goes_by_the_cold_lane_though_it_is_dearer():
    result = plan("cold_chain")
    assert set(result.shipments["mode"]) == {"reefer"}
    assert result.total_shortage == 0


def test_the_round_is_longer_than_the_shift():
    (reason,) = reasons(plan("far_clinic"))
    assert "longer than the shift" in reason


def test_a_lot_that_would_expire_is_used_for_a_little_more_transport():
    # Of a's 1,000, a and b use 140 each before the lot expires.
    result = plan("use_it_before_it_expires")
    assert result.shipments.query("firm")[["origin", "destination"]].to_numpy().tolist() == [["a", "b"]]
    assert result.balances["expired"].sum() == 720
    assert any("720" in warning and "expire" in warning for warning in result.warnings)


def test_the_baseline_is_not_short_with_plenty_an_hour_away(tmp_path):
    scores = replayed(
        "plenty_in_store", tmp_path, dt.date(2020, 3, 1), dt.date(2020, 3, 6), ["min_max"], "plan.min_days=2"
    )
    assert scores.loc["min_max", "unmet"] == 0
