"""The user's own orders and stock may live where we do not write. Each record counts once."""

import sqlite3
import threading
from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from tests.ledger.test_decisions import BATCHES, ONE_LORRY

HEADER = ["order", "origin", "destination", "item", "quantity", "departs", "status"]


def theirs(order, quantity, status="approved"):
    return [order, "store", "clinic", "amox", quantity, "2026-03-02", status]


@pytest.fixture(params=["sheet", "url", "database"])
def elsewhere(request, office, tmp_path):
    """An office, and a function that sets the rows of its own orders."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    source = {
        "sheet": "",
        "url": f'[sources.orders]\npath = "http://127.0.0.1:{server.server_port}/orders.csv"',
        "database": f"[sources.orders]\npath = 'sqlite:///{tmp_path}/erp.db'\nsql = 'SELECT * FROM orders'",
    }
    case = office(settings=source[request.param], stock=BATCHES, lanes=ONE_LORRY)

    def keep(*rows):
        frame, folder = pd.DataFrame(rows, columns=HEADER), case.request.workspace
        if request.param == "sheet":
            frame.to_excel(folder / "inputs/office.xlsx", sheet_name="orders", index=False)
        frame.to_csv(tmp_path / "orders.csv", index=False)
        with closing(sqlite3.connect(tmp_path / "erp.db")) as database:
            frame.to_sql("orders", database, if_exists="replace", index=False)

    keep()
    yield case, keep
    server.shutdown()
    server.server_close()


def test_a_decision_and_a_receipt_count_once_when_their_system_catches_up(elsewhere):
    case, keep = elsewhere
    order = case.run().approve(quantities={1: 120}).rows["order"].iloc[0]
    assert not case.file("orders").exists()
    case.receive(order, quantity=110, lost=10)
    for rows in ([], [theirs("PO-7", 120, "in_transit")], [theirs(order, 120, "delivered")]):
        keep(*rows)
        assert case.run("2026-03-03").rows("lots", "site", "batch", "quantity") == [
            ["store", "B", 30],
            ["store", "C", 900],
            ["clinic", "A", 90],
            ["clinic", "B", 10],
        ]


def test_their_own_order_is_changed_until_their_system_says_something_new(office):
    case = office(settings='[sources.orders]\npath = "erp.csv"', lanes=ONE_LORRY)
    file = case.request.workspace / "erp.csv"
    pd.DataFrame([theirs("PO-7", 100)], columns=HEADER).to_csv(file, index=False)
    before = file.read_text()
    assert "left alone" in case.change("PO-7", 60).remarks[0]
    assert file.read_text() == before
    assert case.run().sent_today() == {("store", "clinic"): 60}
    file.write_text(before.replace("100", "80").replace("approved", "in_transit"))
    assert case.run().sent_today() == {("store", "clinic"): 80}
    assert "PO-7" in case.said("changed_elsewhere")


def test_the_orders_file_can_still_be_edited_by_hand(office):
    case = office(lanes=ONE_LORRY).run()
    case.approve()
    case.file("orders").write_text(case.file("orders").read_text().replace("amox,140", "amox,90"))
    assert case.run().sent_today() == {("store", "clinic"): 90}
    case.file("orders").unlink()
    assert case.run().tables["shipments"]["order"].isna().all()


def test_out_gets_the_released_columns_and_importing_it_adds_nothing(office, tmp_path):
    case, out = office(lanes=ONE_LORRY).run(), tmp_path / "new.csv"
    case.approve(out=out)
    case.approve(out=out)
    assert list(pd.read_csv(out))[:11] == [*HEADER, "mode", "arrives", "expires", "note"]
    assert len(pd.read_csv(out)) == 1 and not case.file("orders").exists()
    first = case.run().version
    case.file("orders").write_text(out.read_text())
    assert case.run().version == first


def test_a_count_gives_way_to_a_live_figure_that_has_changed_by_a_later_day(office):
    case = office().run()
    case.count("store", 700)
    assert case.run("2026-03-03").balance("store", "opening_stock")[0] == 700
    case.write("stock", "site,item,quantity\nstore,amox,650\nclinic,amox,0")
    assert case.run("2026-03-03").balance("store", "opening_stock")[0] == 650


def test_a_feed_of_statuses_still_counts_an_order_once(office):
    rows = pd.DataFrame([theirs("PO-7", 50), theirs("PO-7", 50, "in_transit")], columns=HEADER)
    case = office(settings='[sources.orders]\nduplicates = "last"', orders=rows.to_csv(index=False)).run()
    assert case.tables["shipments"].query("order == 'PO-7'")["quantity"].tolist() == [50]
