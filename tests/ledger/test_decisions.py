"""A decision binds for its day, and a mistake is undone by a later entry."""

from dataclasses import replace

import pandas as pd
import pytest

from planner.errors import Refused
from tasks.runner import Runner
from tasks.runs import decisions
from tasks.runs.decisions import Choice, Signature
from tasks.runs.redispatch import run_redispatch
from tasks.stages.pipeline import plan_day
from tests.ledger.conftest import plain

TWO_STORES = {
    "sites": "site,kind\nstore,depot\nother,depot\nrelay,depot\nclinic,hospital",
    "lanes": """
        origin,destination,mode,hours,cost_per_unit,date
        store,clinic,road,3,1,2026-03-02
        store,clinic,air,1,9,2026-03-02
        other,clinic,road,3,2,2026-03-02
        store,relay,road,3,3,2026-03-02
        relay,clinic,road,3,3,
        """,
    "stock": "site,item,quantity\nstore,amox,100\nother,amox,500",
}
BATCHES = """
    site,item,quantity,date,batch,expires
    store,amox,50,2026-03-02,B,2027-01-31
    store,amox,100,2026-03-02,A,2026-09-30
    store,amox,900,2026-03-02,C,2028-01-31
    clinic,amox,0,2026-03-02,,
    """
ONE_LORRY = (
    "origin,destination,mode,hours,cost_per_trip,capacity_kg,date\nstore,clinic,road,3,200,3000,2026-03-02"
)
SELLER = {
    "stock": "site,item,quantity,date\nclinic,amox,0,2026-03-02",
    "supply": "site,item,quantity,price,lead_time_days\nclinic,amox,500,2,3",
}


def test_a_cut_is_neither_topped_up_nor_routed_around_and_its_cost_is_told(office):
    case = office(**TWO_STORES).run()
    assert case.sent_today() == {("other", "clinic"): 40, ("store", "clinic"): 100}
    cut = case.approve(lines=[2], quantities={2: 30})
    # The other store's line stays proposed, and does not grow. Nothing goes by air or by way of the relay.
    assert case.run().sent_today() == {("other", "clinic"): 40, ("store", "clinic"): 30}
    assert case.rows("decision_costs", "site", "extra_shortage") == [["clinic", 70]]
    assert "shortage of 70 amox at clinic" in case.said("decision_cost")
    assert case.rows("order_book", "planned", "approved", "status", "decided_by") == [
        [100, 30, "approved", "Ama"],
        [40, None, "proposed", None],
    ]
    case.reject(lines=[1])
    assert case.run().sent_today() == {("store", "clinic"): 30}
    case.undo(cut.entry)
    assert case.run().sent_today() == {("store", "clinic"): 100}


def test_an_approved_line_is_not_added_to_from_elsewhere_when_the_need_grows(office):
    case = office(**{**TWO_STORES, "stock": "site,item,quantity\nstore,amox,140\nother,amox,500"})
    case.setting("plan.policy=least_cost").run().approve()
    assert case.run().sent_today() == {("store", "clinic"): 140}
    assert not case.said("decision_cost")
    case.write("demand", "date,site,item,quantity\n2026-03-02,clinic,amox,200")
    assert case.run().sent_today() == {("store", "clinic"): 140}
    assert case.rows("decision_costs", "site", "extra_shortage") == [["clinic", 60]]
    assert case.tables["balances"]["shortage_cause"].dropna().tolist() == ["decision"]


def test_a_cut_is_costed_by_the_version_that_was_decided_on_as_by_planning_again(office):
    case = office(**TWO_STORES).run()
    before = case.tables["balances"]
    case.approve(lines=[1, 2], quantities={2: 30})
    job = case.job()
    assert job.carried.if_free.equals(before)
    again = plan_day(job.day, replace(job.carried, if_free=None), Runner()).tables["decision_costs"]
    assert len(again) and again.equals(case.run().tables["decision_costs"])


def test_a_rejection_binds_only_for_its_day(office):
    case = office().setting("plan.policy=least_cost").run()
    case.reject(lines=[1])
    assert case.run().sent_today() == {}
    assert case.rows("decision_costs", "extra_shortage") == [[10]]
    assert case.run("2026-03-03").sent_today()["store", "clinic"] > 0


def test_an_order_keeps_its_batches_through_a_cut_a_raise_and_a_receipt(office):
    case = office(stock=BATCHES, lanes=ONE_LORRY).run()
    assert case.rows("picks", "batch", "quantity") == [["A", 100], ["B", 40]]
    order = case.approve(quantities={1: 110}).rows["order"].iloc[0]
    assert plain(pd.read_csv(case.file("orders")), "batch", "quantity") == [["A", 100], ["B", 10]]
    case.run().change(order, 170)
    assert plain(pd.read_csv(case.file("orders")), "batch", "quantity") == [["A", 100], ["B", 50], ["C", 20]]
    case.receive(order, lost=5)
    assert case.run("2026-03-03").rows("lots", "site", "batch", "expires", "quantity") == [
        ["store", "C", "2028-01-31", 880],
        ["clinic", "A", "2026-09-30", 90],
        ["clinic", "B", "2027-01-31", 50],
        ["clinic", "C", "2028-01-31", 15],
    ]


def test_a_decision_on_a_replaced_plan_is_refused_with_what_changed(office):
    case = office(lanes=ONE_LORRY).run()
    old = case.version
    case.write("stock", "site,item,quantity\nstore,amox,1000\nclinic,amox,50")
    case.run()
    with pytest.raises(Refused, match=r"(?s)replaced by .*90 amox sent on 2026-03-02, was 140.*stock: "):
        decisions.approve(case.request, old, Choice(), Signature())
    assert case.request.warehouse.journal().entries.empty

    # To repeat a decision is harmless, even when the plan has moved on.
    decided = case.version
    case.approve()
    case.run()
    assert decisions.approve(case.request, decided, Choice(), Signature()).entry is None


def test_approving_the_rest_leaves_a_cut_alone_and_naming_the_line_overrules_it(office):
    case = office().run()
    case.approve(quantities={1: 60})
    assert case.approve().entry is None
    assert "replaces Ama's decision for 60" in case.reject(lines=[1]).remarks[0]
    with pytest.raises(Refused, match="Entry 2 builds on entry 1"):
        case.undo(1)
    case.undo(2)
    assert case.undo(2).entry is None
    assert case.run().sent_today() == {("store", "clinic"): 60}
    assert list(case.request.warehouse.journal().entries["action"]) == ["approve", "reject", "undo"]


def test_a_part_delivery_leaves_the_rest_late_until_it_comes_or_is_given_a_new_day(office):
    case = office(stock=BATCHES, lanes=ONE_LORRY).run()
    order = case.approve().rows["order"].iloc[0]
    case.receive(order, quantity=40)
    assert case.receive(order, quantity=40).entry is None
    assert case.run("2026-03-03").balance("clinic", "opening_stock")[0] == 30
    assert f"{order} (100 amox" in case.said("late")
    case.change(order, arrives="2026-03-05")
    assert case.run("2026-03-03").balance("clinic", "arrived")[:3] == [0, 0, 100]
    with pytest.raises(Refused, match="Only 100 amox"):
        case.receive(order, quantity=101)
    with pytest.raises(Refused, match="cannot be less"):
        case.change(order, 39)


def test_a_receipt_counts_once_beside_a_count_of_its_day_or_an_undated_one(office):
    case = office(lanes=ONE_LORRY).run()
    order = case.approve().rows["order"].iloc[0]
    case.receive(order)
    assert case.run().balance("clinic", "closing_stock")[0] == 130
    assert "unchanged_since_receipt" in [check.check for check in case.job("2026-03-03").checks]
    case.write("stock", "site,item,quantity\nstore,amox,860\nclinic,amox,140")
    assert "unchanged_since_receipt" not in [check.check for check in case.job("2026-03-03").checks]
    assert [case.run().balance(site, "closing_stock")[0] for site in ("store", "clinic")] == [860, 130]
    case.write("stock", "site,item,quantity\nstore,amox,1000\nclinic,amox,0")
    case.count("clinic", 145)
    case.count("store", 860)
    assert [case.run().balance(site, "closing_stock")[0] for site in ("store", "clinic")] == [860, 135]


def test_a_count_that_names_no_lot_keeps_the_known_expiry(office):
    case = office(stock=BATCHES).run()
    counted = case.count("store", 930)
    assert plain(counted.rows, "batch", "quantity", "planned_quantity") == [["C", 900, 1050], ["B", 30, 1050]]
    assert case.count("store", 930).entry is None
    case.count("store", 2, batch="B", pack_size=10)
    assert case.run().rows("lots", "batch", "expires", "quantity") == [
        ["B", "2027-01-31", 20],
        ["C", "2028-01-31", 900],
    ]
    assert "batch C" in case.count("store", 7, "2026-03-03", batch="B").remarks[0]
    with pytest.raises(Refused, match='Did you mean "store"'):
        case.count("stoer", 1)


def test_a_purchase_is_remembered_and_counts_against_the_budget_of_its_period(office):
    case = office(settings='purchase_budget = 200\n[ledger]\nbudget_period = "month"', **SELLER).run()
    order = case.approve(quantities={1: 60}).rows["order"].iloc[0]
    assert case.run().rows("purchases", "date", "quantity", "order")[0] == ["2026-03-02", 60, order]
    assert (case.tables["purchases"]["date"] == "2026-03-02").sum() == 1
    case.run("2026-03-03")
    assert case.balance("clinic", "bought")[2] == 60
    assert case.tables["purchases"]["cost"].sum() == pytest.approx(200 - 60 * 2)
    assert "cost 120 of the budget of 200" in case.said("budget_spent")

    case.receive(order, "2026-03-05", batch="X", expires=pd.Timestamp("2026-03-06").date())
    assert case.run("2026-03-05").balance("clinic", "expired")[:2] == [0, 40]
    assert case.rows("expiries", "date", "batch", "quantity") == [["2026-03-06", "X", 40]]
    assert "cost 0 of" in case.run("2026-04-01").said("budget_spent")


def test_a_purchase_order_that_expires_soon_is_not_used_afterwards(office):
    bought = """
        order,site,item,quantity,placed_on,arrives,expires
        P,clinic,amox,100,2026-03-01,2026-03-03,2026-03-04
        """
    case = office(stock="site,item,quantity\nclinic,amox,0", purchase_orders=bought).run()
    assert case.balance("clinic", "served")[:5] == [0, 10, 10, 0, 0]


def test_what_is_bought_at_a_site_that_is_never_counted_stays_known(office):
    bought = "order,site,item,quantity,placed_on\nP,store,amox,100,2026-02-27"
    case = office(stock="site,item,quantity,date\nclinic,amox,0,2026-03-02", purchase_orders=bought).run()
    assert case.balance("store", "opening_stock")[0] == 100


def test_putting_a_lot_on_hold_says_if_it_is_still_counted_as_usable(office):
    case = office(stock=BATCHES)
    assert "100 more are counted as usable" in case.count("store", 100, batch="A", on_hold=True).remarks[0]
    case.count("store", 0, batch="A")
    assert case.run().rows("lots", "batch", "expires", "on_hold") == [
        ["B", "2027-01-31", False],
        ["C", "2028-01-31", False],
        ["A", "2026-09-30", True],
    ]
    assert "A" not in case.tables["picks"]["batch"].tolist()


def test_a_replan_of_the_rounds_warns_of_a_cut_that_it_cannot_follow(office):
    fleet = {
        "roads": "origin,destination,minutes\nstore,clinic,30",
        "vehicles": "vehicle,site,capacity_kg\nvan,store,99",
    }
    case = office(lanes="origin,destination,mode,hours", **fleet).setting("plan.horizon_days=1").run()
    order = case.approve(quantities={1: 4}).rows["order"].iloc[0]
    replanned = run_redispatch(case.request, Runner(), 5, joins=["bike"], site="store", capacity_kg=9)
    checks = case.request.warehouse.read(replanned.version)["checks"]
    assert order in checks.query("check == 'decisions_unseen'")["message"].item()
    assert case.run().rows("stops", "quantity") == [[4]]
