import pandas as pd
import pytest

from tests.builders import input_tables
from tests.planning import plan, planned

# Two depots can each serve the ward. The first is a little cheaper.
TWINS = {
    "items": "item,weight_kg\nmasks,10",
    "sites": "site,kind\nfirst,reserve\nsecond,reserve\nward,hospital",
    "stock": "site,item,quantity\nfirst,masks,500\nsecond,masks,500",
    "lanes": "origin,destination,mode,hours,cost_per_unit\nfirst,ward,road,2,10\nsecond,ward,road,2,11",
    "demand": "date,site,item,quantity\n2020-03-01,ward,masks,31",
}


@pytest.mark.parametrize(("stability", "sent"), [(1, {"first": 1, "second": 30}), (0, {"first": 31})])
def test_a_small_saving_does_not_reshuffle_the_earlier_plan(stability, sent):
    earlier = plan(**{**TWINS, "stock": "site,item,quantity\nsecond,masks,30"})["shipments"]
    rules = {"horizon_days": 1, "policy": "least_cost", "stability": stability}
    shipments = planned(input_tables(**TWINS), {"plan": rules}, earlier=earlier).tables["shipments"]
    assert dict(zip(shipments["origin"], shipments["quantity"], strict=True)) == sent


def test_without_time_to_search_the_rounded_plan_is_published_and_called_so():
    lanes = "origin,destination,mode,hours,cost_per_trip,capacity_kg\nfirst,ward,road,2,100,300"
    tables = plan({"time_limit_seconds": 0}, **{**TWINS, "lanes": lanes})
    cost = tables["solves"].query("stage == 'stow' and goal == 'cost'").iloc[0]
    # 310 kg take 1.03 lorries by the allocation, and two whole ones.
    assert (cost["status"], cost["objective"], cost["bound"]) == ("rounded", 200, pytest.approx(310 / 3))
    assert "rounded the allocation" in tables["checks"].query("check == 'rounded'")["message"].item()


def test_later_days_are_whole_too():
    demand = "date,site,item,quantity\n2020-03-01,ward,masks,3.5\n2020-03-02,ward,masks,3.7"
    shipments = plan({"horizon_days": 2}, **{**TWINS, "demand": demand})["shipments"]
    assert (shipments["quantity"] == shipments["quantity"].round()).all()
    assert shipments["quantity"].sum() == 8
    assert (shipments.loc[~shipments["firm"], "departs"] == pd.Timestamp("2020-03-02")).all()


def test_rounding_keeps_a_vehicle_with_a_scheme_beside_a_freely_loaded_one():
    lanes = "origin,destination,mode,hours,cost_per_trip,capacity_kg,trips_per_day\n"
    lanes += "first,ward,road,2,100,100,1\nsecond,ward,air,1,9000,,1"
    schemes = "mode,scheme,item,quantity\nair,small,masks,3"
    tables = plan({"time_limit_seconds": 0}, **{**TWINS, "lanes": lanes}, schemes=schemes)
    assert dict(zip(tables["shipments"]["mode"], tables["shipments"]["quantity"], strict=True)) == {
        "road": 10,
        "air": 3,
    }
