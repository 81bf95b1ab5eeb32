import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epirelief
from data_contracts.estimates import with_estimates
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from planner.dispatch.roads import shortest_minutes
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import run_daily
from tasks.runs.reproduce import reproduce
from tests.builders import input_tables

CASE = Path(__file__).parents[1] / "field/plans/coordinates_only"
ESTIMATE = {"travel.estimate": True, "compute.workers": 1}
HEADERS = {
    "sites": "site,kind,lat,lon",
    "items": "item",
    "stock": "site,item,quantity",
    "supply": "site,item,quantity",
    "lanes": "origin,destination,mode,hours,trips_per_day",
    "roads": "origin,destination,minutes",
    "vehicles": "vehicle,site,capacity_kg",
}
# On the equator a degree is 111.195 km.
ROW = "store,depot,0,10; a,hospital,0,10.1; b,hospital,0,10.2"


def estimated(travel=(), plan=(), **rows):
    """The inputs with their estimates. Rows are separated by semicolons."""
    rows = {"items": "x; y", "stock": "store,x,9", **rows}
    given = input_tables(
        **{name: "\n".join([HEADERS[name], *text.split("; ")]) for name, text in rows.items()}
    )
    settings = Settings(travel={"estimate": True, **dict(travel)}, plan=dict(plan))
    return with_estimates(Reading(given), settings).tables


def links(rows):
    return set(rows["origin"] + ">" + rows["destination"])


def test_a_clinic_with_only_coordinates_is_served_and_told_so():
    plan = epirelief.plan(CASE, overrides=ESTIMATE)
    assert plan.balances["shortage"].sum() == 0
    assert set(plan.shipments["mode"]) == {"estimated road"}
    # 0.2° north and 0.1° west at 7.1° north are 22.24 and 11.03 km, or 24.83; × 1.4 ÷ 40 km/h.
    assert "takes 0.87 hours" in plan.checks.set_index("check")["message"]["travel_estimated"]
    assert "site_cut_off" not in set(plan.checks["check"])


def test_without_the_setting_nothing_is_estimated_and_the_warning_names_it():
    plan = epirelief.plan(CASE, overrides={"compute.workers": 1})
    assert plan.shipments.empty
    assert "travel.estimate = true" in plan.checks.set_index("check")["message"]["site_cut_off"]


def test_estimated_rounds_are_stored_labelled_and_reproduced(tmp_path):
    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "inputs/vehicles.csv").write_text("vehicle,site,capacity_kg\nvan,store,800\n")
    request = Request(tmp_path, None, ESTIMATE)
    version = run_daily(request, Runner()).version
    plan = request.warehouse.recall(version)
    assert plan.inputs["roads"][["minutes", "estimated"]].to_numpy().tolist() == [[53, True]]
    assert plan.inputs["lanes"].empty
    assert plan.tables["rounds"]["end_minute"].tolist() == [106]
    assert "vehicle_without_road" not in set(plan.tables["checks"]["check"])
    assert b"Driving times are estimates" in plan.files["drivers.html"]
    assert reproduce(plan, Runner()).differing == []


@pytest.mark.parametrize(
    ("ends", "km"),
    [
        (("51.5074,-0.1278", "48.8566,2.3522"), 343.6),  # London to Paris
        (("0,179.5", "0,-179.5"), 111.2),  # Over the date line
        (("89,0", "89,180"), 222.4),  # Over the pole
        (("5,5", "5,5"), 0),
    ],
)
def test_time_and_cost_follow_the_great_circle(ends, km):
    travel = {"detour_factor": 1.5, "speed_kmh": 3, "cost_per_km": 2}
    lanes = estimated(travel, sites="store,depot,{}; a,hospital,{}".format(*ends))["lanes"]
    assert lanes[["hours", "cost_per_trip"]].iloc[0].tolist() == pytest.approx([km / 2, km * 6], rel=1e-3)


@pytest.mark.parametrize("lane", ["store,a,boat,9,", "store,a,boat,9,0"])
def test_a_given_lane_wins_even_if_it_is_closed(lane):
    assert estimated(sites=ROW, lanes=lane)["lanes"]["mode"].tolist() == ["boat", "estimated road"]
    assert links(estimated(sites=ROW, lanes=lane, vehicles="V,store,1")["roads"]) == {"store>b"}


def test_no_estimate_cuts_a_given_road_short():
    tables = estimated(sites=ROW, roads="store,b,300", vehicles="V,store,1")
    assert shortest_minutes(tables["roads"]).loc["store", "b"] == 300
    assert links(tables["lanes"]) == {"store>a"}


def test_vans_serve_what_they_can_reach_in_a_shift_and_lanes_the_rest():
    tables = estimated(sites=f"{ROW}; far,hospital,0,12", vehicles="V,store,1")
    assert links(tables["roads"]) == {"store>a", "store>b", "a>b"}
    assert links(tables["lanes"]) == {"store>far"}


def test_an_item_that_the_nearest_senders_lack_comes_from_farther_away():
    sites = "a,hospital,0,10; empty,depot,0,10.1; near,supplier,0,11; next,supplier,0,12; far,supplier,0,13"
    given = {"sites": sites, "stock": "empty,x,0", "supply": "near,x,9; next,x,9; far,y,9"}
    assert links(estimated({"nearest_senders": 1}, **given)["lanes"]) == {
        "near>empty",
        "far>empty",
        "empty>a",
    }
    only_suppliers = estimated({"nearest_senders": 1}, {"senders": ["supplier"]}, **given)
    assert links(only_suppliers["lanes"]) == {"near>empty", "far>empty", "near>a", "far>a"}


def test_among_equals_the_site_that_has_most_supplies_the_others():
    sites = "store,depot,0,10; district,depot,0,12; a,hospital,0,12.1"
    tables = estimated({"nearest_senders": 1}, sites=sites, stock="store,x,900; district,x,5")
    assert links(tables["lanes"]) == {"store>district", "district>a"}
    # A few units higher up do not hide the store.
    tables = estimated(sites=f"{sites}; top,reserve,0,9", stock="store,x,900; top,x,5")
    assert "store>district" in links(tables["lanes"])


def test_a_site_that_nobody_has_mapped_gets_no_estimate():
    sites = "store,depot,0,10; blank,hospital,,; half,hospital,5,; zero,hospital,0,0"
    tables = estimated(sites=sites, vehicles="V,store,1")
    assert (len(tables["lanes"]), len(tables["roads"])) == (0, 0)


@pytest.mark.parametrize(("seed", "size"), [*((seed, 60) for seed in range(8)), (8, 3000)])
def test_every_item_can_reach_every_hospital_over_few_links(seed, size):
    random = np.random.default_rng(seed)
    kinds = random.choice(["supplier", "reserve", "depot", "hospital"], size, p=[0.03, 0.03, 0.1, 0.84])
    lat, lon = random.uniform(5, 9, (2, size))
    sites = pd.DataFrame({"site": [f"s{n}" for n in range(size)], "kind": kinds, "lat": lat, "lon": lon})
    stores = sites["site"][sites["kind"] != "hospital"]
    rows = {
        "sites": sites,
        "items": [{"item": item} for item in "xyz"],
        "stock": [{"site": random.choice(stores), "item": item, "quantity": 9} for item in "xyz"],
        "vehicles": [
            {"vehicle": site, "site": site, "capacity_kg": 1}
            for site in sites.query("kind == 'depot'")["site"][::2]
        ],
    }
    given = {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}
    tables = with_estimates(Reading(given), Settings(travel={"estimate": True})).tables
    lanes, roads = tables["lanes"], tables["roads"]
    assert len(lanes) + len(roads) < 7 * size
    assert not lanes.duplicated(["origin", "destination"]).any()
    ways = pd.concat([lanes, roads[roads["origin"].isin(tables["vehicles"]["site"])]])
    for source in rows["stock"]:
        reached = {source["site"]}
        for _ in range(5):
            reached |= {*ways["destination"][ways["origin"].isin(reached)]}
        assert reached >= {*sites["site"][sites["kind"] == "hospital"]}
