"""Each workspace of tests/field/ledger gives its right value."""

import pandas as pd


def test_officer_cuts_a_line(office):
    case = office().run()
    assert case.sent_today()["store", "clinic"] > 60
    case.approve(quantities={1: 60})
    assert case.run().sent_today() == {("store", "clinic"): 60}


def test_lots_counted_apart(office):
    case = office("lots_counted_apart").run()
    assert case.balance("clinic", "opening_stock")[0] == 20
    assert "500 amox at clinic (expires 2027-06-30)" in case.said("lots_vanished")
    with (case.request.workspace / "epirelief.toml").open("a") as file:
        file.write("[ledger]\nlots_counted_apart = true\n")
    assert case.run().balance("clinic", "opening_stock")[0] == 520
    assert not case.said("lots_vanished")


def test_undated_and_dated(office):
    case = office("undated_and_dated").run()
    assert case.balance("store", "opening_stock")[0] == 80
    assert "masks at store" in case.said("undated_ignored")


def test_delivered_twice(office):
    assert office("delivered_twice").run().balance("ward", "served", "masks") == [50]


def test_overdue_order(office):
    case = office("overdue_order").run()
    assert case.balance("clinic", "opening_stock")[0] == 0
    assert case.sent_today()["store", "clinic"] >= 10
    assert "PO1 (500 amox for clinic, 1 day late)" in case.said("late")


def test_order_in_two_batches(office):
    case = office("order_in_two_batches").run_whole()
    assert case.tables["shipments"].query("order == 'PO1'")["quantity"].sum() == 100
    case.write("stock", "site,item,quantity,date\nstore,amox,1000,2026-03-02\nclinic,amox,0,2026-03-02")
    case.write("demand", "date,site,item,quantity\n2026-03-05,clinic,amox,1")
    case.receive("PO1", "2026-03-03")
    lots = case.run("2026-03-04").rows("lots", "site", "quantity", "expires")
    assert lots[1:] == [["clinic", 60, "2027-01-31"], ["clinic", 40, "2027-06-30"]]


def test_partial_receipt(office):
    case = office("partial_receipt").run_whole()
    assert case.rows("order_book", "order", "approved", "received", "status")[0] == [
        "PO1",
        140,
        40,
        "in_transit",
    ]
    assert case.tables["shipments"].query("order == 'PO1'")["quantity"].tolist() == [100]
    assert case.balance("clinic", "opening_stock")[0] == 10


def test_order_names_its_lot(office):
    case = office("order_names_its_lot").run()
    shipped = case.rows("shipments", "order", "quantity", "expires")
    assert sorted(shipped, key=str) == [["a", 50, "2020-03-02"], [None, 50, None]]
    assert case.balance("ward", "served") == [0, 0, 50]


def test_expiry_past_the_horizon(office):
    case = office("expiry_past_the_horizon").run()
    case.approve()
    assert pd.read_csv(case.file("orders"))["expires"].tolist() == ["2020-03-04"]
    assert case.run("2020-03-06").balance("ward", "served") == [0, 0, 0]
    assert "60 vials at ward" in case.said("expired_since_count")


def test_order_from_the_future(office):
    assert sum(office("order_from_the_future").run().balance("ward", "served")) == 50


def test_short_dated(office):
    case = office("short_dated").run()
    assert case.rows("picks", "line", "expires") == [[1, "2026-03-22"]]
    assert case.rows("shipments", "expires")[0] == ["2026-03-22"]
    assert "amox at store" in case.said("may_expire")


def test_on_hold(office):
    case = office("on_hold").run()
    assert case.balance("clinic", "opening_stock")[0] == 0
    assert ["clinic", 500, True] in case.rows("lots", "site", "quantity", "on_hold")


def test_counted_in_packs(office):
    assert office("counted_in_packs").run_whole().balance("clinic", "opening_stock")[0] == 5 * 100 + 3 * 10
