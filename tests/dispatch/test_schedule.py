from collections import Counter
from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import inf

import pandas as pd
import pytest

from planner.dispatch.roads import shortest_minutes
from tests.dispatch.cities import city, deliveries, random_city, run, totals, with_volume_and_cold, wuhan


@pytest.mark.parametrize(("v4_joins", "finish"), [(90, 154), (120, 164)])
def test_wuhan_reaches_its_proved_optimum(v4_joins, finish):
    output = run(*wuhan(v4_joins))
    assert output.value.finish_minute == finish
    assert (output.solves[0].status, output.solves[0].bound) == ("optimal", finish)


@pytest.mark.parametrize(("v4_joins", "finish"), [(90, 154), (120, 164)])
def test_full_loads_leave_full_until_the_centre_is_empty(v4_joins, finish):
    day, owed = wuhan(v4_joins, method="full_loads")
    output = run(day, owed)
    rounds = output.tables["rounds"].merge(day.inputs["vehicles"])
    assert (rounds["load_kg"] < rounds["capacity_kg"]).groupby(rounds["centre"]).sum().max() <= 1
    assert output.value.finish_minute == finish


def test_full_loads_can_be_slower():
    # Two vehicles could each take one box and be back in 20. A full one calls at both: 10 + 20 + 10.
    def finish(method):
        day = city("c,x,10; c,y,10", "V,c,2,0; W,c,2,0", method=method)
        return run(day, deliveries(("c", "x", "box", 1), ("c", "y", "box", 1))).value.finish_minute

    assert (finish("earliest_finish"), finish("full_loads")) == (20, 40)


def brute_force(day, owed):
    """The best finish and minutes over every way to give packs to vehicles, rounds and places in a round."""
    apart = shortest_minutes(day.inputs["roads"]).stack().to_dict()
    items = day.inputs["items"].set_index("item").to_dict("index")
    fleet = list(day.inputs["vehicles"].fillna({"capacity_m3": inf}).itertuples())
    packs = [
        row for row in owed.itertuples() for _ in range(int(row.quantity / items[row.item]["pack_size"]))
    ]
    kg = [items[pack.item]["pack_size"] * items[pack.item]["weight_kg"] for pack in packs]
    m3 = [items[pack.item]["pack_size"] * items[pack.item]["volume_m3"] for pack in packs]

    @cache
    def one_round(vehicle, load):
        if sum(kg[n] for n in load) > vehicle.capacity_kg:
            return inf
        if sum(m3[n] for n in load) > vehicle.capacity_m3 + 1e-9:
            return inf
        if not vehicle.cold and any(items[packs[n].item]["cold"] for n in load):
            return inf
        calls = {packs[n].destination for n in load}
        tours = ((vehicle.site, *order, vehicle.site) for order in permutations(calls))
        driving = min(sum(apart[leg] for leg in pairwise(tour)) for tour in tours)
        return driving + len(calls) * day.settings.dispatch.stop_minutes

    @cache
    def busy(vehicle, load):
        firsts = ((load[0], *more) for size in range(len(load)) for more in combinations(load[1:], size))
        splits = ((first, tuple(n for n in load if n not in first)) for first in firsts)
        return min((one_round(vehicle, first) + busy(vehicle, rest) for first, rest in splits), default=0)

    def scores():
        sent = Counter((pack.origin, pack.item) for pack in packs)
        choices = [[v for v in fleet if v.site == pack.origin or not pack.pinned] for pack in packs]
        for carriers in product(*choices):
            if Counter((v.site, pack.item) for v, pack in zip(carriers, packs, strict=True)) == sent:
                work = {v: busy(v, tuple(n for n, w in enumerate(carriers) if w is v)) for v in set(carriers)}
                finish = max(v.available_after_minutes + minutes for v, minutes in work.items())
                yield round(finish, 6), sum(work.values())

    return min(scores())


@pytest.mark.parametrize("seed", range(70))
def test_tiny_cases_equal_brute_force(seed):
    def case(**settings):
        day, owed = random_city(seed, hospitals=3, rows=4, most_packs=2, **settings)
        return day if seed < 40 else with_volume_and_cold(seed, day), owed

    day, owed = case()
    output = run(day, owed)
    rounds = output.tables["rounds"]
    best = brute_force(day, owed)
    assert (
        output.value.finish_minute,
        (rounds["end_minute"] - rounds["start_minute"]).sum(),
    ) == pytest.approx(best)
    assert [solve.status for solve in output.solves] == ["optimal", "optimal"]
    # The baseline reports the bound that large cities get.
    baseline = run(*case(method="full_loads")).solves[0]
    assert baseline.bound - 1e-6 <= best[0] <= baseline.objective + 1e-6


def test_packs_are_not_split():
    # Three 6 kg packs weigh less than two 10 kg loads, but only one fits at a time.
    day = city("c,x,10", "V,c,10,0", "drum,3,2; tin,1,1")
    output = run(day, deliveries(("c", "x", "drum", 6), ("c", "x", "tin", 1)))
    assert (output.value.finish_minute, output.solves[0].status) == (60, "optimal")


def test_centres_swap_hospitals_unless_pinned():
    day = city("a,x,5; x,y,50; y,b,5", "V,a,9,0; W,b,9,0")
    crossed = deliveries(("a", "y", "box", 3), ("b", "x", "box", 3))
    swapped = run(day, crossed.drop(columns="pinned")).value
    assert swapped.deliveries.to_numpy().tolist() == [["a", "x", "box", 3], ["b", "y", "box", 3]]
    assert swapped.finish_by_centre == {"a": 10, "b": 10}
    assert run(day, crossed.assign(pinned=[True, False])).value.finish_minute == 110


def test_pinned_rows_come_back_whole_with_their_other_columns():
    day = city("c,x,10", "V,c,10,0", "box,1,5")
    owed = deliveries(("c", "x", "box", 7, True), ("c", "x", "box", 1.5, True), ("c", "x", "box", 5))
    owed = owed.assign(order=["o1", "o2", None], expires=pd.to_datetime([None, "2020-02-01", None]))
    pd.testing.assert_frame_equal(run(day, owed).value.deliveries, owed)


def test_a_hospital_with_a_vehicle_never_serves_itself():
    day = city("c,x,50; x,y,1", "V,c,9,0; W,x,9,0")
    owed = deliveries(("c", "x", "box", 2), ("x", "y", "box", 2))
    assert totals(run(day, owed).value.deliveries, "origin", "destination") == totals(
        owed, "origin", "destination"
    )


def test_separate_districts_keep_their_own_hospitals():
    day = city("a,x,5; b,y,7", "V,a,1,0; W,b,1,0")
    output = run(day, deliveries(("a", "x", "box", 2), ("b", "y", "box", 1)))
    assert output.value.finish_by_centre == {"a": 20, "b": 14}


def test_what_no_vehicle_can_bring_is_undelivered():
    day = city("c,x,5; d,x,5; y,z,1", "V,c,5,0", "box,1,1; tank,6,1")
    impossible = [("c", "x", "tank", 1), ("c", "y", "box", 1), ("d", "x", "box", 1)]
    output = run(day, deliveries(("c", "x", "box", 2), *impossible))
    assert list(output.value.undelivered.iloc[:, :4].itertuples(index=False, name=None)) == impossible
    assert [check.check for check in output.checks] == ["undelivered", "undelivered"]


def test_nothing_to_deliver():
    output = run(wuhan()[0], deliveries())
    assert output.value.finish_minute == 0
    assert output.tables["rounds"].empty
    assert output.solves == []


def test_a_town_is_searched_repeatably_and_has_a_bound():
    day, owed = random_city(
        1, hospitals=10, rows=30, most_packs=2, shift_minutes=5000, time_limit_seconds=600
    )
    first, again = run(day, owed), run(day, owed.iloc[::-1])
    pd.testing.assert_frame_equal(first.tables["stops"], again.tables["stops"])
    [solve] = first.solves
    assert 0 < solve.bound <= solve.objective == pytest.approx(first.value.finish_minute)


@pytest.mark.parametrize("method", ["earliest_finish", "full_loads"])
@pytest.mark.parametrize("hospitals", [5, 30])
def test_with_no_time_there_is_still_a_sound_schedule(method, hospitals):
    case = random_city(2, hospitals, 60, 2, shift_minutes=9000, time_limit_seconds=1e-6, method=method)
    output = run(*case)
    assert output.value.undelivered.empty
    assert output.solves[0].status == "time_limit"
