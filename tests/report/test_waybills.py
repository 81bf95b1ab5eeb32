import datetime as dt
import re
from collections import Counter
from dataclasses import replace
from math import ceil
from random import Random

import pandas as pd
import pytest
from pydantic import ValidationError

from data_contracts.settings import Settings
from tasks.report import packing
from tasks.report.goods import Goods
from tasks.report.journeys import vehicles
from tasks.report.names import Names
from tasks.report.sheets import papers, waybills
from tasks.report.templating import as_published
from tests.report.drafts import DATE, draft

TODAY = pd.Timestamp(DATE)
ROAD = {"origin": "store", "destination": "ward", "mode": "road"}
LEAVING = {**ROAD, "departs": TODAY, "arrives": TODAY}
INPUTS = {
    "sites": [{"site": "store", "name": "Main store"}, {"site": "ward"}, {"site": "post"}],
    "items": [
        {"item": "fluid", "unit": "box", "weight_kg": 10, "pack_size": 5},
        {"item": "gowns", "unit": "carton", "weight_kg": 1},
    ],
    "lanes": [{**ROAD, "hours": 2.5, "capacity_kg": 1000}],
    "vehicles": [{"vehicle": name, "site": "store"} for name in ("van", "idle lorry")],
}


def plan(goods, trips=(), inputs=(), settings=(), **tables):
    tables = {
        "shipments": [{**LEAVING, "item": item, "quantity": units} for item, units in goods.items()],
        "trips": [{**LEAVING, **trip} for trip in trips],
        **tables,
    }
    return as_published(draft(INPUTS | dict(inputs), tables, **dict(settings)))


def loads(plan):
    return [[(line.item, line.quantity) for line in one.journeys[0].lines] for one in vehicles(plan)]


def sheets(html):
    return [" ".join(re.sub("<.*?>", " ", page).split()) for page in html.split("<article>")[1:]]


def test_each_vehicle_on_a_lane_has_a_pick_list_and_a_waybill_with_its_own_lots():
    lot = {**LEAVING, "item": "fluid"}
    picks = [
        {**lot, "batch": "<B>", "expires": pd.Timestamp("2021-01-31"), "quantity": 100, "line": 4},
        {**lot, "batch": "A", "expires": pd.Timestamp("2020-06-30"), "quantity": 60, "order": "o-1"},
    ]
    early = {"dispatch": {"shift_starts": "6:45"}}
    files = papers(plan({"fluid": 160}, [{"vehicles": 2}], settings=early, picks=picks))
    assert list(files) == ["waybills.html"]
    pick, first, _, second = pages = sheets(files["waybills.html"].decode())
    assert all("version 20200302-0123456789 Main store → ward" in page for page in pages)
    # 160 boxes are 80 in each of two vehicles. The first takes all 60 of the lot that expires first.
    assert (
        "☐ fluid A expires 2020-06-30 60 boxes 12 × 5 ☐ fluid &lt;B&gt; expires 2021-01-31 20 boxes" in pick
    )
    assert pick.startswith("Pick list 1") and "Picked by" in pick
    assert "leave 06:45 · 800 kg" in first and "To ward due 09:15" in first and "order o-1" in first
    assert second.startswith("Waybill 2") and "vehicle 2 of 2" in second and "2021-01-31 80 boxes" in second
    assert "Not yet approved in this version: line 4" in second and "Received by" in second


def test_rounds_share_a_lot_in_order_of_leaving_and_an_idle_vehicle_has_no_sheet():
    van = {"vehicle": "van", "path": "store → ward → store"}
    lot = {**LEAVING, "mode": "last_mile", "item": "gowns"}
    day = plan(
        {},
        rounds=[{**van, "round": n, "start_minute": 600 * n, "end_minute": 600 * n + 50} for n in (2, 1)],
        stops=[
            {**van, "round": n, "stop": 1, "site": "ward", "item": "gowns", "quantity": 5, "arrive_minute": 9}
            for n in (1, 2)
        ],
        picks=[{**lot, "batch": "A", "quantity": 7}, {**lot, "batch": "B", "quantity": 3}],
    )
    [vehicle] = vehicles(day)
    lots = [[(line.batch, line.quantity) for line in journey.picks] for journey in vehicle.journeys]
    assert lots == [[("A", 5)], [("A", 2), ("B", 3)]]
    files = papers(day)
    assert [len(sheets(html.decode())) for html in files.values()] == [1, 2]
    assert not any(b"idle lorry" in html for html in files.values())
    assert b"leave 04:00 on 3 Mar" in files["drivers.html"]


def test_a_vehicle_carries_its_scheme():
    schemes = [
        {"mode": "road", "scheme": scheme, "item": item, "quantity": units}
        for scheme, item, units in (("wet", "fluid", 90), ("mixed", "fluid", 20), ("mixed", "gowns", 300))
    ]
    trips = [{"scheme": "mixed", "vehicles": 1}, {"scheme": "wet", "vehicles": 2}]
    assert loads(plan({"fluid": 200, "gowns": 300}, trips, {"schemes": schemes})) == [
        [("fluid", 20), ("gowns", 300)],
        [("fluid", 90)],
        [("fluid", 90)],
    ]


def test_loads_that_may_not_be_mixed_are_not():
    trips = [{"item": "fluid", "vehicles": 2}, {"item": "gowns", "vehicles": 1}]
    assert loads(plan({"fluid": 120, "gowns": 7}, trips)) == [
        [("fluid", 60)],
        [("fluid", 60)],
        [("gowns", 7)],
    ]


def test_packs_that_do_not_divide_among_the_vehicles_get_another_and_it_is_told():
    # Three packs of 600 kg weigh less than two vehicles carry, but no vehicle takes two.
    heavy = plan({"fluid": 3}, [{"vehicles": 2}], {"items": [{"item": "fluid", "weight_kg": 600}]})
    pages = sheets(waybills(heavy))
    assert loads(heavy) == [[("fluid", 1)]] * 3
    assert all("The plan counts 2," in page and "one vehicle carries" not in page for page in pages)


def test_a_pack_that_no_vehicle_carries_is_told():
    items = [{"item": "fluid", "weight_kg": 1200}]
    pages = sheets(waybills(plan({"fluid": 1}, [{"vehicles": 2}], {"items": items})))
    assert ["more than one vehicle carries" in page for page in pages] == [True, True]


def test_uneven_loads_are_better_than_another_vehicle():
    # Dealt out in turn, one vehicle would get 0.45 + 0.3 + 0.3.
    room = {"tents": [0.45, 0], "beds": [0.3, 0]}
    shared = packing.shared({"tents": 2, "beds": 3}, 2, {"tents": 1, "beds": 1}, room)
    assert shared == [{"tents": 2}, {"beds": 3}]


def test_large_packs_all_go_and_overfill_no_vehicle():
    for seed in range(200):
        random = Random(seed)
        packs = {item: random.choice([1, 4, 10]) for item in "abc"}
        goods = {item: random.randint(1, 9 * size) for item, size in packs.items()}
        room = {
            item: [random.random() / size, random.choice([0, 0.3]) / size] for item, size in packs.items()
        }
        shared = packing.shared(goods, ceil(packing.fullness(goods, room)), packs, room)
        assert sum(map(Counter, shared), Counter()) == goods
        assert max(packing.fullness(load, room) for load in shared) <= 1.01
        assert all(sum(load.get(item, 0) % size > 0 for load in shared) <= 1 for item, size in packs.items())


@pytest.mark.parametrize("seed", range(20))
def test_sharing_loses_nothing_keeps_packs_whole_and_fits_when_packs_are_small(seed):
    random = Random(seed)
    count, packs = random.randint(2, 9), {item: random.choice([1, 4, 10]) for item in "abcd"}
    goods = {item: size * random.randint(40, 900) * count for item, size in packs.items()}
    sizes = {item: [random.random(), random.random()] for item in goods}
    totals = [sum(goods[item] * sizes[item][measure] for item in goods) for measure in (0, 1)]
    # The vehicles are 98% full, by weight and by volume at once.
    room = {item: [0.98 * count * sizes[item][m] / totals[m] for m in (0, 1)] for item in goods}
    shared = packing.evenly(goods, count, packs, room)
    assert len(shared) == count and sum(map(Counter, shared), Counter()) == goods
    for load in shared:
        assert all(units % packs[item] == 0 for item, units in load.items())
        assert all(sum(units * room[item][m] for item, units in load.items()) <= 1 for m in (0, 1))


def test_the_time_is_that_of_todays_lane_and_an_order_off_the_lanes_has_only_its_day():
    slow = {**ROAD, "date": TODAY, "hours": 25, "traffic_ratio": 1}
    lines = [
        {**LEAVING, "item": "gowns", "quantity": 1, "arrives": TODAY + pd.Timedelta(days=1)},
        {
            **LEAVING,
            "item": "gowns",
            "quantity": 1,
            "origin": "post",
            "arrives": TODAY + pd.Timedelta(days=3),
        },
        {
            **LEAVING,
            "item": "gowns",
            "quantity": 1,
            "origin": "ward",
            "departs": TODAY + pd.Timedelta(days=1),
        },
    ]
    day = plan({}, inputs={"lanes": [slow, *INPUTS["lanes"]]}, shipments=lines)
    # Traffic makes 25 hours 30, and the vehicle leaves at 08:00.
    due = {one.sender: one.journeys[0].stops[0].due for one in vehicles(day)}
    assert due == {"post": dt.date(2020, 3, 5), "store": dt.datetime(2020, 3, 3, 14)}
    assert [page[:11] for page in sheets(waybills(day, "store"))] == ["Pick list 2", "Waybill 2 2"]
    assert "No vehicle leaves" in waybills(day, "ward")


def test_a_mistaken_capacity_does_not_print_thousands_of_sheets():
    [_, waybill] = sheets(waybills(plan({"gowns": 5000}, [{"vehicles": 5000}])))
    assert "road, 5,000 vehicles" in waybill and "5,000 cartons" in waybill


def test_a_scenario_is_not_to_be_loaded():
    day = plan({"gowns": 1})
    assert all("Do not load" in page for page in sheets(waybills(replace(day, scenario="flood"))))
    assert "Do not load" not in waybills(day)


def test_the_start_of_the_shift_is_a_time_of_day():
    assert Settings(dispatch={"shift_starts": dt.time(7, 30)}).dispatch.shift_starts == "07:30"
    with pytest.raises(ValidationError, match="a time of day"):
        Settings(dispatch={"shift_starts": "25:00"})


@pytest.mark.parametrize(
    ("unit", "quantity", "phrase"),
    [
        ("carton", 1330, "1,330 cartons of masks"),
        ("carton", 1, "1 carton of masks"),
        ("Box of 50", 2, "2 Boxes of 50 of masks"),
        ("cartons", 2, "2 cartons of masks"),
        ("kg", 102.5, "102.5 kg of masks"),
        ("箱", 3, "3 箱 of masks"),
        ("50-pack", 3, "3 × 50-pack of masks"),
        ("mask", 3, "3 masks"),
        (None, 3, "3 masks"),
    ],
)
def test_a_quantity_has_its_unit(unit, quantity, phrase):
    assert Goods({"m": unit} if unit else {}, Names(m="masks")).phrase("m", quantity) == phrase
