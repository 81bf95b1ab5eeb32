"""`kept/released` is a workspace as release 0.1 left it: planned, and then its first line approved as 60."""

import shutil
from pathlib import Path

import pandas as pd

from tests.ledger.conftest import plain
from tests.ledger.test_views import asked

KEPT = Path(__file__).parent / "kept" / "released"


def test_its_orders_and_its_plan_carry_on(office):
    case = office()
    shutil.rmtree(case.request.workspace)
    shutil.copytree(KEPT, case.request.workspace)
    [old] = pd.read_csv(case.file("orders")).to_dict("records")

    # The line that the release approved is known by its id, and is not ordered again.
    added = case.approve().rows
    assert plain(added, "destination", "quantity") == [["post", 28]]
    assert plain(pd.read_csv(case.file("orders")), *old)[0] == plain(pd.DataFrame([old]), *old)[0]
    assert len(asked(case, "todays_shipments", "quantity")) == 2
    case.receive(old["order"], quantity=50, lost=10)
    assert case.run("2026-03-03").rows("lots", "site", "quantity") == [
        ["store", 1000 - 60 - 28],
        ["clinic", 50 - 10],
        ["post", 28 - 2],
    ]
