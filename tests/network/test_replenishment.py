"""How the default policy trades vehicles against service, on networks small enough to reason about."""

import pandas as pd
import pytest

from tests.planning import DATE, balance, plan

BALANCED = {"policy": "balanced", "horizon_days": 14, "gap": 0.01}


def demand(days=14, start=DATE, **daily):
    dates = pd.date_range(start, periods=days)
    rows = [f"{date:%Y-%m-%d},{site},kit,{units}" for date in dates for site, units in daily.items()]
    return "\n".join(["date,site,item,quantity", *rows])


def clinic(held, rules=None, cost=200, **tables):
    """A clinic that uses 10 a day, three hours from a store of 1,000."""
    given = {
        "items": "item,weight_kg\nkit,1",
        "sites": "site,kind\nstore,reserve\nclinic,hospital",
        "lanes": f"origin,destination,mode,hours,cost_per_trip,capacity_kg\nstore,clinic,road,3,{cost},3000",
        "stock": f"site,item,quantity\nstore,kit,1000\nclinic,kit,{held}",
        "demand": demand(40, clinic=10),
    }
    return plan(BALANCED | (rules or {}), **given | tables)


def today(tables):
    return tables["shipments"].query("firm").groupby("destination")["quantity"].sum().to_dict()


@pytest.mark.parametrize("cost", [0, 0.002, 200, 2e7])
def test_the_plan_is_the_same_in_any_currency_and_with_no_costs(cost):
    # Today's 10, thirteen more days of the delivery and three of cover.
    assert today(clinic(0, cost=cost)) == {"clinic": 170}


def test_no_vehicle_goes_to_a_site_that_has_its_cover():
    tables = clinic(90)
    assert today(tables) == {}
    assert tables["balances"]["shortage"].sum() == 0


def test_a_speck_of_shortage_does_not_justify_a_vehicle_and_a_day_does():
    def sent(held, **rules):
        return today(clinic(held, {"horizon_days": 1} | rules, demand=demand(1, clinic=10)))

    assert not sent(9)
    assert sent(0)
    assert sent(9, trip_worth_days=0.01)


def test_a_shortage_that_is_not_worth_a_trip_says_so():
    rows = clinic(9, {"horizon_days": 1}, demand=demand(1, clinic=10))["balances"].query("shortage > 0")
    assert rows["shortage_cause"].tolist() == ["not_worth_a_trip"]
    assert "plan.trip_worth_days" in rows["shortage_reason"].item()


def test_a_vehicle_is_filled_only_as_far_as_storage_and_expiry_allow():
    assert today(clinic(0, storage="site,item,max_stock\nclinic,kit,45")) == {"clinic": 55}
    dated = "site,item,quantity,expires\nstore,kit,1000,2020-03-05"
    assert balance(clinic(0, stock=dated), "clinic", "expired") == [0] * 14


def test_a_sites_own_cover_days_beat_the_setting():
    storage = "site,item,cover_days\nclinic,kit,6"
    assert min(balance(clinic(0, {"cover_days": 1}, storage=storage), "clinic", "closing_stock")) >= 60


def test_later_trips_are_whole_and_cost_what_a_trip_costs():
    lanes = "origin,destination,mode,hours,cost_per_trip,capacity_kg\nstore,clinic,road,3,200,50"
    tables = clinic(0, lanes=lanes)
    vehicles = tables["trips"]["vehicles"].sum()
    assert vehicles in (3, 4)  # 140 to use, and up to 30 of cover, in loads of 50.
    assert tables["plans"]["total_cost"].item() == 200 * vehicles


def rationed(**daily):
    """Half of what the sites need is offered each day."""
    return {
        "items": "item,weight_kg\nkit,1",
        "sites": "site,kind\nstore,supplier\n" + "\n".join(f"{site},hospital" for site in daily),
        "lanes": "origin,destination,mode,hours,cost_per_trip,capacity_kg\n"
        + "\n".join(f"store,{site},road,3,{100 * (n + 1)},1000" for n, site in enumerate(daily)),
        "supply": f"site,item,quantity,price\nstore,kit,{sum(daily.values()) / 2},1",
        "demand": demand(**daily),
    }


def test_under_scarcity_small_sites_take_turns_and_all_get_a_like_share():
    tables = plan(BALANCED | {"horizon_days": 12}, **rationed(a=100, b=100, c=100, d=100, e=100, f=100))
    assert len(today(tables)) == 2
    assert tables["trips"]["vehicles"].sum() <= 2 * 12 + 2
    served = tables["balances"].query("site != 'store'").groupby("site")["served"].sum() / 1200
    assert served.between(0.4, 0.6).all()


def test_under_scarcity_cover_gives_way_to_patients():
    tables = plan(BALANCED, **rationed(a=2000, b=2000))
    assert today(tables) == {"a": 1000, "b": 1000}
    assert tables["balances"]["closing_stock"].sum() == 0


def test_the_plan_says_how_much_more_to_get_and_by_when():
    tables = clinic(0, stock="site,item,quantity\nstore,kit,95")
    lacking = tables["shortfalls"]
    assert lacking["quantity"].sum() == 140 - 95
    assert lacking["needed_by"].min() == pd.Timestamp(DATE) + pd.Timedelta(days=9)


@pytest.mark.parametrize(("held", "ordered"), [(19, {"clinic": 21}), (20, {})])
def test_min_max_orders_up_to_four_days_when_under_two(held, ordered):
    assert today(clinic(held, {"policy": "min_max"})) == ordered


def test_min_max_shares_a_shortfall_pro_rata():
    # They ask for 400 and 1,200, and the store has 200.
    assert today(plan(BALANCED | {"policy": "min_max"}, **rationed(a=100, b=300))) == pytest.approx(
        {"a": 50, "b": 150}, rel=0.15
    )


def test_quickest_makes_the_longest_trip_shortest_and_then_spends_least():
    # The far store is cheapest, and the near one dearest. The near one has too little by itself.
    tables = {
        "items": "item\nkit",
        "sites": "site,kind\nnear,reserve\nmiddle,reserve\nfar,reserve\nclinic,hospital",
        "lanes": "origin,destination,mode,hours,cost_per_unit\n"
        "near,clinic,road,1,3\nmiddle,clinic,road,4,2\nfar,clinic,road,9,1",
        "stock": "site,item,quantity\nnear,kit,6\nmiddle,kit,7\nfar,kit,99",
        "demand": demand(1, clinic=10),
    }
    sent = plan({"policy": "quickest"}, **tables)["shipments"].set_index("origin")["quantity"].to_dict()
    assert sent == {"middle": 7, "near": 3}
