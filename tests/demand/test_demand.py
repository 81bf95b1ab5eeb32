import datetime as dt
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from data_contracts.settings import Settings
from planner.demand.settings import Margin
from planner.epidemic.uncertainty import Paths
from tasks.stages.demand import demand, demand_that_followed
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, tables, waves

DISEASE = {"incubation_days": 4, "infectious_days": 10, "diagnosis_rate": 0.5, "asymptomatic_share": 0.2}
ITEMS = """
item,per_susceptible,per_exposed,per_asymptomatic,per_undiagnosed,per_diagnosed,per_new_case,days_of_use,durable
s,1,,,,,,,False
e,,1,,,,,,False
a,,,1,,,,,False
u,,,,1,,,,False
d,,,,,1,,,False
beds,,,,,,0.5,6,True"""
ONE_SITE = {"items": ITEMS, "sites": "site,kind,area\nclinic,hospital,a0"}
LATER = TODAY + dt.timedelta(days=30)


def needs_of(day):
    return demand(day, forecast_of(day)[0].value)


def test_demand_that_followed_counts_each_state():
    inputs = tables({"a0": [100.0] * 60}, until=LATER, population=1e6, **ONE_SITE)
    followed = demand_that_followed(inputs, Settings(epidemic=DISEASE), TODAY, 3)
    # Each case stands for 2 ill and 2.5 infected. By the end of today 35 days' cases are infected.
    assert followed[0, :, 0] == pytest.approx([1e6 - 8750, 1000, 500, 1000, 1000, 300])


def test_the_windows_end_on_the_day_itself():
    inputs = tables({"a0": [0.0] * 35 + [2] + [0] * 24}, until=LATER, **ONE_SITE)
    followed = demand_that_followed(inputs, Settings(epidemic={**DISEASE, "infectious_days": 2.5}), TODAY, 9)
    assert followed[0, 1].tolist() == [0, 5, 5, 5, 5, 0, 0, 0, 0]
    assert followed[0, 4].tolist() == [0, 0, 0, 0, 0, 2, 2, 1, 0]


def test_the_last_week_goes_on_after_the_data_and_nothing_comes_before_it():
    inputs, settings = tables({"a0": [100.0] * 30}, **ONE_SITE), Settings(epidemic=DISEASE)
    assert demand_that_followed(inputs, settings, TODAY, 20)[0, 1] == pytest.approx(1000)
    assert demand_that_followed(inputs, settings, dt.date(2020, 1, 1), 5)[0, 1:].sum() == 0


def test_a_perfect_forecast_gives_the_demand_that_followed():
    cases = waves(1, 120)
    inputs = tables(cases, until=LATER, **ONE_SITE)
    day = day_of(inputs)
    outlook = forecast_of(day)[0].value

    class Known(Paths):
        def draw(self, areas):
            return np.broadcast_to(cases["a0"][-30:], (2, 1, 30))

    needs = demand(day, replace(outlook, paths=Known(**vars(outlook.paths)))).value
    assert needs.planned == pytest.approx(demand_that_followed(inputs, day.settings, TODAY, 14))


def test_blank_depots_and_hospitals_split_what_is_left():
    sites = """
    site,kind,area,demand_share
    big,hospital,a0,0.5
    small,hospital,a0,
    depot,depot,a0,
    maker,supplier,a0,
    nowhere,depot,,"""
    inputs = tables({"a0": [100.0] * 60, "a1": [5.0] * 60}, items=ITEMS, sites=sites)
    assert demand_that_followed(inputs, Settings(), TODAY, 1)[:, 5, 0].tolist() == [150, 75, 75, 0, 0]
    assert [(check.check, check.rows) for check in needs_of(day_of(inputs)).checks] == [
        ("demand_not_served", 1)
    ]


@pytest.mark.parametrize("policy", ["balanced", "least_cost"])
def test_given_rows_replace_the_forecast_for_their_site_and_item(policy):
    inputs = tables(waves(1, 60), demand="date,site,item,quantity\n2024-06-04,clinic,d,7", **ONE_SITE)
    needs = needs_of(day_of(inputs, plan={"policy": policy, "horizon_days": 3})).value
    assert needs.planned[0, 4].tolist() == [0, 7, 0]
    assert (needs.quantiles[:, 0, 4] == [0, 7, 0]).all()
    assert needs.planned[0, 3].min() > 0


def test_given_rows_need_no_epidemic():
    rows = "date,site,item,quantity\n2024-06-03,clinic,masks,7\n2023-01-01,clinic,gowns,1"
    inputs = input_tables(items="item\nmasks\ngowns\nsoap", sites="site,kind\nclinic,hospital", demand=rows)
    output = demand(day_of(inputs), None)
    assert output.value.planned.sum() == 7
    assert output.value.coefficients == {"masks": 1, "gowns": 1, "soap": 1}
    assert {check.check for check in output.checks} == {"no_demand", "demand_outside_horizon"}


def test_a_workspace_that_only_forecasts_needs_nothing():
    output = needs_of(day_of(tables(waves(2, 60))))
    assert output.value.planned.shape == (0, 0, 14)
    assert not output.checks


def test_pro_rata_plans_on_the_mean_of_the_seven_days_before():
    items = "item,per_new_case\nkits,1"
    inputs = tables({"a0": np.arange(100.0, 130)}, items=items, sites=ONE_SITE["sites"])
    assert demand(day_of(inputs, plan={"policy": "pro_rata"}), None).value.planned == pytest.approx(126)


@pytest.mark.parametrize("margin", get_args(Margin))
def test_a_margin_adds_to_the_median_except_under_balanced(margin):
    inputs = tables(waves(1, 90), **ONE_SITE)
    balanced = needs_of(day_of(inputs, demand={"margin": margin})).value
    careful = needs_of(day_of(inputs, demand={"margin": margin}, plan={"policy": "least_cost"})).value
    assert (balanced.planned == balanced.quantiles[2]).all()
    assert (careful.planned.sum(axis=-1)[0, 1:] > balanced.planned.sum(axis=-1)[0, 1:]).all()


def test_a_model_without_asymptomatic_people_has_no_demand_for_them():
    needs = needs_of(day_of(tables(waves(1, 60), **ONE_SITE), epidemic={"model": "seir"})).value
    assert needs.planned[0, 2].sum() == 0 < needs.planned[0, 4].sum()
