from dataclasses import replace
from pathlib import Path

import pytest

import epirelief
from data_contracts.settings import Settings
from planner.errors import Refused
from tasks.audit.rounds import faults
from tasks.last_mile.rounds import with_fleet_change
from tests.dispatch.cities import city, deliveries, published, random_city, run, with_volume_and_cold

VAN = Path(__file__).parents[1] / "field/plans/van_volume"
METHODS = ["earliest_finish", "full_loads"]
ITEMS = "box,1,1,0.1,False; vaccine,0.1,1,0.01,True"


def carriers(output, item):
    return set(output.tables["stops"].query("item == @item")["vehicle"])


@pytest.mark.parametrize("method", METHODS)
def test_twenty_cubic_metres_in_a_van_of_four_are_five_rounds(method):
    overrides = {"dispatch.method": method, "dispatch.cost_per_hour": 30, "compute.workers": 1}
    plan = epirelief.plan(VAN, overrides=overrides)
    # 40 gowns of 2 kg fill the van, and 40 minutes at 30 an hour cost 20.
    assert plan.rounds[["load_m3", "load_kg", "cost"]].to_numpy().tolist() == [[4, 80, 20]] * 5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [30, 1e-6])
def test_dense_and_bulky_goods_share_a_vehicle(method, seconds):
    # 2,400 kg and 12 m3 are three full vans. Apart, the water needs three and so do the gowns.
    items = "water,10,1,0.01; gown,1,1,0.033"
    day = city("c,x,10", "V,c,800,0,4", items, method=method, time_limit_seconds=seconds)
    output = run(day, deliveries(("c", "x", "water", 210), ("c", "x", "gown", 300)))
    assert output.value.finish_minute == 60


def test_the_cold_van_keeps_its_room_for_cold_goods():
    # Twelve hospitals lie 30 minutes out, at one spot. Three lorries bring the boxes in one round each,
    # so the finish is 60 only if the small cold van takes all the vaccine at once.
    roads = "c,h0,30;" + ";".join(f"h0,h{n},0" for n in range(1, 12))
    day = city(roads, "cold,c,12,0,2,True; A,c,40,0,9,False; B,c,40,0,9,False; C,c,40,0,9,False", ITEMS)
    output = run(
        day, deliveries(*(("c", f"h{n}", item, 10) for n in range(12) for item in ("box", "vaccine")))
    )
    assert (output.value.finish_minute, carriers(output, "vaccine")) == (60, {"cold"})


@pytest.mark.parametrize("method", METHODS)
def test_a_cold_vehicle_carries_anything(method):
    day = city("c,x,10", "V,c,9,0,1,True", ITEMS, method=method)
    assert run(day, deliveries(("c", "x", "box", 5), ("c", "x", "vaccine", 5))).value.finish_minute == 20


@pytest.mark.parametrize(
    ("vehicles", "item", "finish"),
    [
        ("V,c,999,0,1", "box", 24 * 20),  # 12 × 2 m3, a cubic metre at a time.
        ("V,c,2,0,9,True; W,c,999,0,9,False", "vaccine", 12 * 20),  # 12 × 2 kg, in the small van alone.
    ],
)
def test_the_bound_for_a_city_knows_volume_and_cold(vehicles, item, finish):
    day = city(";".join(f"c,h{n},10" for n in range(12)), vehicles, ITEMS, time_limit_seconds=1e-6)
    [solve] = run(day, deliveries(*(("c", f"h{n}", item, 20) for n in range(12)))).solves
    assert (solve.objective, solve.bound) == pytest.approx((finish, finish))


def test_a_pack_must_fit_one_vehicle_in_every_way():
    # One vehicle is strong enough, one is large enough and one is cold.
    day = city(
        "c,x,5", "A,c,9,0,1,False; B,c,1,0,9,False; C,c,1,0,1,True", "tank,5,1,5,False; ice,5,1,0,True"
    )
    output = run(day, deliveries(("c", "x", "tank", 1), ("c", "x", "ice", 1)))
    assert output.tables["rounds"].empty
    assert output.checks[0].message.endswith("Only a cold vehicle can carry ice.")


def test_cold_goods_wait_for_a_cold_vehicle_to_join():
    owed = deliveries(("c", "x", "box", 5), ("c", "x", "vaccine", 100))
    day = city("c,x,10", "V,c,50,0,9,False; W,c,50,30,9,True", ITEMS, fleet_changes=["W drops out at 10"])
    assert run(day, owed).value.undelivered["item"].tolist() == ["vaccine"]
    settings = with_fleet_change(
        day.settings, 40, ["X"], site="c", capacity_kg=50, capacity_m3=0.5, cold=True
    )
    assert settings.dispatch.fleet_changes[-1] == "X joins at 40 from c with 50 kg and 0.5 m3, cold"
    rescued = run(replace(day, settings=settings), owed)
    assert rescued.tables["rounds"].query("vehicle == 'X'")["load_m3"].tolist() == [0.5, 0.5]
    warm = with_fleet_change(day.settings, 40, ["X"], site="c", capacity_kg=50)
    assert "not cold" in next(faults(replace(day, settings=warm), published(day, rescued)))


def test_a_known_vehicle_keeps_its_volume_and_cold_when_it_joins_again():
    def rounds(change):
        day = city("c,x,10", "V,c,50,0,0.5,True", ITEMS, fleet_changes=[change])
        return run(day, deliveries(("c", "x", "vaccine", 100))).tables["rounds"]

    assert len(rounds("V joins at 0 from c with 50 kg")) == 2
    with pytest.raises(Refused, match=r"already carries 50 kg and 0\.5 m3 from c, and is cold"):
        rounds("V joins at 0 from c with 50 kg and 9 m³")


@pytest.mark.parametrize("m3", [0, -1, float("nan"), float("inf")])
def test_a_joining_vehicle_needs_a_real_volume(m3):
    with pytest.raises(Refused, match="above 0 m3"):
        with_fleet_change(Settings(), 5, ["X"], site="c", capacity_kg=50, capacity_m3=m3)


def test_a_short_shift_gives_up_ordinary_goods_before_cold_ones():
    # There is time for one round, and either item alone fills the van.
    day = city("c,x,10", "V,c,10,0,1,True", ITEMS, shift_minutes=30)
    output = run(day, deliveries(("c", "x", "box", 10), ("c", "x", "vaccine", 100)), within_shift=True)
    assert output.value.undelivered[["item", "quantity"]].to_numpy().tolist() == [["box", 10]]


def test_rounds_from_before_volume_and_cost_were_published_can_be_replanned():
    day = city("c,x,10", "V,c,9,0", ITEMS, cost_per_hour=6)
    owed = deliveries(("c", "x", "box", 18))
    tables = run(day, owed).tables
    old = {**tables, "rounds": tables["rounds"].drop(columns=["load_m3", "cost"])}
    day = replace(day, settings=with_fleet_change(day.settings, 5, drops_out=["V"]))
    assert run(day, owed, old).tables["rounds"][["load_m3", "cost"]].to_numpy().tolist() == [[0.9, 2]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_every_method_keeps_both_limits_through_a_day_of_changes(seed, method):
    changes = [
        f"V{seed % 3} drops out at 40",
        "X joins at 60 from a with 8 kg and 0.7 m3" + ", cold" * (seed % 2),
    ]
    settings = {"gap": 0.05, "shift_minutes": 250, "method": method, "fleet_changes": changes}
    day, owed = random_city(seed, hospitals=(3, 8)[seed % 2], rows=7, most_packs=2, **settings)
    day = with_volume_and_cold(seed, day)
    output = run(day, owed, within_shift=True)
    stops = output.tables["stops"].merge(day.inputs["items"], on="item")
    fleet = day.inputs["vehicles"].set_index("vehicle")
    cold = {*fleet.index[fleet["cold"]], *["X"] * (seed % 2)}
    assert set(stops["vehicle"][stops["cold"]]) <= cold
    m3 = (stops["quantity"] * stops["volume_m3"]).groupby([stops["vehicle"], stops["round"]]).sum()
    room = {**fleet["capacity_m3"].fillna(99), "X": 0.7}
    assert len(m3)
    assert all(load <= room[vehicle] + 1e-6 for (vehicle, _), load in m3.items())


def test_dearer_transport_makes_rounds_dearer():
    overrides = {"dispatch.cost_per_hour": 30, "scale.transport_cost": 1.5, "compute.workers": 1}
    assert set(epirelief.plan(VAN, overrides=overrides).rounds["cost"]) == {30}
