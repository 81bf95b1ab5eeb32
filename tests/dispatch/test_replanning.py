from dataclasses import replace
from random import Random

import pandas as pd
import pytest
from pydantic import ValidationError

from data_contracts.settings import Settings
from planner.errors import Refused
from tasks.last_mile.rounds import dispatch, with_fleet_change
from tasks.last_mile.routes import build_catalogue
from tests.dispatch.cities import city, deliveries, random_city, run, totals, wuhan

FOUR_BOXES = deliveries(("c", "x", "box", 4))


def changed(day, minute, **change):
    return replace(day, settings=with_fleet_change(day.settings, minute, **change))


def starts(output):
    return output.tables["rounds"].groupby("vehicle")["start_minute"].agg(list).to_dict()


def test_a_new_vehicle_takes_rounds_that_have_not_started():
    # V alone leaves at 0, 20, 40 and 60. At 25 two boxes are left, and W carries both.
    day = city("c,x,10", "V,c,1,0")
    output = run(
        changed(day, 25, joins=["W"], site="c", capacity_kg=2), FOUR_BOXES, run(day, FOUR_BOXES).tables
    )
    assert starts(output) == {"V": [0, 20], "W": [25]}
    assert output.value.finish_minute == 45


def test_a_vehicle_that_drops_out_ends_its_round_and_may_come_back():
    day = city("c,x,10", "V,c,1,0")
    out = changed(day, 20, drops_out=["V"])
    stranded = run(out, FOUR_BOXES, run(day, FOUR_BOXES).tables)
    assert starts(stranded) == {"V": [0]}
    assert stranded.value.undelivered["quantity"].tolist() == [3]
    back = run(changed(out, 100, joins=["V"]), FOUR_BOXES, stranded.tables)
    assert starts(back) == {"V": [0, 100, 120, 140]}


def test_a_late_joiner_may_come_early():
    day = city("c,x,10", "V,c,1,0; W,c,3,500")
    assert (
        run(changed(day, 5, joins=["W"]), FOUR_BOXES, run(day, FOUR_BOXES).tables).value.finish_minute == 25
    )


def test_the_morning_plan_may_overrun_unless_it_must_fit():
    day = city("c,x,10", "V,c,1,0", shift_minutes=50)
    assert dispatch(day, FOUR_BOXES, build_catalogue(day.inputs, day.settings)).value.finish_minute == 80
    assert run(day, FOUR_BOXES, within_shift=True).value.undelivered["quantity"].tolist() == [2]


def test_a_short_shift_serves_orders_first_and_spreads_the_rest():
    # Four rounds fit: two for the order, and one each for the other two hospitals.
    day = city("c,x,10; c,y,10; c,z,10", "V,c,1,0", shift_minutes=80)
    owed = deliveries(("c", "x", "box", 2), ("c", "y", "box", 2), ("c", "z", "box", 2, True))
    delivered = run(day, owed, within_shift=True).value.deliveries
    assert totals(delivered, "destination") == {("x", "box"): 1, ("y", "box"): 1, ("z", "box"): 2}


def test_changes_reported_together_or_without_a_plan_in_force_are_taken_in_turn():
    day = city("c,x,10", "V,c,1,0")
    both = changed(changed(day, 30, drops_out=["V"]), 70, joins=["W"], site="c", capacity_kg=1)
    for under_way in None, run(day, FOUR_BOXES).tables:
        assert starts(run(both, FOUR_BOXES, under_way)) == {"V": [0, 20], "W": [70, 90]}


@pytest.mark.parametrize("seed", range(12))
def test_rounds_already_started_never_change(seed):
    random = Random(seed)
    day, owed = random_city(seed, hospitals=4, rows=9, most_packs=3, gap=0.05, shift_minutes=300)
    owed.loc[len(owed)] = ("a", "h0", "crate", 2.5, True)
    before = run(day, owed, within_shift=True)
    changes = [
        {"drops_out": [f"V{seed % 3}"]},
        {"joins": ["W"], "site": random.choice("ab"), "capacity_kg": 9},
    ]
    for minute, change in zip(sorted(random.sample(range(150), 2)), changes, strict=True):
        day = changed(day, minute, **change)
        after = run(day, owed, before.tables)
        was, now = (
            output.tables["rounds"].query(f"start_minute < {minute}").merge(output.tables["stops"])
            for output in (before, after)
        )
        pd.testing.assert_frame_equal(was, now)
        rows = pd.concat([after.value.deliveries, after.value.undelivered])
        ends = "origin", "destination"
        assert totals(rows[rows["pinned"]], *ends) == totals(owed[owed["pinned"]], *ends)
        before = after


def test_asking_twice_changes_nothing_more():
    once = with_fleet_change(Settings(), 95.5, joins=["van 9"], drops_out=["V2"], site="c", capacity_kg=800)
    assert once.dispatch.fleet_changes == ("V2 drops out at 95.5", "van 9 joins at 95.5 from c with 800 kg")
    assert with_fleet_change(once, 95.5, ["van 9"], ["V2"], "c", 800) == once


@pytest.mark.parametrize(
    ("minute", "change", "message"),
    [
        (40, {"joins": ["V1"]}, "from 50, the last replan"),
        (721, {"joins": ["V1"]}, "to 720"),
        (float("nan"), {"joins": ["V1"]}, "Cannot replan"),
        (60, {}, "Name a vehicle"),
        (60, {"joins": [""]}, "cannot read"),
        (60, {"joins": ["V1"], "drops_out": ["V1"]}, "cannot both"),
        (60, {"joins": ["V9"], "site": "airport"}, "capacity above 0"),
        (60, {"joins": ["V9"]}, "give its centre and capacity"),
        (60, {"drops_out": ["V9"]}, "name one of V1, V2, V3, V4"),
        (60, {"joins": ["V9"], "site": "harbour", "capacity_kg": 5}, "no road leads to harbour"),
        (60, {"joins": ["V1"], "site": "station", "capacity_kg": 5}, "already carries 30000 kg"),
    ],
)
def test_a_mistaken_change_is_refused(minute, change, message):
    day, _ = wuhan(fleet_changes=["V2 drops out at 50"])
    with pytest.raises(Refused, match=message):
        run(changed(day, minute, **change), deliveries())


def test_an_unreadable_setting_shows_how_to_write_it():
    with pytest.raises(ValidationError, match="V2 drops out at 95"):
        Settings(dispatch={"fleet_changes": ["V2 broke down"]})


def test_rounds_from_another_plan_are_refused():
    day = city("c,x,10", "V,c,1,0")
    with pytest.raises(Refused, match="already started carry box from c to x"):
        run(changed(day, 50, drops_out=["V"]), deliveries(("c", "x", "box", 1)), run(day, FOUR_BOXES).tables)
