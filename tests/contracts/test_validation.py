import pytest

from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.validation import validate
from planner.errors import Refused
from tests.builders import input_tables

LANES = "origin,destination,mode,hours,{}\nhub,coast,road,2,\nhub,desert,road,2,\n{}"
ORDER = "order,origin,destination,item,quantity,departs,status,arrives\n1,{},masks,1,2020-03-02,approved,{}"
LOGISTICS = dict.fromkeys(["items", "sites", "lanes", "stock"])


def series(column, values):
    return f"date,area,{column}\n" + "\n".join(f"2020-03-{day:02},NA,{n}" for day, n in enumerate(values, 1))


def test_a_sound_workspace_has_nothing_to_report(workspace):
    assert workspace().checks() == {}


def test_cases_or_demand_alone_will_do(workspace):
    assert workspace(**LOGISTICS).checks() == {}
    sites = "site,kind\nhub,reserve\ncoast,depot\ndesert,depot"
    demand = "date,site,item,quantity\n2020-03-01,coast,masks,1"
    assert workspace(areas=None, cases=None, sites=sites, demand=demand).checks() == {}


def test_faults_of_reading_and_validating_come_together(workspace):
    areas, lanes, stock = workspace(
        areas="area,populaton\n06037,9\nNA,9",
        stock="site,item,quantity\nhub,masks,1\n\ncoast,masks,-5",
        lanes="origin,destination,mode,hours\nhub,cost,road,2",
    ).faults()
    assert 'inputs/areas.csv, row 1: The column "population" is missing. Did you mean "populaton"?' in areas
    assert (
        'inputs/lanes.csv, row 2, column "destination": "cost" is not in `sites`. Did you mean "coast"?'
        in lanes
    )
    assert 'inputs/stock.csv, row 4, column "quantity": -5 is out of range. Make it at least 0.' in stock


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"areas": "area,population\n06037,0\nNA,1"}, "above 0"),
        ({"areas": "area,population,lat\n06037,1,91\nNA,1,"}, "at most 90"),
        ({"stock": "site,item,quantity\nhub,masks,1e30"}, "at most"),
        ({"stock": "site,item,quantity\nhub,masks,"}, "required"),
        ({"items": "item,kind\nmasks,testin"}, 'Did you mean "testing"?'),
        ({"items": "item\nmasks\nMasks"}, 'rows 2 and 3: These rows share item "masks"'),
        ({"cases": "date,area,new_cases\n2020-03-01,NA,1\n2020-03-01,NA,2"}, 'duplicates = "sum"'),
        ({"lanes": LANES.format("trips_per_day", "hub,coast,air,1,1.5")}, "1.5 is not whole"),
        ({"lanes": LANES.format("item", "hub,hub,air,1,")}, "also the origin"),
        ({"lanes": LANES.format("item", "hub,coast,air,1,masks")}, "no such lane"),
        ({"orders": ORDER.format("hub,coast", "2020-03-01")}, "before the order departs"),
        ({"exclusions": "date,area\n2020-03-01,Mars"}, "not in `areas`"),
        ({"cases": None}, "nothing to plan from"),
        # Each of these leaves other tables with nothing to refer to, which is not their fault.
        ({"sites": None}, "used by `lanes` and `stock`"),
        ({"sites": ""}, "empty"),
        ({"sites": "place,kind\nhub,depot\ncoast,depot"}, '"site" is missing'),
        ({"areas": "code,population\n1,1", "cases": series("new_cases", [1]) + "\n2020-03-01,,1"}, "missing"),
        ({"cases": "date,area,count\n2020-03-01,NA,1"}, '"new_cases" or "cumulative_cases" is missing'),
        ({"cases": "date,area,new_cases\nsoon,NA,1\nsoon,NA,2"}, "not a date"),
    ],
)
def test_one_mistake_is_one_fault(workspace, tables, expected):
    (fault,) = workspace(**tables).faults()
    assert expected in fault


def test_a_table_with_none_of_our_headers_is_not_also_called_missing(workspace):
    faults = workspace(sites="Facility,Type\nhub,depot").faults()
    assert [fault.split(": ")[1].split(".")[0] for fault in faults] == [
        'The column "site" is missing',
        'The column "kind" is missing',
    ]


def test_a_misspelt_header_is_named_beside_the_fault_that_it_causes(workspace):
    fault, note = workspace(
        stock="site,item,quantity,Expiry\nhub,masks,1,2020-05-01\nhub,masks,2,2020-06-01"
    ).faults()
    assert "give each its own `expires`" in fault
    assert 'Did you mean "expires"?' in note


def test_a_long_run_of_one_fault_is_summarised(workspace):
    faults = workspace(cases=series("cumulative_cases", range(-1, -31, -1))).faults()
    assert len(faults) == 6
    assert "rows 7, 8, 9, 10, 11 and 20 more" in faults[-1]


def test_too_many_areas_are_refused_before_they_are_interpreted(workspace):
    areas = "area,population\n" + "".join(f"a{number},many\n" for number in range(50_001))
    (fault,) = workspace(areas=areas).faults()
    assert "limit of 50,000 areas" in fault


def test_what_passed_before_is_tested_again_once_it_or_its_reference_changes(workspace):
    workspace().checks()
    assert "out of range" in workspace(stock="site,item,quantity\nhub,masks,-100").faults()[0]
    for _ in range(2):
        assert '"masks" is not in `items`' in workspace(items="item,per_diagnosed\ngloves,1").faults()[0]


def test_tables_that_came_from_no_file_are_validated_too():
    tables = input_tables(areas="area,population\na,-1", cases="date,area,new_cases\n2020-03-01,a,1")
    with pytest.raises(Refused, match='areas, row 1, column "population"'):
        validate(Reading(tables), Settings())


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            {
                "cases": series("new_cases", range(200_000, 200_020)) + "\n2202-03-21,NA,300000",
                "migration": "origin,destination,people\nNA,LA,3000000",
                "sites": "site,kind,area,demand_share\n"
                "hub,reserve,,1\ncoast,depot,NA,0.5\ndesert,depot,NA,0.3",
            },
            "outlying_date more_cases_than_people new_counts_look_cumulative more_movers_than_people "
            "share_without_area shares_do_not_add_up area_without_site",
        ),
        (
            {
                "cases": series("cumulative_cases", [3, 9] * 10),
                "items": "item\nmasks",
                "lanes": "origin,destination,mode,hours,capacity_kg,capacity_m3\nhub,coast,road,2,5,5",
                "storage": "site,item,safety_stock,max_stock\nhub,masks,2,1",
            },
            "cumulative_counts_look_new item_without_weight_kg item_without_volume_m3 "
            "item_without_demand safety_above_maximum site_cut_off",
        ),
        (
            {
                "cases": "date,area,new_cases,reported_on\n"
                "2020-03-02,NA,100,2020-03-01\n2020-03-02,NA,900,2020-03-05",
                "schemes": "mode,scheme,item,quantity\nair,a,masks,1",
                "vehicles": "vehicle,site,capacity_kg\nv,hub,1",
                "orders": ORDER.format("coast,desert", ""),
            },
            "reported_before_counted large_revisions scheme_without_lane "
            "vehicle_without_road order_without_lane",
        ),
        ({"roads": "origin,destination,minutes\nhub,coast,5\nhub,hub,0"}, "roads_without_vehicles"),
    ],
)
def test_warnings(workspace, tables, expected):
    checks = workspace(**tables).checks()
    assert set(checks) == set(expected.split())
    assert {check.severity for check in checks.values()} == {"warning"}
