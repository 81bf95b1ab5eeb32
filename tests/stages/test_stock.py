import pandas as pd
import pytest

from data_contracts.settings import Settings
from tasks.day import Day
from tasks.stages.stock import stock
from tests.builders import input_tables
from tests.planning import DATE, balance, plan


def test_an_old_count_is_rolled_forward_by_orders_and_demand():
    inputs = input_tables(
        items="item,durable\nmasks,False\npumps,True",
        sites="site,kind\nstore,reserve\nward,hospital",
        stock="""
            site,item,quantity,date,expires
            store,masks,100,2020-02-27,
            ward,masks,8,2020-02-27,2020-03-09
            ward,masks,10,2020-02-27,
            """,
        demand="date,site,item,quantity\n2020-02-26,ward,masks,99\n2020-02-28,ward,masks,5\n2020-02-29,ward,pumps,2",
        orders="""
            order,origin,destination,item,quantity,departs,arrives,status
            counted,store,ward,masks,1,2020-02-25,2020-02-26,delivered
            since,store,ward,masks,20,2020-02-27,2020-02-28,delivered
            on_its_way,store,ward,masks,30,2020-02-29,2020-03-01,in_transit
            dropped,store,ward,masks,40,2020-02-28,2020-02-28,cancelled
            overdue,store,ward,pumps,3,2020-02-26,2020-02-28,approved
            late,store,ward,pumps,7,2020-02-26,2020-02-28,in_transit
            """,
    )
    rolled = stock(Day(DATE, Settings(), inputs))
    rows = rolled.value.inputs["stock"].fillna({"expires": pd.Timestamp("2099-01-01")})
    assert sorted((row.site, row.item, row.expires.year, row.quantity) for row in rows.itertuples()) == [
        ("store", "masks", 2099, 100 - 20 - 30),
        ("ward", "masks", 2020, 8 - 5),
        ("ward", "masks", 2099, 10 + 20),
        ("ward", "pumps", 2099, 3),
    ]
    assert [check.check for check in rolled.checks] == ["rolled_forward", "late", "overdue"]


ROUTE = {
    "items": "item\nmasks",
    "sites": "site,kind\nstore,reserve\nward,hospital",
    "lanes": "origin,destination,mode,hours\nstore,ward,road,24",
    "demand": "date,site,item,quantity\n2020-03-03,ward,masks,0",
}
ORDERS = "order,origin,destination,item,quantity,departs,status,expires\n"
COUNTED = "site,item,quantity,date,expires\nward,masks,0,2020-02-28,\n"


def checks(tables):
    return set(tables["checks"]["check"])


@pytest.mark.parametrize(("date", "arrived"), [("2020-03-01", 50), ("", 0)])
def test_a_delivered_order_counts_if_the_count_is_known_to_be_older(date, arrived):
    orders = ORDERS + "a,store,ward,masks,50,2020-02-29,delivered,"
    tables = plan(**ROUTE, orders=orders, stock=f"site,item,quantity,date\nward,masks,5,{date}")
    assert balance(tables, "ward", "arrived") == [arrived]
    assert ("in_the_count" in checks(tables)) == (not arrived)


@pytest.mark.parametrize("scenario", [{"close": {"lanes": ["store > ward"]}}, {"scale": {"travel_time": 3}}])
def test_a_scenario_neither_loses_nor_doubles_what_has_left(scenario):
    orders = (
        ORDERS + "a,store,ward,masks,20,2020-02-28,approved,\nb,store,ward,masks,30,2020-02-29,in_transit,"
    )
    tables = plan(
        {"horizon_days": 3}, scenario, **ROUTE, orders=orders, stock=COUNTED + "store,masks,50,2020-02-28,"
    )
    assert balance(tables, "ward", "closing_stock") == [50, 50, 50]


def test_an_order_does_not_leave_a_closed_site():
    orders = ORDERS + "a,store,ward,masks,20,2020-03-01,approved,"
    tables = plan(
        {},
        {"close": {"sites": ["store"]}},
        **ROUTE,
        orders=orders,
        stock="site,item,quantity\nstore,masks,50",
    )
    assert tables["shipments"].empty


def test_an_order_takes_its_own_lot_and_one_without_stock_is_named():
    lots = COUNTED + "store,masks,50,2020-02-28,\nstore,masks,50,2020-02-28,2020-02-28"
    tables = plan(**ROUTE, stock=lots, orders=ORDERS + "a,store,ward,masks,50,2020-02-28,delivered,")
    assert balance(tables, "store", "closing_stock") == [0]
    assert "unbacked" not in checks(tables)
    assert "unbacked" in checks(
        plan(**ROUTE, stock=lots, orders=ORDERS + "a,store,ward,masks,500,2020-02-28,delivered,")
    )


def test_a_seller_bought_what_it_could_not_spare():
    tables = plan(
        **ROUTE,
        stock=COUNTED + "store,masks,110,2020-02-28,",
        storage="site,item,safety_stock\nstore,masks,100",
        supply="site,item,quantity\nstore,masks,50",
        orders=ORDERS + "a,store,ward,masks,50,2020-02-28,delivered,",
    )
    assert balance(tables, "store", "opening_stock") == [100]


def test_counting_one_item_does_not_erase_another_that_came_by_order():
    inputs = {
        **ROUTE,
        "items": "item\nmasks\nbeds\ngloves",
        "orders": ORDERS + "a,store,ward,masks,50,2020-02-28,delivered,",
    }
    recounted = "site,item,quantity,date\nstore,masks,50,2020-02-28\nward,gloves,9,2020-03-01"
    tables = plan(**inputs, stock=recounted + "\nward,beds,2,2020-02-28")
    assert balance(tables, "ward", "opening_stock", "masks") == [50]
    assert "not_in_the_count" in checks(plan(**inputs, stock=recounted))
