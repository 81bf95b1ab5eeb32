"""The ready views of orders, expiry and what to buy."""

from tests.ledger.conftest import plain
from tests.ledger.test_decisions import ONE_LORRY, SELLER
from tests.warehouse.drafts import connect

PLACED = {
    "areas": "area,population\nnorth,1000",
    "sites": "site,kind,name,area,lat,lon\nstore,depot,,,,\nclinic,hospital,Hill Clinic,north,9.5,-1.5",
    "items": "item,weight_kg,unit\namox,0.5,box",
}


def asked(case, view, *columns):
    with connect(case.request.warehouse.catalog) as connection:
        return plain(connection.execute(f"FROM {view}").df(), *columns)


def test_an_entry_shows_at_once_and_the_next_plan_agrees(office):
    case = office(lanes=ONE_LORRY, **PLACED).setting("plan.policy=least_cost").run()

    def progress():
        columns = "planned", "approved", "received", "lost", "status", "decided_by"
        return asked(case, "planned_approved_received WHERE departs = '2026-03-02'", *columns)

    assert progress() == [[140, None, 0, 0, "proposed", None]]
    columns = "status", "plan_date", "destination_area", "destination_lat", "weight_kg", "cost"
    assert asked(case, "todays_shipments", *columns) == [["proposed", "2026-03-02", "north", 9.5, 70, 200]]
    order = case.approve(quantities={1: 60}).rows["order"].iloc[0]
    assert progress() == [[140, 60, 0, 0, "approved", "Ama"]]
    receipt = case.receive(order, quantity=30, lost=10)
    assert progress() == [[140, 60, 30, 10, "in_transit", "Ama"]]
    assert asked(case, "late_orders", "order") == []

    case.run("2026-03-04")
    assert progress() == [[140, 60, 30, 10, "late", "Ama"]]
    columns = "order", "days_late", "outstanding", "destination_name", "lon", "weight_kg"
    assert asked(case, "late_orders", *columns) == [[order, 2, 20, "Hill Clinic", -1.5, 10]]
    rest = case.receive(order)
    assert (progress(), asked(case, "late_orders", "order")) == ([[140, 60, 50, 10, "delivered", "Ama"]], [])
    case.undo(rest.entry)
    assert progress() == [[140, 60, 30, 10, "late", "Ama"]]
    case.undo(receipt.entry)
    assert progress() == [[140, 60, 0, 0, "approved", "Ama"]]


def test_what_will_expire_is_listed_with_where_and_when(office):
    stock = """
        site,item,quantity,batch,expires,on_hold
        clinic,amox,50,A,2026-03-04,no
        clinic,amox,300,B,2026-03-21,no
        clinic,amox,7,C,2026-04-30,yes
        """
    case = office(stock=stock, **PLACED).run()
    # A serves the 3 days to 4 March, and B the 17 that follow, at 10 a day.
    assert asked(case, "expiring_stock", "date", "site_name", "batch", "quantity", "basis", "weight_kg") == [
        ["2026-03-04", "Hill Clinic", "A", 20, "plan", 10],
        ["2026-03-21", "Hill Clinic", "B", 130, "estimate", 65],
        ["2026-04-30", "Hill Clinic", "C", 7, "on_hold", 3.5],
    ]


def test_what_to_order_leaves_the_list_once_it_is_ordered(office):
    supply = "site,item,quantity,price,lead_time_days,date\nclinic,amox,50,2,3,2026-03-02"
    case = office(stock=SELLER["stock"], supply=supply, **PLACED).setting("plan.policy=least_cost").run()
    offered = "to_order WHERE site IS NOT NULL"
    assert asked(case, offered, "order_by", "needed_by", "area", "quantity", "cost") == [
        ["2026-03-02", "2026-03-05", "north", 50, 100]
    ]
    # The 50 last until 9 March. The 6 days that follow need 60 more, from a source yet to be found.
    unoffered = "(SELECT sum(quantity) AS units FROM to_order WHERE site IS NULL)"
    assert asked(case, unoffered, "units")[0][0] >= 60
    approval = case.approve()
    assert asked(case, offered, "quantity") == []
    case.undo(approval.entry)
    assert asked(case, offered, "quantity") == [[50]]
