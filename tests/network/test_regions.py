import datetime as dt

import pytest

from benchmarks.country import country
from planner.network.solve.regions import partition
from tests.builders import input_tables, slow
from tests.planning import DATE, planned, random_case

BY_REGION = {"whole_up_to_sites": 0}


@pytest.fixture
def tiny_regions(monkeypatch):
    monkeypatch.setattr(partition, "REGION_WORK", 0.01)


def shortage(tables):
    return tables["solves"].query("stage == 'stow' and goal == 'shortage'").iloc[0]


@pytest.mark.usefixtures("tiny_regions")
@pytest.mark.parametrize("seed", [*range(100, 110), *slow(range(110, 120)), 485])
def test_regions_planned_apart_keep_every_shared_limit(seed):
    inputs, settings = random_case(seed)
    tables = planned(inputs, {"plan": settings["plan"] | BY_REGION}).tables
    assert "by_region" in tables["checks"]["check"].tolist()


@pytest.mark.parametrize(
    ("rules", "most"), [({}, 1.05), ({"purchase_budget": 40_000, "daily_transport_budget": 9_000}, 1.1)]
)
def test_by_region_is_near_the_whole_model_and_its_bound_is_valid(rules, most):
    inputs = country(sites=24, items=2, days=5, sites_per_hub=8, date=dt.date(2020, 3, 1))
    rules = {"horizon_days": 5, "time_limit_seconds": 0, **rules}
    plans = [planned(inputs, {"plan": rules | split}).tables for split in ({}, BY_REGION)]
    whole, apart = map(shortage, plans)
    assert apart["bound"] <= whole["bound"] + 1e-9 <= apart["objective"] + 2e-9
    assert apart["objective"] <= most * whole["objective"]
    assert plans[1]["plans"]["total_shortage"].item() <= 1.05 * plans[0]["plans"]["total_shortage"].item()


def test_a_hub_that_reaches_one_site_does_not_supply_its_whole_region():
    # Of the region a, b and c, the cheap hub reaches only a. So b and c need 20 of the dear hub's 30.
    lanes = [*(f"dear,{site},road,1,5" for site in "abc"), "cheap,a,road,2,1"]
    lanes += ["cheap,d,road,1,9", "dear,d,road,2,5"]
    inputs = input_tables(
        items="item\nkit",
        sites="site,kind\ndear,depot\ncheap,depot\n" + "\n".join(f"{site},hospital" for site in "abcd"),
        lanes="\n".join(["origin,destination,mode,hours,cost_per_unit", *lanes]),
        stock="site,item,quantity\ndear,kit,30\ncheap,kit,100",
        demand="date,site,item,quantity\n" + "\n".join(f"{DATE},{site},kit,10" for site in "abcd"),
    )
    tables = planned(inputs, {"plan": {"horizon_days": 1, **BY_REGION}}).tables
    assert tables["balances"]["shortage"].sum() == 0


@pytest.mark.parametrize("policy", ["balanced", "least_cost"])
def test_surplus_crosses_to_a_site_in_another_region(policy):
    # Both stores are empty. Of its 100, the rich site needs 10 today and, under balanced, 30 as cover.
    lanes = ["north,rich,road,1", "south,poor,road,1", "rich,poor,road,3"]
    inputs = input_tables(
        items="item\nkit",
        sites="site,kind\nnorth,reserve\nsouth,reserve\nrich,hospital\npoor,hospital",
        lanes="\n".join(["origin,destination,mode,hours", *lanes]),
        stock="site,item,quantity\nrich,kit,100",
        demand=f"date,site,item,quantity\n{DATE},rich,kit,10\n{DATE},poor,kit,25",
    )
    tables = planned(inputs, {"plan": {"horizon_days": 1, "policy": policy, **BY_REGION}}).tables
    assert tables["checks"].query("check == 'by_region'")["rows"].item() == 2
    assert tables["shipments"][["origin", "destination", "quantity"]].to_numpy().tolist() == [
        ["rich", "poor", 25]
    ]


def test_a_sites_own_stock_does_not_hide_its_neighbours_need():
    # The north has 100 for a need of 20, but all at a site with no lane to the other. The south has nothing.
    lanes = ["maker,north,road,1", "maker,south,road,1", "north,rich,road,1", "north,poor,road,1"]
    lanes += ["south,far,road,1", "rich,third,road,1", "north,third,road,1"]
    needs = (f"{DATE + dt.timedelta(1)},{site},kit,10" for site in ("rich", "poor", "far"))
    inputs = input_tables(
        items="item\nkit",
        sites="site,kind\nmaker,supplier\nnorth,reserve\nsouth,reserve\n"
        + "\n".join(f"{site},hospital" for site in ("rich", "poor", "third", "far")),
        lanes="\n".join(["origin,destination,mode,hours", *lanes]),
        stock="site,item,quantity\nrich,kit,100\nmaker,kit,20",
        demand="\n".join(["date,site,item,quantity", *needs, f"{DATE},third,kit,1"]),
    )
    tables = planned(inputs, {"plan": {"horizon_days": 2, "policy": "least_cost", **BY_REGION}}).tables
    assert tables["balances"]["shortage"].sum() == 0
