import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

from data_contracts.tables import PUBLISHED
from tasks.report import report
from tasks.report.journeys import vehicles
from tasks.report.summary import brief
from tasks.report.templating import as_published
from tests.report.drafts import DATE, country, draft
from warehouse import Warehouse

pytestmark = pytest.mark.filterwarnings("error")
TODAY = pd.Timestamp(DATE)
TOWNS = ["Ash", "Birch", "Cedar", "Dale"]


class Page(HTMLParser):
    """A report as its reader meets it: the words of each section, and the labels of its charts."""

    def __init__(self, plan):
        super().__init__()
        self.html = report(plan).decode()
        self.words, self.labels, self.links = {"header": ""}, {}, set()
        self._section, self._tag = "header", None
        self.feed(self.html)
        self.words = {section: " ".join(words.split()) for section, words in self.words.items()}

    def handle_starttag(self, tag, attributes):
        self._tag = tag
        self.links |= {value for name, value in attributes if name.endswith(("href", "src"))}
        if tag == "section":
            self._section = dict(attributes)["id"]
            self.words[self._section], self.labels[self._section] = "", set()

    def handle_data(self, words):
        if self._tag == "text":
            self.labels[self._section].add(words)
        elif self._tag != "style":
            self.words[self._section] += f" {words}"

    def handle_endtag(self, tag):
        self._tag = None


def changed(plan, inputs=(), **tables):
    tables = {name: PUBLISHED[name].conform(rows) for name, rows in tables.items()}
    return replace(plan, inputs=plan.inputs | dict(inputs), tables=plan.tables | tables)


@pytest.fixture(scope="module")
def plan():
    return country(TOWNS)


@pytest.fixture(scope="module")
def page(plan):
    return Page(plan)


def test_it_opens_with_today_and_who_runs_short(page):
    assert list(page.words) == [
        "header", "today", "short", "map", "forecast", "stock", "loads", "vehicles", "warnings",
    ]  # fmt: skip
    # Ash feeds three towns with a vehicle each. It and Dale lack a quarter on 12 of 14 days: 79% served.
    assert "3 lanes 3 vehicles, and 4 last-mile rounds" in page.words["header"]
    assert "In 2 days None today; 2 of 4 sites later, the first on 4 Mar" in page.words["header"]
    assert "Ash Birch road 1 today" in page.words["today"]
    assert (
        "From 4 Mar masks: The fleet of Ash is fully used. Ash masks 79%, suits 79% Dale"
        in page.words["short"]
    )
    assert '<i class="shade0"></i>' * 2 + '<i class="shade2"></i>' * 12 in page.html


def test_only_a_shortage_today_raises_the_alarm(plan, page):
    rows = plan.tables["balances"]
    now = (rows["site"] == "site_0") & (rows["date"] == TODAY)
    urgent = changed(plan, balances=rows.assign(shortage=rows["shortage"].mask(now, 1)))
    alarmed = Page(urgent)
    assert "1 site today of 4; 1 more later, the first in 2 days" in alarmed.words["header"]
    assert 'class="alarm"' in alarmed.html and 'class="alarm"' not in page.html
    assert (
        "Short today: 1 site. Short later: 1 site, the first in 2 days, on 2020-03-04."
        in brief(as_published(urgent)).lines
    )


def test_quantities_carry_their_unit_and_a_long_list_has_a_row_for_each_item():
    def today(items):
        plan = country(TOWNS[:2], items=items, days=1)
        shipments = plan.tables["shipments"].assign(quantity=330)
        return Page(changed(plan, {"items": plan.inputs["items"].assign(unit="carton")}, shipments=shipments))

    assert "today 330 cartons of masks, 330 cartons of suits" in today(["masks", "suits"]).words["today"]
    page = today(list("abcd"))
    assert "item proposed Ash Birch road 1 today a 330 cartons b 330 cartons c 330" in page.words["today"]
    assert "1 lane 1 vehicle" in page.words["header"]


def test_it_needs_nothing_from_outside(page):
    assert {link for link in page.links if not link.startswith(("#", "data:"))} == {
        "drivers.html",
        "waybills.html",
    }
    assert not re.search(r"https?:|url\(|@import|<script", page.html)


def test_threads_change_no_byte(plan, page):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(report, [plan] * 3)) == {page.html.encode()}


def test_names_show_as_typed():
    names = ["<b>x</b>", "=1+1", "$x$", "_x", "金银潭医院", r'\1 & "y"']
    page = Page(
        country(names, items=["<i>$m$"], vehicles=["<V>", "货车", "$v$"], notice="</style><b>Invented")
    )
    assert page.labels["map"] >= set(names)
    assert page.labels["vehicles"] >= {*names, "<V>", "货车", "$v$"}
    assert all(name in page.words[section] for name in names for section in ("today", "forecast"))
    assert "<i>$m$" in page.words["stock"]
    assert "</style><b>Invented" in page.words["header"]
    assert page.html.count("</style>") == 1


def test_a_scenario_says_that_it_is_not_in_force(plan, page):
    assert "not the plan in force" in Page(replace(plan, scenario="flood")).words["header"]
    assert "not the plan in force" not in page.words["header"]


def test_a_forecast_alone_has_no_supply_sections(plan):
    page = Page(
        draft(
            {name: plan.inputs[name] for name in ("areas", "cases")}, {"forecasts": plan.tables["forecasts"]}
        )
    )
    assert list(page.words) == ["header", "forecast", "warnings"]
    assert not {"drivers.html", "waybills.html"} & page.links


def test_areas_rank_by_their_total_and_not_by_the_last_day(plan):
    rows = plan.tables["forecasts"]
    total = (rows["area"] == "area_3") & (rows["target"] == "cases_from_plan_date")
    page = Page(changed(plan, forecasts=rows.assign(value=rows["value"].mask(total, 1e6 * rows["quantile"]))))
    assert "90% range Dale 500,000 (50,000 to 950,000)" in page.words["forecast"]


def test_a_dump_of_late_reports_is_labelled_and_does_not_set_the_scale(plan):
    cases = plan.inputs["cases"]
    cases = cases.assign(new_cases=cases["new_cases"].mask(cases["date"] == cases["date"].max(), 13_436))
    assert {
        label.strip() for label in Page(changed(plan, {"cases": cases})).labels["forecast"] if "k" in label
    } == {"13.4k"}


def test_weekly_counts_reach_back_eight_weeks(plan):
    cases = plan.inputs["cases"]
    page = Page(changed(plan, {"cases": cases[cases["date"].dt.day_of_week == 6].assign(days=7.0)}))
    assert "6 Jan" in page.labels["forecast"]


def test_a_quiet_day_says_when_something_next_leaves(plan):
    shipments, balances = plan.tables["shipments"], plan.tables["balances"]
    later = shipments[shipments["departs"] > TODAY + pd.Timedelta(days=2)]
    page = Page(
        changed(plan, shipments=later, trips=(), rounds=(), stops=(), balances=balances.assign(shortage=0))
    )
    assert "Nothing until 5 Mar" in page.words["header"]
    assert "Nothing needs to be bought or sent today." in page.words["today"]
    assert "No site runs short over 14 days." in page.words["short"]
    assert page.words["map"].startswith("Flows over 14 days")


def test_lanes_without_vehicles_do_not_read_as_no_vehicles(plan):
    page = Page(changed(plan, trips=()))
    assert "3 lanes 4 last-mile rounds" in page.words["header"]
    assert "from to mode arrives proposed" in page.words["today"]


def test_loads_add_up_by_weight(plan, page):
    # A unit weighs 2 kg, each day is alike, and three trips a day cost 10 each.
    kg = 2 * plan.tables["shipments"]["quantity"].sum()
    assert f"road 3 {kg / 14:,.0f} {kg:,.0f} 420" in page.words["loads"]


def test_changes_put_firm_days_first_and_name_the_sites(plan):
    move = {"previous_version": "20200301-a", "table": "shipments", "item": "masks", "before": 10}
    rows = [
        {**move, "subject": "site_0 → site_1 by road", "after": 900},
        {**move, "subject": "site_0 → site_2 by road", "after": 12, "date": TODAY},
        {**move, "table": "stock", "subject": "stock", "message": "stock: 1 row added."},
    ]
    words = Page(changed(plan, changes=rows)).words["changes"]
    assert "since version 20200301-a In the inputs and settings stock: 1 row added." in words
    assert (
        "Ash → Cedar by road masks sent 2 Mar 10 12 Ash → Birch by road masks sent later days 10 900" in words
    )


def test_warnings_and_unproved_solves_are_told(plan):
    checks = [
        {"severity": "warning", "stage": "plan", "message": "Over the limit at site_1."},
        {"severity": "info", "stage": "validate", "message": "site_2 has no lane."},
    ]
    solve = {
        "stage": "stow",
        "goal": "cost",
        "status": "time_limit",
        "objective": 200,
        "bound": 190,
        "gap": 0.05,
    }
    page = Page(changed(plan, checks=checks, solves=[solve]))
    assert page.words["warnings"] == "Warnings Over the limit at Birch. Notes site_2 has no lane."
    assert "stow cost stopped at the time limit 200 190 5.00%" in page.words["solves"]


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("sites", {"lat": 30.0}),
        ("sites", {"lat": 30.0, "lon": 114.0}),
        ("sites", {"lat": [30, 31, None, None], "area": None}),
        ("sites", {"lat": None, "area": None, "name": None}),
        ("cases", {"new_cases": None}),
        ("cases", {"new_cases": -3.0}),
        ("cases", {"date": pd.Timestamp("2019-01-01")}),
        ("items", {"weight_kg": 0.0, "durable": True, "unit": "box"}),
        ("forecasts", {"value": 0.0}),
        ("balances", {"demand": 0, "served": 0, "shortage": 0, "closing_stock": 0}),
        ("shipments", {"departs": TODAY - pd.Timedelta(days=1)}),
        ("shipments", {"mode": "last_mile"}),
        ("rounds", {"start_minute": 0, "end_minute": 0}),
    ],
)
def test_flat_or_missing_figures_leave_no_holes(table, columns):
    plan = country(TOWNS, items=["masks"], days=2)
    inputs, tables = dict(plan.inputs), dict(plan.tables)
    holder = inputs if table in inputs else tables
    holder[table] = holder[table].assign(**columns)
    page = Page(draft(inputs, tables, plan={"horizon_days": 2}))
    assert not re.search(r"\b(nan|NaT|inf|False)\b|&lt;NA", page.html)
    assert "Stock against demand" in page.words["stock"]


def test_a_plan_of_one_day_has_totals_in_place_of_charts():
    page = Page(country(TOWNS, days=1))
    assert page.labels["stock"] == page.labels["loads"] == set()
    assert "100%" in page.words["stock"]


def test_thousands_of_sites_are_cut_to_the_largest_and_worst():
    page = Page(country([f"County {n}" for n in range(3200)], vehicles=[f"V{n}" for n in range(40)]))
    assert len(page.html) < 1_000_000
    assert "The 60 largest of 3,199." in page.words["today"]
    assert "The 30 soonest and worst served of 1,067 sites." in page.words["short"]
    assert "The 40 largest of 3,199 flows are drawn." in page.words["map"]
    assert "12 of 3,200 areas" in page.words["forecast"]
    assert "16 of 40 vehicles" in page.words["vehicles"]


def test_the_bundled_example_has_every_chart_and_its_notice(tmp_path):
    command = [Path(sys.executable).with_name("epirelief"), "demo", tmp_path / "demo", "--direct"]
    subprocess.run(command, check=True, capture_output=True)
    warehouse = Warehouse(tmp_path / "demo" / "warehouse")
    page = Page(warehouse.recall(warehouse.current()))
    assert warehouse.file(warehouse.current(), "report.html").read_bytes() == page.html.encode()
    plan, loaded = warehouse.recall(warehouse.current()), Counter()
    for journey in (journey for vehicle in vehicles(plan) for journey in vehicle.journeys):
        for stop in journey.stops:
            for line in stop.lines:
                loaded[journey.places[0], stop.site, line.item] += line.quantity
    today = plan.tables["shipments"][plan.tables["shipments"]["departs"] == pd.Timestamp(plan.date)]
    assert loaded == pytest.approx(
        today.groupby(["origin", "destination", "item"])["quantity"].sum().to_dict()
    )
    assert "simulated" in page.words["header"]
    assert all(page.labels[section] for section in ("map", "forecast", "stock", "loads", "vehicles"))
