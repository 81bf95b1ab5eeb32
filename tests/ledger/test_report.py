"""What the officer reads shows approved and proposed goods apart."""

from tasks.report import report
from tasks.report.summary import brief
from tests.ledger.test_decisions import TWO_STORES


def test_a_plan_shows_what_was_decided_and_the_lots_to_pick(office):
    stock = "site,item,quantity,batch,expires\nstore,amox,100,<A>,2027-01-31\nother,amox,500,,"
    case = office(**{**TWO_STORES, "stock": stock}).run()
    case.approve(lines=[2], quantities={2: 30})
    plan = case.request.warehouse.recall(case.run().version)
    shown = {
        listing.heading: [dict(zip(listing.columns, row, strict=True)) for row in listing.rows]
        for listing in brief(plan).listings
    }
    assert [(row["from"], row["approved"], row["proposed"]) for row in shown["Send today"]] == [
        ("other", "", "40 amox"),
        ("store", "30 amox", ""),
    ]
    [pick], [cut] = shown["Lots to pick today"], shown["Decided otherwise than planned"]
    assert list(pick.values()) == ["store", "clinic", "amox", "<A>", "2027-01-31", "30", "approved"]
    assert (cut["planned"], cut["approved"], cut["by"]) == ("100", "30", "Ama")
    page = report(plan).decode()
    assert 'data-label="batch">&lt;A&gt;<' in page and 'data-label="by">Ama<' in page
