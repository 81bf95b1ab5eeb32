import pytest

from planner.errors import Refused
from tests.planning import balance, plan

SCARCE = {
    "items": "item\nmasks",
    "sites": "site,kind\nstore,reserve\nnear,hospital\nfar,hospital\nisland,hospital",
    "stock": "site,item,quantity\nstore,masks,370",
    "lanes": "origin,destination,mode,hours,cost_per_unit\nstore,near,road,1,1\nstore,far,road,5,9",
    "demand": "date,site,item,quantity\n"
    + "\n".join(f"2020-03-01,{site},masks,{n}" for site, n in (("near", 700), ("far", 300), ("island", 900))),
}


def served(tables):
    return [balance(tables, site, "served")[0] for site in ("near", "far")]


def test_least_cost_starves_the_dearer_site():
    assert served(plan(**SCARCE)) == [370, 0]


def test_pro_rata_gives_one_share_to_all_that_can_be_reached():
    assert served(plan({"policy": "pro_rata"}, **SCARCE)) == [0.37 * 700, 0.37 * 300]


def test_balanced_spreads_the_shortage():
    near, far = served(plan({"policy": "balanced"}, **SCARCE))
    assert near + far == 370
    assert min(near / 700, far / 300) >= 0.8 * 0.37


def shared_lorry(scale, urgency=(0, 0)):
    """Two items that each would fill the one lorry. Masks are counted in units `scale` times smaller."""
    return {
        "items": "item,weight_kg,pack_size,urgency\n"
        f"masks,{10 / scale},{scale},{urgency[0]}\nsuits,10,1,{urgency[1]}",
        "sites": "site,kind\nstore,reserve\nward,hospital",
        "stock": f"site,item,quantity\nstore,masks,{500 * scale}\nstore,suits,500",
        "lanes": "origin,destination,mode,hours,capacity_kg,trips_per_day\nstore,ward,road,1,1000,1",
        "demand": "date,site,item,quantity\n"
        + "\n".join(
            f"2020-03-0{day},ward,masks,{100 * scale}\n2020-03-0{day},ward,suits,90" for day in (1, 2, 3)
        ),
    }


def test_urgency_fills_the_lorry_with_the_more_urgent_item():
    tables = plan({"policy": "urgency"}, **shared_lorry(1, urgency=(0.2, 0.5)))
    assert balance(tables, "ward", "served") == [10, 90]


def test_an_items_unit_changes_no_balanced_plan():
    large, small = (
        plan({"policy": "balanced", "horizon_days": 3}, **shared_lorry(scale)) for scale in (1, 1000)
    )
    masks = balance(large, "ward", "served", "masks")
    assert min(masks) > 0
    assert balance(small, "ward", "served", "masks") == pytest.approx([1000 * units for units in masks])
    assert balance(small, "ward", "served", "suits") == pytest.approx(
        balance(large, "ward", "served", "suits")
    )


def test_fragility_needs_an_epidemic():
    assert plan(**SCARCE)["plans"]["physical_fragility"].isna().all()
    with pytest.raises(Refused, match="needs the areas and cases tables"):
        plan({"policy": "fragility"}, **SCARCE)


@pytest.mark.parametrize("policy", ["balanced", "least_cost", "pro_rata", "min_max", "quickest"])
@pytest.mark.parametrize("tables", [{}, {"items": "item\nkit"}, {"sites": "site,kind\nward,hospital"}])
def test_a_workspace_with_nothing_to_move_is_planned(policy, tables):
    assert plan({"policy": policy}, **tables)["shipments"].empty
