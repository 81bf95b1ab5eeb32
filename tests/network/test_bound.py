import numpy as np
import pulp
import pytest

from benchmarks.country import country
from planner.network.model.lp_file import in_pulp
from planner.network.solve.allocate import allocate
from planner.network.solve.bound import lower_bound
from planner.network.solve.prices import Prices
from planner.network.solve.stow import stow
from tests.builders import slow
from tests.planning import DATE, problem, random_case


def least_and_prices(network, pricing):
    allocation = allocate(network, pricing)
    return allocation.least.get("shortage", 0.0), Prices.of(allocation.assembled.model, allocation.duals)


@pytest.mark.parametrize("seed", [*range(12), *slow(range(12, 80))])
def test_no_prices_give_a_bound_above_the_optimum(seed):
    inputs, settings = random_case(seed)
    settings["plan"]["policy"] = "least_cost" if seed % 3 == 0 else "balanced"
    network, pricing = problem(inputs, settings)
    least, prices = least_and_prices(network, pricing)
    noise = np.random.default_rng(seed).uniform(0.5, 1.5, prices.sendable.shape)
    for tried in prices, Prices(prices.at_hand, prices.sendable * noise, prices.unfilled, prices.reserve, {}):
        assert lower_bound(network, pricing, tried) <= least * (1 + 1e-6) + 1e-9


def test_the_optimums_own_prices_nearly_reach_it():
    inputs = country(sites=12, items=2, days=7, sites_per_hub=6, date=DATE)
    network, pricing = problem(inputs, {"plan": {"horizon_days": 7}})
    least, prices = least_and_prices(network, pricing)
    assert lower_bound(network, pricing, prices) == pytest.approx(least, rel=0.06)


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_pulp_finds_the_same_optimum_in_the_exported_model(seed):
    inputs, settings = random_case(seed)
    inputs["orders"] = inputs["orders"].iloc[:0]
    rules = {"policy": "least_cost", "horizon_days": 2, "gap": 0.0, "time_limit_seconds": None}
    allocation = allocate(*problem(inputs, {"plan": settings["plan"] | rules}))
    stated = in_pulp(allocation.assembled.model.program, allocation.assembled.objectives[0].costs)
    assert stated.solve(pulp.HiGHS(msg=False, gapRel=0)) == pulp.LpStatusOptimal
    assert stow(allocation).solves[0].objective == pytest.approx(stated.objective.value(), abs=1e-4)
