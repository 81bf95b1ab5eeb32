import datetime as dt
from typing import get_args

import pandas as pd
import pytest

import epirelief
from data_contracts.presets import DiseaseName, preset_of
from data_contracts.settings import Settings
from data_contracts.workspace import read_inputs
from tasks.stages.demand import demand_that_followed

DATE = dt.date(2021, 3, 1)


def town(**more):
    """A steady 1,000 cases a day, and one hospital."""
    dates = pd.date_range(end=DATE - dt.timedelta(days=1), periods=60)
    return {
        "areas": pd.DataFrame({"area": ["town"], "population": 1e8}),
        "cases": pd.DataFrame({"date": dates, "area": "town", "new_cases": 1000}),
        "sites": pd.DataFrame({"site": ["clinic"], "kind": "hospital", "area": "town"}),
        **{name: pd.DataFrame(rows) for name, rows in more.items()},
    }


def need(disease, settings=None, **more):
    """Units a day of each item, and the names of the warnings."""
    settings = Settings(disease=disease, **settings or {})
    reading = read_inputs(town(**more), settings)
    assert not reading.faults
    units = demand_that_followed(reading.tables, settings, DATE, 1)[0, :, 0]
    warnings = [check.check for check in reading.checks if check.severity == "warning"]
    return dict(zip(reading.tables["items"]["item"], units, strict=True)), warnings


def test_covid_gives_the_figures_of_whos_tool():
    units, warnings = need("covid19")
    # 1,050 severe and 700 critical beds, each with an oximeter. The rates are rounded to three decimals.
    expected = {"oximeters": 1750, "gowns": 6704.7, "gloves": 126_544, "oxygen": 45_360, "ventilators": 469}
    assert {item: units[item] for item in expected} == pytest.approx(expected, rel=1e-4)
    assert not warnings


def test_influenza_and_cholera():
    # 850 ward stays of 5 days at 8 respirators, and 150 of 10 days at 16. Half of those are ventilated.
    assert need("influenza")[0] == pytest.approx(
        {"respirators": 58_000, "masks": 6900, "oseltamivir": 10_000, "ventilators": 750}
    )
    assert need("cholera")[0] == pytest.approx(
        {"ors": 1000 * 10, "ringers_lactate": 250 * 8, "doxycycline": 250 * 3}
    )


def test_an_assumed_rate_is_warned_of_until_the_user_gives_one():
    assert "preset_rate_assumed" in need("cholera")[1]
    units, warnings = need("cholera", items={"item": ["ors"], "per_new_case": 7})
    assert units == pytest.approx({"ors": 7000}) and not warnings


def test_places_cases_and_stock_are_enough_for_a_plan():
    stock = {"site": "clinic", "item": ["gowns", "ventilators"], "quantity": [1e6, 400]}
    plan = epirelief.plan(town(stock=stock), date=DATE, overrides={"disease": "covid19"})
    today = plan.balances[plan.balances["date"] == pd.Timestamp(DATE)].set_index("item")
    assert today.loc["gowns", ["demand", "shortage"]].tolist() == pytest.approx([6705, 0], rel=0.02)
    assert today.loc["ventilators", "shortage"] == pytest.approx(69, abs=8)


def test_the_users_own_figures_win():
    units, _ = need(
        "covid19",
        items={"item": ["gowns", "oxygen", "masks"], "per_new_case": [None, None, 3]},
        care_levels=[{"level": "severe", "share_of_cases": 0.1, "stay_days": 5}],
        item_rates=[{"item": "gowns", "level": "critical", "per_patient_day": 20}],
    )
    # Now there are 500 severe beds, and still 700 critical ones.
    assert units == pytest.approx({"gowns": 500 * 2.983 + 700 * 20, "oxygen": 37_440, "masks": 3000})
    assert Settings(disease="covid19", epidemic={"incubation_days": 3}).epidemic.incubation_days == 3


def test_items_are_matched_by_their_id_or_by_a_setting():
    items = {"item": ["Face Shields", "N95", "soap"]}
    units, warnings = need("covid19", {"demand": {"preset_items": {"N95": "respirators"}}}, items=items)
    assert units == pytest.approx({"Face Shields": 6600, "N95": 5252, "soap": 0}, rel=1e-4) and not warnings


@pytest.mark.parametrize(
    ("item", "matched", "warning"),
    [
        ("soap", {}, "preset_unused"),
        ("gowns", {"N95": "respirators"}, "preset_item_unknown"),
        ("ventilators", {}, "preset_item_not_durable"),
    ],
)
def test_a_preset_that_does_not_fit_the_items_says_so(item, matched, warning):
    assert need("covid19", {"demand": {"preset_items": matched}}, items={"item": [item]})[1] == [warning]


@pytest.mark.parametrize(("disease", "days"), [("ebola", 10.3), ("mpox", 8.1), ("measles", 12.5)])
def test_some_diseases_have_periods_only(disease, days):
    assert Settings(disease=disease).epidemic.incubation_days == days
    assert need(disease) == ({}, [])


@pytest.mark.parametrize("disease", get_args(DiseaseName))
def test_every_figure_has_a_source_and_every_case_a_level(disease):
    preset = preset_of(disease)
    figures = [*preset.epidemic.values(), *preset.care_levels.values(), *preset.items.values()]
    assert all(figure.source for figure in figures)
    assert sum(level.share_of_cases for level in preset.care_levels.values()) == pytest.approx(
        1 if preset.items else 0
    )
