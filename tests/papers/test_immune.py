"""The immune algorithm. The audit is the judge of whether its plans keep the limits."""

import numpy as np
import pandas as pd
import pytest

from data_contracts.tables import INPUTS
from planner.errors import Refused
from planner.network.solve.immune.evolution import cross, mutate, vaccinate
from tests.builders import slow
from tests.papers.plans import example, total
from tests.planning import balance, plan, planned, random_case

IMMUNE = {"solver": "immune"}
WARD = {
    "items": "item,weight_kg\nmasks,10",
    "sites": "site,kind\nnear,reserve\nfar,reserve\nward,hospital",
    "stock": "site,item,quantity\nnear,masks,30\nfar,masks,100",
    "demand": "date,site,item,quantity\n2020-03-01,ward,masks,50",
    "lanes": """
        origin,destination,mode,hours,cost_per_trip,capacity_kg
        near,ward,road,1,100,1000
        far,ward,road,3,150,1000""",
}


def one_day_case(seed):
    """Any of the limits that the algorithm accepts may be there, and may be tight."""
    inputs, settings = random_case(seed)
    inputs |= {name: INPUTS[name].conform() for name in ("schemes", "orders", "roads", "vehicles")}
    # Every lane arrives the same day, so that there is much to choose from.
    inputs["lanes"] = inputs["lanes"].assign(hours=2.0)
    inputs["supply"] = inputs["supply"].assign(lead_time_days=0.0, min_order=0.0)
    return inputs, {"plan": settings["plan"] | {"horizon_days": 1, "policy": "least_cost", **IMMUNE}}


@pytest.mark.parametrize("seed", [*range(10), *slow(range(10, 30))])
def test_its_plans_pass_the_audit_and_are_reported_truly(seed):
    tables = planned(*one_day_case(seed)).tables
    solves = tables["solves"].query("stage == 'stow'").set_index("goal")
    assert set(solves["status"]) == {"heuristic"}
    assert solves.loc["shortage", "objective"] == pytest.approx(total(tables, "total_shortage"))
    assert solves.loc["cost", "objective"] == pytest.approx(total(tables, "total_cost"))


def test_one_far_truck_beats_a_near_one_that_needs_topping_up():
    # The near store is cheaper but has too little: 100 + 150 against 150 alone.
    assert total(plan(IMMUNE, **WARD), "total_cost") == 150


def test_a_site_buys_on_the_spot_when_that_is_cheaper():
    # 50 masks at 2 each, against a truck at 150.
    tables = plan(IMMUNE, **WARD, supply="site,item,quantity,price\nward,masks,80,2")
    assert balance(tables, "ward", "bought") == [50]


def test_a_budget_buys_the_part_that_it_can():
    # 120 pays for the near truck only, which brings 30 of the 50.
    assert total(plan(IMMUNE | {"daily_transport_budget": 120}, **WARD), "total_shortage") == 20


def test_purchases_stop_at_their_budget():
    # Nothing else is within reach, and 45 buys 22 masks at 2 each.
    offer = {"supply": "site,item,quantity,price\nward,masks,80,2", "stock": "site,item,quantity"}
    assert total(plan(IMMUNE | {"purchase_budget": 45}, **WARD | offer), "total_shortage") == 28


def test_a_sites_fleet_is_shared_by_its_lanes():
    # The one truck goes where it brings 50 masks, not 10.
    tables = plan(
        IMMUNE,
        **WARD
        | {
            "sites": "site,kind,trips_per_day\nnear,depot,0\nfar,reserve,1\nward,hospital,",
            "demand": f"{WARD['demand']}\n2020-03-01,near,masks,40",
            "lanes": f"{WARD['lanes']}\n        far,near,road,1,10,1000",
        },
    )
    assert total(tables, "total_shortage") == 10


def test_what_expires_today_is_sent_first_and_what_has_expired_is_not():
    lots = "site,item,quantity,expires\nfar,masks,99,2020-02-29\nfar,masks,20,2020-03-01\nfar,masks,99,"
    shipments = plan(IMMUNE, **WARD | {"stock": lots})["shipments"]
    assert shipments.sort_values("expires")["quantity"].tolist() == [20, 30]


@pytest.mark.slow
def test_hubei_is_supplied_in_full_and_the_seed_decides_how():
    first, again, other = (
        example.__wrapped__("hubei_mutual_aid", None, "plan.solver=immune", f"plan.seed={seed}")
        for seed in (0, 0, 1)
    )
    assert total(first, "total_shortage") == 0
    # The optimum is 22,461, and merely rounding the allocation up costs 26,219.
    assert 22_461 <= total(first, "total_cost") < 26_219
    pd.testing.assert_frame_equal(first["shipments"], again["shipments"])
    assert not first["shipments"].equals(other["shipments"])


@pytest.mark.parametrize(
    ("rules", "tables", "remedy"),
    [
        ({"policy": "urgency"}, {}, 'plan.policy = "least_cost"'),
        ({"horizon_days": 2}, {}, "plan.horizon_days = 1"),
        ({}, {"schemes": "mode,scheme,item,quantity\nroad,full,masks,10"}, "schemes table"),
        (
            {},
            {"roads": "origin,destination,minutes\nnear,ward,20"}
            | {"vehicles": "vehicle,site,capacity_kg\nvan,near,500"},
            "vehicles table",
        ),
        (
            {},
            {
                "orders": "order,origin,destination,item,quantity,departs,status\n"
                "A,far,ward,masks,5,2020-03-01,approved"
            },
            "open orders",
        ),
    ],
)
def test_what_it_cannot_plan_is_refused_with_the_remedy(rules, tables, remedy):
    with pytest.raises(Refused, match=f'{remedy}.*plan.solver = "exact"'):
        plan(IMMUNE | rules, **WARD, **tables)


@pytest.mark.parametrize("seed", range(5))
def test_crossover_and_mutation_work_on_blocks(seed):
    random, none = np.random.default_rng(seed), np.zeros((6, 9), bool)
    flipped = mutate(none, random)
    rows, columns = np.nonzero(flipped)
    assert flipped.sum() == (np.ptp(rows) + 1) * (np.ptp(columns) + 1)
    child = cross(none, ~none, random)
    assert np.diff(child, axis=0).any(axis=1).sum() <= 1
    assert np.diff(child, axis=1).any(axis=0).sum() <= 1


def test_the_vaccine_sets_only_the_genes_that_the_memory_bank_agrees_on():
    memory = np.array([[[1, 0, 1, 0]], [[1, 0, 0, 1]]], bool)
    assert vaccinate(np.array([[0, 1, 0, 1]], bool), list(memory)).tolist() == [[True, False, False, True]]
