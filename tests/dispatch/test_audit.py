from dataclasses import replace

import pytest

from data_contracts.tables.last_mile import ROUNDS
from tasks.audit.rounds import faults
from tests.dispatch.cities import city, deliveries, published, random_city, run, with_volume_and_cold

CELLS = {
    "rounds": ROUNDS.names,
    "stops": ["vehicle", "round", "stop", "site", "item", "quantity", "arrive_minute"],
    "shipments": ["origin", "destination", "item", "quantity", "mode"],
}


@pytest.mark.parametrize("seed", range(2))
def test_any_one_corrupted_or_missing_figure_is_rejected(seed):
    day, owed = random_city(seed, hospitals=3, rows=5, most_packs=2, cost_per_hour=45)
    day = with_volume_and_cold(seed, day)
    tables = published(day, run(day, owed))
    for name, columns in CELLS.items():
        for row in tables[name].index:
            assert any(faults(day, {**tables, name: tables[name].drop(row)})), (name, row)
            for column in columns:
                value = tables[name].loc[row, column]
                for wrong in [value + "?"] if isinstance(value, str) else [value + 1, value - 1, None]:
                    corrupt = tables[name].copy()
                    corrupt.loc[row, column] = wrong
                    assert any(faults(day, {**tables, name: corrupt})), (name, row, column, wrong)


@pytest.mark.parametrize(
    ("difference", "fault"),
    [
        ({"vehicles": "V,c,3,0"}, "carries 4 kg in a vehicle for 3"),
        ({"vehicles": "V,c,4,0,1.9"}, "carries 2 m3 in a vehicle for 1.9"),
        ({"items": "box,1,1,0.25"}, "says that it carries 2 m3, but its stops add up to 1"),
        ({"items": "box,1,1,0.5,True"}, "carries the cold item box in a vehicle that is not cold"),
        ({"cost_per_hour": 30}, "says that it costs 0, but its hours cost 10"),
        ({"vehicles": "W,c,4,0", "fleet_changes": ["V joins at 0 from c with 4 kg and 1 m3"]}, "2 m3 in a"),
        ({"vehicles": "V,c,4,5"}, "not on duty"),
        ({"vehicles": "V,m,4,0"}, "belongs to m"),
        ({"fleet_changes": ["V drops out at 20"]}, "not on duty"),
        ({"shift_minutes": 39}, "after the shift"),
        ({"stop_minutes": 1}, "is back at minute 21, not 20"),
        ({"roads": "c,m,4; c,x,10"}, "no road"),
        ({"roads": "c,m,4; m,x,7"}, "is not at x at minute 10"),
        ({"items": "box,1,8"}, "split between rounds"),
    ],
)
def test_rounds_that_agree_with_themselves_must_also_obey_the_inputs(difference, fault):
    # Two rounds of 20 minutes, each with 4 kg and 2 m3, by way of m.
    given = {"roads": "c,m,4; m,x,6", "vehicles": "V,c,4,0", "items": "box,1,1,0.5"}
    tables = published(city(**given), run(city(**given), deliveries(("c", "x", "box", 8))))
    assert fault in "\n".join(faults(city(**given | difference), tables))


def test_a_vehicle_cannot_drive_two_rounds_at_once():
    day = city("c,x,10", "V,c,1,0; W,c,1,0")
    tables = published(day, run(day, deliveries(("c", "x", "box", 2))))
    tables |= {name: tables[name].assign(vehicle="V", round=[1, 2]) for name in ("rounds", "stops")}
    assert list(faults(day, tables)) == ["rounds: V starts round 2 before it is back from the one before"]


def test_only_the_plan_date_has_rounds():
    day = city("c,x,10", "V,c,1,0")
    tables = published(day, run(day, deliveries(("c", "x", "box", 1))))
    assert any(faults(replace(day, date=day.date.replace(day=1)), tables))
