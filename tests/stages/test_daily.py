import datetime as dt
from dataclasses import replace

import pandas as pd
import pytest

from epirelief.new_workspace import create
from planner.errors import Refused
from tasks.report.summary import brief
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.daily import run_backfill, run_daily
from tasks.runs.decisions import Choice, Signature, approvable, approve
from tasks.runs.redispatch import run_redispatch
from tasks.runs.reproduce import reproduce
from tasks.studies.scenarios import run_scenarios
from tests.builders import slow

DAYS = [dt.date(2020, 3, day) for day in (1, 2, 3)]


def run(request, date=DAYS[0]):
    return run_daily(request, Runner(), date)


def edit(request, table, old, new):
    file = request.workspace / "inputs" / f"{table}.csv"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_the_same_run_adds_no_version_and_later_cases_change_nothing(request_):
    first = run(request_)
    edit(request_, "cases", "2020-03-01,north,40", "2020-03-01,north,4000")
    assert run(request_) == replace(first, outcome="unchanged")
    assert len(request_.warehouse.plans()) == 1


def test_a_changed_input_is_a_new_version_that_says_what_moved(request_):
    first = run(request_)
    edit(request_, "stock", "store,masks,150", "store,masks,10")
    second = run(request_)
    changes = request_.warehouse.read(second.version)["changes"]
    assert set(changes["previous_version"]) == {first.version}
    assert changes.query("table == 'stock'")["message"].item().startswith("stock: 0 rows added, 1 changed")
    assert (changes.query("table == 'balances'").eval("after > before")).all()
    assert "shipments" in changes["table"].tolist()

    edit(request_, "stock", "store,masks,10", "store,masks,150")
    assert run(request_) == replace(first, outcome="restored")
    assert request_.warehouse.current() == first.version


def test_three_days_with_approvals_lose_no_unit_and_count_none_twice(request_):
    # Demand is given, so what the hospitals really use is known and the stock can be followed by hand.
    rows = [
        f"2020-03-0{day},{site},masks,{n}"
        for day in range(1, 8)
        for site, n in (("north", 50), ("south", 25))
    ]
    (request_.workspace / "inputs/demand.csv").write_text("\n".join(["date,site,item,quantity", *rows]))
    in_system, closing = 150 + 20 + 5, None
    for date in DAYS:
        version = run(request_, date).version
        tables = request_.warehouse.read(version)
        ledger = tables["balances"].query("date == @date").set_index("site").drop("maker")
        shipments = tables["shipments"]
        on_the_way = shipments.query("departs < @date")["quantity"].sum()
        assert ledger["opening_stock"].sum() + on_the_way == pytest.approx(in_system)
        if closing is not None:
            assert ledger["opening_stock"].tolist() == pytest.approx(closing)
            assert on_the_way > 0
        closing = ledger["closing_stock"].tolist()
        in_system += shipments.query("departs == @date and origin == 'maker'")["quantity"].sum()
        in_system -= ledger["served"].sum()

        added = approve(request_, version, Choice(), Signature()).rows.dropna(subset="origin")
        assert len(added) and approve(request_, version, Choice(), Signature()).entry is None
        again = request_.warehouse.read(run(request_, date).version)["shipments"].query("departs == @date")
        assert again["order"].notna().all()
        assert again["quantity"].sum() == added["quantity"].sum()
    assert "rolled_forward" in tables["checks"]["check"].tolist()


def test_chosen_lines_are_approved_with_a_changed_quantity_and_a_note(request_):
    version = run(request_).version
    line = approvable(request_, version).query("destination == 'north'").index.item()
    approve(request_, version, Choice(lines=[line], quantities={line: 7}), Signature(note="=1+1"))
    plan = request_.warehouse.recall(run(request_).version)
    orders = plan.inputs["orders"].query("status == 'approved'")
    assert orders[["destination", "quantity", "note"]].to_numpy().tolist() == [["north", 7, "=1+1"]]
    assert plan.tables["shipments"].dropna(subset="order")["quantity"].tolist() == [7]
    with pytest.raises(Refused, match="has no line 99"):
        approve(request_, version, Choice(lines=[99]), Signature())


@pytest.mark.parametrize(("separator", "footer"), [(";", ""), (",", "Total,,,,0,,\n")])
def test_an_orders_file_of_another_dialect_is_left_alone(request_, separator, footer):
    version, file = run(request_).version, request_.workspace / "inputs/orders.csv"
    file.write_text(
        theirs := "order,origin,destination,item,quantity,departs,status\n".replace(",", separator) + footer
    )
    assert "left alone" in " ".join(approve(request_, version, Choice(), Signature()).remarks)
    assert file.read_text() == theirs


def test_a_backfill_resumes_and_each_version_can_be_reproduced(request_):
    run_backfill(request_, Runner(), DAYS[0], DAYS[1])
    results = run_backfill(request_, Runner(), DAYS[0], DAYS[2])
    assert [result.outcome for result in results] == ["unchanged", "unchanged", "published"]
    last = request_.warehouse.recall(results[-1].version)
    assert last.anchor == results[1].version
    assert last.inputs["cases"]["date"].max() == pd.Timestamp(DAYS[1])
    assert reproduce(last, Runner()).differing == []


def test_scenarios_stand_beside_the_base_and_never_come_into_force(request_):
    results = run_scenarios(request_, Runner(), DAYS[0]).set_index("scenario")
    warehouse = request_.warehouse
    assert warehouse.current() == results.loc["base", "version"]
    base, surge, cut_off = (warehouse.read(version) for version in results["version"])
    assert surge["balances"]["demand"].tolist() == pytest.approx((2 * base["balances"]["demand"]).tolist())
    assert "south" not in cut_off["shipments"]["destination"].tolist()
    assert results.loc["cut_off", "min_fill_rate"] < results.loc["base", "min_fill_rate"]


def test_a_scenario_that_names_no_real_lane_is_refused(request_):
    with pytest.raises(Refused, match='Did you mean "store > south"'):
        run(replace(request_, overrides=['close.lanes=["store > suoth"]']))


@pytest.mark.parametrize("date", ["2020-02-14", "2020-04-15", *slow(["2020-01-28", "2020-02-05"])])
def test_hubei_is_planned_from_its_real_data(shared, tmp_path, date):
    request = Request(shared / "cases/hubei", tmp_path / "warehouse")
    tables = request.warehouse.read(run(request, dt.date.fromisoformat(date)).version)
    assert tables["forecasts"]["area"].nunique() == 17
    assert len(tables["balances"]) == 28 * 5 * 14
    assert tables["plans"]["physical_fragility"].item() > 0
    today = tables["balances"].set_index("date").loc[date].set_index(["site", "item"])
    unloaded = tables["stops"].groupby(["site", "item"])["quantity"].sum()
    assert today["arrived"].reindex(unloaded.index).tolist() == pytest.approx(unloaded.tolist())
    if date == "2020-04-15":
        assert not tables["shipments"]["firm"].any()
    elif date == "2020-02-14":
        assert tables["stops"]["site"].nunique() == 5


@pytest.mark.slow
def test_a_replan_books_what_is_left_behind_and_a_later_vehicle_brings_it(tmp_path):
    create(tmp_path, "wuhan_dispatch")
    request = Request(tmp_path)
    morning = run_daily(request, Runner())

    stranded = run_redispatch(request, Runner(), 10, drops_out=["V1", "V2"])
    tables = request.warehouse.read(stranded.version)
    # V1 has left with at most its 30 tonnes, so the rest of the airport's 110 stay there.
    left = tables["undelivered"]["quantity"].sum()
    assert 80 <= left < 110
    assert tables["balances"]["served"].sum() == pytest.approx(210 - left)
    assert "last_mile_full" in tables["balances"]["shortage_cause"].tolist()
    assert run_daily(request, Runner()) == replace(stranded, outcome="unchanged")
    again = run_daily(replace(request, overrides=["plan.currency=EUR"]), Runner())
    assert "V2" not in request.warehouse.read(again.version)["rounds"]["vehicle"].tolist()

    rescued = run_redispatch(request, Runner(), 100, joins=["V9"], site="airport", capacity_kg=40_000)
    plan = request.warehouse.recall(rescued.version)
    assert plan.tables["undelivered"].empty
    served = request.warehouse.read(morning.version)["balances"]["served"]
    assert plan.tables["balances"]["served"].tolist() == served.tolist()
    assert reproduce(plan, Runner()).differing == []


@pytest.mark.parametrize(("store", "says"), [(9000, "No site runs short."), (0, "Who runs short")])
def test_a_plan_is_summed_up_with_and_without_shortage(request_, store, says):
    edit(request_, "stock", "store,masks,150", f"store,masks,{store}")
    edit(request_, "stock", "south,masks,5,", "south,masks,500,")
    briefing = brief(request_.warehouse.recall(run(request_).version))
    assert says in [*briefing.lines, *(listing.heading for listing in briefing.listings)]


def test_a_date_before_all_counts_is_warned_of(request_):
    checks = request_.warehouse.read(run(request_, dt.date(2019, 6, 1)).version)["checks"]
    assert sorted(checks.query("check == 'no_counts' and severity == 'warning'")["table"]) == [
        "cases",
        "stock",
    ]
