import numpy as np
import pulp
import pytest
from scipy.optimize import linprog

from benchmarks.country import country
from planner.network.model.lp_file import in_pulp
from planner.network.solve.allocate import allocate
from planner.network.solve.bound import early_bound, lower_bound
from planner.network.solve.bound.ascent import Flow, least_cost
from planner.network.solve.plan import allocate_network, stow_network, with_bound
from planner.network.solve.prices import Prices
from planner.network.solve.stow import stow
from tasks.runner import Runner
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
    rng = np.random.default_rng(seed)
    limits = {key: price * rng.uniform(0, 2) for key, price in prices.limits.items()}
    for tried in prices, Prices(prices.at_hand, prices.unfilled * rng.uniform(0, 2), limits):
        assert lower_bound(network, pricing, tried) <= least * (1 + 1e-6) + 1e-9
    assert early_bound(network, pricing, Runner().elsewhere)() <= least * (1 + 1e-6) + 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_the_ascent_reaches_the_least_cost_of_a_flow(seed):
    # Goods pass down a random graph of 20 nodes, each of which has some, needs some, and can throw any away.
    rng, nodes = np.random.default_rng(seed), np.arange(1, 21)
    lanes = np.sort(rng.choice(nodes, (2, 50)), axis=0)
    tail, head = np.c_[lanes, [nodes, 0 * nodes], [nodes, 0 * nodes]]
    cost = np.r_[rng.uniform(0, 0.1, 50), -rng.uniform(0.2, 1, 20), np.zeros(20)]
    capacity, supply = np.r_[rng.uniform(0, 9, 70), np.full(20, 99)], np.r_[0, rng.uniform(0, 5, 20)]
    leaves = (tail == nodes[:, None]) * 1.0 - (head == nodes[:, None])
    exact = linprog(cost, A_eq=leaves, b_eq=supply[1:], bounds=np.c_[0 * capacity, capacity])
    unserved = exact.fun - cost.clip(max=0) @ capacity
    assert 0.995 * unserved <= least_cost(Flow(tail, head, cost, capacity, supply, 1)) <= unserved + 1e-9


@pytest.mark.parametrize("durable", [False, True])
def test_the_bound_nearly_reaches_the_optimum(durable):
    inputs = country(sites=12, items=2, days=7, sites_per_hub=6, date=DATE)
    if durable:
        inputs["items"] = inputs["items"].assign(durable=True)
        inputs["demand"] = inputs["demand"].assign(quantity=inputs["demand"]["quantity"] * 10)
    network, pricing = problem(inputs, {"plan": {"horizon_days": 7}})
    least, prices = least_and_prices(network, pricing)
    assert lower_bound(network, pricing, prices) == pytest.approx(least, rel=0.02)


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_pulp_finds_the_same_optimum_in_the_exported_model(seed):
    inputs, settings = random_case(seed)
    inputs["orders"] = inputs["orders"].iloc[:0]
    rules = {"policy": "least_cost", "horizon_days": 2, "gap": 0.0, "time_limit_seconds": None}
    allocation = allocate(*problem(inputs, {"plan": settings["plan"] | rules}))
    stated = in_pulp(allocation.assembled.model.program, allocation.assembled.objectives[0].costs)
    assert stated.solve(pulp.HiGHS(msg=False, gapRel=0)) == pulp.LpStatusOptimal
    assert stow(allocation).solves[0].objective == pytest.approx(stated.objective.value(), abs=1e-4)


def test_a_bound_at_the_plans_prices_is_sought_only_if_the_early_one_is_not_close():
    inputs = country(12, 2, 7, DATE)
    network, pricing = problem(inputs, {"plan": {"horizon_days": 7, "whole_up_to_sites": 0}})
    allocated = allocate_network(network, pricing)
    stowed = stow_network(allocated)
    [priced], close = with_bound(allocated, stowed), 0.951 * stowed.priced_shortage
    assert priced.bound != close
    assert with_bound(allocated, stowed, early=lambda: close)[0].bound == close
    assert with_bound(allocated, stowed, early=lambda: 0.0)[0].bound == priced.bound > 0
