"""The flows that make entries in the ledger, on a real Prefect server."""

import datetime as dt

from tests.flows.watching import latest_run, records
from warehouse import Warehouse


def test_an_officer_works_through_the_run_forms(api, epirelief, workspace):
    from flows.definitions import approve, change, count, receive, reject, rollback, undo, use

    def run(flow, **form):
        return flow(str(workspace), by="Ama\n", return_state=True, **form)

    warehouse = Warehouse(workspace / "warehouse")
    epirelief("run", workspace, "--direct")
    first = warehouse.current()
    assert run(approve, quantities=["1=7"], note="No room").is_completed()
    assert "entry 1 of the ledger" in "".join(
        a["data"] for a in records(api, "artifacts", latest_run(api)["id"])
    )
    orders = warehouse.journal().entries.query("kind == 'order'")["order"].tolist()
    run(reject, lines=[2])
    run(change, orders=orders, quantity=8)
    run(receive, orders=orders, lost=1)
    run(count, site="reserve", item="masks", quantity=9, pack_size=100, date=dt.date(2020, 2, 5))
    run(undo, entry=5)
    run(use, site="reserve", item="masks", quantity=3)
    entries = warehouse.journal().entries.drop_duplicates("entry")
    assert entries["action"].tolist() == ["approve", "reject", "change", "receive", "count", "undo", "use"]
    assert set(entries["recorded_by"]) == {"Ama"}

    epirelief("run", workspace, "--direct")
    stale = run(approve, version=first, everything=True)
    assert stale.name == "Refused" and "has been replaced" in stale.message
    rollback(str(workspace))
    assert warehouse.current() == first
