from math import inf

import pytest

from planner.dispatch.roads import shortest_minutes
from planner.errors import Refused
from tasks.last_mile.rounds import dispatch
from tasks.last_mile.routes import build_catalogue, catalogue_id
from tests.dispatch.cities import HOSPITALS, city, wuhan

# Table 3 of Liu, Bai and Wu (2021): hospitals by number, minutes from the airport, minutes from the station.
PRINTED = """
    1 38 50; 2 54 44; 3 112 46; 4 78 72; 5 80 76; 12 60 61; 13 112 85; 14 85 88; 15 85 89; 23 115 77;
    24 81 73; 25 83 76; 34 127 91; 35 137 102; 45 94 89; 123 115 94; 124 87 90; 125 89 89; 134 127 127;
    135 137 115; 145 101 102; 234 130 92; 235 140 102; 245 97 89; 345 143 108; 1234 130 109; 1235 140 119;
    1245 103 103; 1345 143 121; 2345 146 108; 12345 151 125
"""
SHORTER_THAN_PRINTED = {
    ("airport", "125"): 88,
    ("airport", "145"): 99,
    ("airport", "1245"): 102,
    ("airport", "12345"): 146,
    ("station", "124"): 89,
    ("station", "134"): 107,
}


def test_the_catalogue_has_the_62_published_times():
    day, _ = wuhan()
    routes = build_catalogue(day.inputs, day.settings)["routes"]
    found = {
        (
            row.centre,
            "".join(sorted(str(HOSPITALS.index(h) + 1) for h in row.hospitals.split(" → "))),
        ): row.minutes
        for row in routes.itertuples()
    }
    printed = {
        (centre, hospitals): int(minutes)
        for hospitals, *times in map(str.split, PRINTED.split(";"))
        for centre, minutes in zip(("airport", "station"), times, strict=True)
    }
    assert len(routes) == 62
    assert found == printed | SHORTER_THAN_PRINTED
    # No road joins the airport to Renmin, so that tour passes through Jinyintan.
    alone = routes.query("centre == 'airport' and hospitals == 'renmin'")
    assert alone["path"].item() == "airport → jinyintan → renmin → jinyintan → airport"


def test_roads_are_two_way_unless_the_reverse_is_given():
    minutes = shortest_minutes(city("a,b,0; b,c,3; c,b,5; x,y,1", "V,a,1,0").inputs["roads"])
    assert [minutes.loc[ends] for ends in map(tuple, ("ba", "ac", "ca", "ax"))] == [0, 3, 5, inf]


def test_the_id_follows_the_roads_and_the_centres_only():
    def name(roads, vehicles, **settings):
        day = city(roads, vehicles, **settings)
        return catalogue_id(day.inputs, day.settings)

    first = name("c,x,1; x,y,2", "V,c,5,0")
    assert name("x,y,2; c,x,1", "W,c,9,30; V,c,5,0", stop_minutes=3) == first
    assert name("c,x,1; x,y,3", "V,c,5,0") != first
    assert name("c,x,1; x,y,2", "V,x,5,0") != first


def test_a_large_city_lists_only_the_smallest_sets():
    day = city(";".join(f"c,h{n},{n}" for n in range(20)) + "; x,y,1", "V,c,1,0")
    routes = build_catalogue(day.inputs, day.settings)["routes"]
    assert routes["calls"].value_counts().to_dict() == {1: 20, 2: 190, 3: 1140}


def test_tours_that_were_not_prepared_are_worked_out():
    day, owed = wuhan()
    nothing = {"routes": build_catalogue(day.inputs, day.settings)["routes"].iloc[:0]}
    assert dispatch(day, owed, nothing).value.finish_minute == 154


def test_an_id_that_would_garble_a_path_is_refused():
    with pytest.raises(Refused, match="a→b holds an arrow"):
        shortest_minutes(city("c,a→b,1", "V,c,1,0").inputs["roads"])
