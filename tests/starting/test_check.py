import datetime as dt

import pytest

from data_contracts.settings import Settings
from epirelief.new_workspace import create
from planner.errors import Refused
from tasks.day import Day
from tasks.report.understood import understood
from tasks.request import Request
from tasks.runner import Runner
from tasks.stages.scenario_faults import require_possible
from tasks.studies.scenarios import run_scenarios
from tests.builders import input_tables

DATE = dt.date(2026, 3, 9)
HOSPITALS = "a,hospital,city,\nb,hospital,city,\nc,hospital,city,"


def day(sites=HOSPITALS, settings=(), **tables):
    tables = {"areas": "area,population\ncity,9000", "items": "item\nmasks", **tables}
    inputs = input_tables(sites=f"site,kind,area,demand_share\n{sites}", **tables)
    return Day(DATE, Settings(**dict(settings)), inputs)


def told(day):
    """Each row by its first cell."""
    return {row[0]: " | ".join(row[1:]) for listing in understood(day) for row in listing.rows}


def test_a_store_entered_as_a_depot_is_pointed_out():
    rows = told(day(f"{HOSPITALS}\nstore,depot,city,"))
    assert rows["a"].startswith("hospital | 25% of the patients of city")
    assert rows["look again"].startswith("store treats 25% of the patients of city")


@pytest.mark.parametrize("store", ["store,reserve,city,", "store,depot,city,0", "store,depot,,"])
def test_each_remedy_gives_the_patients_back(store):
    rows = told(day(f"{HOSPITALS}\n{store}"))
    assert "33%" in rows["a"] and "no patients" in rows["store"] and "look again" not in rows


def test_a_depot_that_stands_for_its_whole_area_is_no_mistake():
    rows = told(day("store,depot,city,"))
    assert "100%" in rows["store"] and "look again" not in rows


def test_among_thousands_of_sites_the_doubtful_one_is_shown():
    many = "".join(f"h{n},hospital,city,\n" for n in range(3000))
    sites = understood(day(f"{many}store,depot,city,"))[1]
    assert sites.heading.endswith("40 of 3,001") and sites.rows[0][0] == "store"


def test_stock_in_packs_and_a_rate_that_lasts_for_days_are_told_in_full():
    items = "item,unit,per_new_case,days_of_use\nmasks,box,0.5,10"
    rows = told(day(items=items, stock="site,item,quantity,pack_size\na,masks,3,50\nb,masks,7,"))
    assert rows["masks"] == "157 boxes | not given | 0.5 per new case on each of 10 days"


def test_a_fault_in_a_scenarios_own_file_names_it(tmp_path):
    create(tmp_path, "wuhan_dispatch")
    with (tmp_path / "epirelief.toml").open("a") as settings:
        settings.write('\n[scenarios.recount]\nsources.stock.path = "recount.csv"\n')
    with pytest.raises(Refused, match=r'^Scenario "recount": .*recount\.csv'):
        run_scenarios(Request(tmp_path), Runner())


def test_weekly_totals_are_told_as_such():
    cases = "date,area,cumulative_cases\n2026-02-22,city,10\n2026-03-01,city,30\n2026-03-08,city,70"
    assert told(day(cases=cases))["cases"] == (
        "There are 70 in 1 area, counted from 2026-02-22 to 2026-03-08, every 7 days."
    )


def test_every_scenario_at_fault_is_named_and_none_is_blamed_for_the_base():
    surge, flood = day(settings={"scale": {"demand": {"mask": 2}}}), day(settings={"close": {"sites": ["z"]}})
    with pytest.raises(Refused) as refusal:
        require_possible({"base": day(), "surge": surge, "calm": day(), "flood": flood})
    assert refusal.value.faults == (
        'Scenario "surge": scale.demand: there is no item "mask". Did you mean "masks"?',
        'Scenario "flood": close.sites: there is no site "z".',
    )
    with pytest.raises(Refused, match=r"^close\.sites"):
        require_possible({"worse": flood, "base": flood})
