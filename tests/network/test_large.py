"""The ways in which a large model is made quick, tried on small ones."""

import datetime as dt

import pytest

from benchmarks.country import country
from planner.network.solve import allocate, batches
from tests.builders import input_tables, slow
from tests.planning import DATE, lengthened, planned, random_case


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(allocate, "LARGE", 0)
    monkeypatch.setattr(allocate, "VAST", 0)


@pytest.fixture
def one_item_to_a_batch(monkeypatch):
    monkeypatch.setattr(batches, "LEAST_ITEMS", 1)
    monkeypatch.setattr(batches, "SITE_ITEMS", 1)


def demand(days, **daily):
    rows = (
        f"{DATE + dt.timedelta(day)},clinic,{item},{n}" for day in range(days) for item, n in daily.items()
    )
    return "date,site,item,quantity\n" + "\n".join(rows)


@pytest.mark.parametrize("seed", [*range(6), 27, 35, 205, 229, *slow(range(6, 26))])
def test_any_network_passes_the_audit_with_its_far_days_merged(seed):
    inputs, settings = lengthened(*random_case(seed))
    if seed % 2:
        settings["plan"]["policy"] = "balanced"
    solves = planned(inputs, settings).tables["solves"].query("stage == 'allocate'")
    assert settings["plan"]["policy"] == "balanced" or (solves["status"] == "optimal").all()


@pytest.mark.parametrize("lead_days", [3, 4, 7])
def test_an_order_is_not_put_off_because_its_arrival_falls_in_a_merged_period(lead_days):
    tables = planned(
        input_tables(
            items="item,weight_kg\nkit,1",
            sites="site,kind\nmaker,supplier\nstore,reserve\nclinic,hospital",
            supply=f"site,item,quantity,price,lead_time_days\nmaker,kit,1000,5,{lead_days}",
            lanes="origin,destination,mode,hours,cost_per_trip,capacity_kg\n"
            "maker,store,road,2,50,900\nstore,clinic,road,2,50,900",
            demand=demand(14, kit=10),
        ),
        {},
    ).tables
    # Bought today, the kits reach the store on the day that they come, and the clinic on the next.
    assert tables["solves"]["status"].iloc[0] == "heuristic"
    assert tables["purchases"]["date"].min().date() == DATE
    assert tables["balances"]["shortage"].sum() == 10 * (lead_days + 1)


def test_goods_are_bought_in_time_for_a_weekly_lorry():
    # The plan date is a Sunday. Today's goods reach the store on Thursday, and just catch Friday's lorry.
    tables = planned(
        input_tables(
            items="item,weight_kg\nkit,1",
            sites="site,kind\nmaker,supplier\nstore,reserve\nclinic,hospital",
            stock="site,item,quantity\nclinic,kit,50",
            supply="site,item,quantity,price,lead_time_days\nmaker,kit,1000,5,4",
            lanes="origin,destination,mode,hours,cost_per_trip,capacity_kg,weekdays\n"
            "maker,store,road,2,50,900,\nstore,clinic,road,2,50,900,Fri",
            demand=demand(14, kit=10),
        ),
        {},
    ).tables
    assert tables["balances"]["shortage"].sum() == 0


@pytest.mark.usefixtures("one_item_to_a_batch")
class TestBatches:
    @staticmethod
    def plan(rules=None, lorries="", **more):
        inputs = input_tables(
            items="item,weight_kg\nsoap,10\nswabs,1",
            sites="site,kind\nstore,reserve\nclinic,hospital",
            lanes=f"origin,destination,mode,hours,cost_per_trip,capacity_kg,trips_per_day\nstore,clinic,road,2,50,550,{lorries}",
            **{"stock": "site,item,quantity\nstore,soap,900\nstore,swabs,900", **more},
        )
        tables = planned(inputs, {"plan": {"horizon_days": 1, "cover_days": 0, **(rules or {})}}).tables
        assert "by_batch" in tables["checks"]["check"].tolist()
        return tables, tables["shipments"].groupby("item")["quantity"].sum().to_dict()

    def test_a_later_batch_rides_in_the_vehicle_that_goes_anyway(self):
        tables, sent = self.plan({"delivery_days": 1}, demand=demand(1, soap=20, swabs=5))
        assert sent["soap"] >= 20 and sent["swabs"] >= 5
        assert tables["trips"]["vehicles"].tolist() == [1]

    def test_the_first_batch_leaves_the_others_their_share_of_a_full_lorry(self):
        # 1,000 kg of soap and 100 kg of swabs are wanted, and 550 kg can go: half of each.
        _, sent = self.plan(lorries=1, demand=demand(1, soap=100, swabs=100))
        assert sent == pytest.approx({"soap": 50, "swabs": 50}, abs=10)

    def test_no_room_is_kept_for_an_item_that_the_site_does_not_lack(self):
        stock = "site,item,quantity\nstore,soap,900\nclinic,swabs,900"
        _, sent = self.plan(lorries=1, stock=stock, demand=demand(1, soap=100, swabs=500))
        assert sent == {"soap": 55}

    def test_a_purchase_budget_is_shared_by_need(self):
        _, sent = self.plan(
            {"purchase_budget": 120},
            stock="site,item,quantity",
            supply="site,item,quantity,price\nstore,soap,99,5\nstore,swabs,99,1",
            demand=demand(1, soap=40, swabs=40),
        )
        assert sent == {"soap": 20, "swabs": 20}

    @pytest.mark.parametrize("by_region", [False, True])
    @pytest.mark.parametrize("seed", [0, 4, 5, 44, *slow(range(6, 26))])
    def test_batches_planned_apart_keep_every_shared_limit(self, seed, by_region):
        inputs, settings = random_case(seed)
        rules = {"policy": "balanced", "time_limit_seconds": 0, "whole_up_to_sites": 0 if by_region else 100}
        solves = planned(inputs, {"plan": settings["plan"] | rules}).tables["solves"].dropna(subset="bound")
        assert (solves["bound"] <= solves["objective"]).all()


def test_schemes_that_there_are_no_goods_for_do_not_keep_the_lorry_from_going():
    # Parts of the cheap trains would carry everything, but no whole one can be filled.
    items = ["a", "b", "c"]
    tables = planned(
        input_tables(
            items="item,weight_kg\n" + "\n".join(f"{item},1" for item in items),
            sites="site,kind\nstore,reserve\nclinic,hospital",
            stock="site,item,quantity\n" + "\n".join(f"store,{item},10" for item in items),
            lanes="origin,destination,mode,hours,cost_per_trip,capacity_kg\n"
            "store,clinic,rail,2,1,\nstore,clinic,road,2,50,100",
            schemes="mode,scheme,item,quantity\n" + "\n".join(f"rail,all_{item},{item},20" for item in items),
            demand=demand(1, a=10, b=10, c=10),
        ),
        {"plan": {"horizon_days": 1, "policy": "least_cost"}},
    ).tables
    assert tables["balances"]["shortage"].sum() == 0


def test_later_days_send_whole_schemes_as_soon_as_there_are_goods_for_one():
    # 10 a day come in and a train takes 20, so one can go on every second day, from tomorrow.
    tables = planned(
        input_tables(
            items="item,weight_kg\nkit,1",
            sites="site,kind\nmaker,supplier\nclinic,hospital",
            supply="site,item,quantity,price\nmaker,kit,10,1",
            lanes="origin,destination,mode,hours,cost_per_trip\nmaker,clinic,rail,2,1",
            schemes="mode,scheme,item,quantity\nrail,full,kit,20",
            demand=demand(6, kit=30),
        ),
        {"plan": {"horizon_days": 6, "policy": "least_cost"}},
    ).tables
    assert tables["trips"]["vehicles"].sum() == 3


def test_a_site_does_not_wait_for_a_large_arrival_while_small_ones_lie_in_the_store():
    # 60 kits are here and 10 a day come from day 3 to 8. That lasts until the 200 can go on, on day 11.
    due = {**dict.fromkeys(range(3, 9), 10), 10: 200}
    orders = (
        f"\nA{day},port,store,kit,{n},{DATE - dt.timedelta(1)},{DATE + dt.timedelta(day)},approved"
        for day, n in due.items()
    )
    tables = planned(
        input_tables(
            items="item,weight_kg\nkit,1",
            sites="site,kind\nport,supplier\nstore,reserve\nclinic,hospital",
            stock="site,item,quantity\nstore,kit,20\nclinic,kit,40",
            orders="order,origin,destination,item,quantity,departs,arrives,status" + "".join(orders),
            lanes="origin,destination,mode,hours,cost_per_trip,capacity_kg\n"
            "port,store,road,200,50,900\nstore,clinic,road,2,50,900",
            demand=demand(14, kit=10),
        ),
        {},
    ).tables
    assert tables["balances"]["shortage"].sum() == 0


def test_a_day_makes_up_for_the_vehicles_that_the_days_before_could_not_afford():
    # With no budget the trips cost about 12,000 a day, but most of their lorries are nearly empty.
    inputs = country(sites=40, items=3, days=14, sites_per_hub=20, date=DATE)
    free, tight = (
        planned(inputs, {"plan": rules}).tables["plans"]["total_shortage"].item()
        for rules in ({}, {"daily_transport_budget": 5000})
    )
    assert free < tight < 1.25 * free


def test_least_cost_gathers_the_later_days_part_loads_as_the_thorough_rounding_does(monkeypatch):
    inputs = country(sites=16, items=2, days=10, date=DATE)
    settings = {"plan": {"policy": "least_cost", "horizon_days": 10, "time_limit_seconds": 0}}
    quick = planned(inputs, settings).tables["trips"]["vehicles"].sum()
    monkeypatch.undo()  # The network is small again.
    assert quick <= 1.1 * planned(inputs, settings).tables["trips"]["vehicles"].sum()
