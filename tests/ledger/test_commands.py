"""An officer's day through the commands."""

import pytest

from planner.errors import Refused
from tests.flows.conftest import epirelief  # noqa: F401
from tests.ledger.test_decisions import BATCHES, ONE_LORRY


@pytest.fixture
def say(office, epirelief):  # noqa: F811
    """An office with a plan, and a function that gives it a command and returns the answer on one line."""
    case = office(stock=BATCHES, lanes=ONE_LORRY).setting("plan.policy=least_cost").run()

    def command(words, status=0):
        name, *rest = words.split()
        return " ".join(epirelief(name, case.request.workspace, *rest, status=status).split())

    return case, command


def test_a_day_of_decisions_receipts_and_counts(say):
    case, command = say
    assert "no entries" in command("ledger")
    assert "100 (batch A, expires 2026-09-30); 40 (batch B" in command("approve")
    assert "entry 1 of the ledger, by Ama" in command("approve --quantity 1=60 --by Ama --note no_room")
    assert "approved 60 by Ama" in command("approve")
    assert "Nothing new" in command("approve --all")
    order = case.request.warehouse.journal().entries["order"].iloc[0]
    assert "Changed 1 order" in command(f"change --order {order} --quantity 70")
    assert f"{order} store clinic amox 2026-03-02 70" in command("receive")
    assert f"before order {order} comes" in command("count --site clinic --item amox --quantity 3")
    assert "is undone" in command("undo 3 --by Bo")
    assert "No such order is due" in command("receive --destination store")
    assert "entry 5" in command("receive --all")
    assert "cannot be less" in command(f"reject --order {order}", status=2)
    assert "clinic used 4 " in command("use --site clinic --item amox --quantity 4 --date 2026-03-01")
    history = command("ledger")
    assert f"Ama approve 60 amox for clinic ({order}) no_room" in history and "Bo undo 3" in history
    assert history.count("no_room") == 1 and "70 amox for clinic, due on 2026-03-02" in history
    assert case.run("2026-03-03").balance("clinic", "opening_stock")[0] == 70 - 10


def test_a_slip_is_refused_and_records_nothing(say, monkeypatch):
    case, command = say
    for words, answer in {
        "approve --quantity 60": "LINE=UNITS",
        "approve --quantity 1=-4": "from 0 to",
        "approve --quantity 1=nan": "from 0 to",
        "reject --line 9": "has no line 9",
        "receive --order PO-1": "There is no order",
        "receive --all --quantity 3": "name one order",
        "count --site clinic --item amox --quantity 3 --date 2962-03-02": "in the future",
        "undo 4": "has no entry 4",
    }.items():
        assert answer in command(words, status=2)
    monkeypatch.undo()  # Entries validate the files again.
    case.write(
        "orders",
        "order,origin,destination,item,quantity,departs,status\nP,store,ward,amox,1,2026-03-02,approved",
    )
    with pytest.raises(Refused, match=r"(?s)orders\.csv.*ward"):
        case.receive("P")
    assert case.request.warehouse.journal().entries.empty
