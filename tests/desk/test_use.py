import datetime as dt

import pandas as pd
import pytest

from data_contracts.as_of import as_of
from data_contracts.ledger.use import with_use
from planner.errors import Refused
from tasks.runs.decisions import Signature, Used, report_use, undo
from tests.builders import input_tables


def report(request, quantity, day=1, site="clinic", out=0.0):
    return report_use(request, site, [Used("ors", quantity, out)], Signature(date=dt.date(2026, 3, day)))


def seen(request, day, *own):
    """The quantities that the plan for that day of March sees, given the user's own rows."""
    tables = input_tables(usage="\n".join(["date,site,item,quantity,days,reported_on", *own]))
    date = dt.date(2026, 3, day)
    usage = with_use(tables["usage"], request.warehouse.journal(), pd.Timestamp(date))
    return as_of({**tables, "usage": usage}, date)["usage"]["quantity"].tolist()


def test_use_counts_from_the_next_day_and_changes_no_earlier_plan(planned):
    report(planned, 7, day=2)
    report(planned, 5, day=1)
    assert [seen(planned, day) for day in (1, 2, 3)] == [[], [5], [5, 7]]


def test_a_second_report_replaces_the_first_until_it_is_undone(planned):
    report(planned, 7)
    assert report(planned, 7).entry is None
    second = report(planned, 9).entry
    assert seen(planned, 2) == [9]
    undo(planned, second, Signature())
    assert seen(planned, 2) == [7]


def test_a_day_counts_once_beside_the_users_own_table(planned):
    report(planned, 7)
    assert seen(planned, 3, "2026-02-28,clinic,ors,3,1,", "2026-03-01,clinic,ors,4,1,") == [3, 7]
    corrected, week = "2026-03-01,clinic,ors,4,1,2026-03-04", "2026-03-03,clinic,ors,60,7,"
    assert [seen(planned, day, corrected) for day in (3, 4)] == [[7], [4]]
    assert [seen(planned, day, week) for day in (3, 4)] == [[7], [60]]


@pytest.mark.parametrize(
    ("given", "said"),
    [({"day": 3}, "in the future"), ({"site": "clinik"}, "Did you mean"), ({"out": 1}, "all day")],
)
def test_what_cannot_be_true_is_refused(planned, given, said):
    with pytest.raises(Refused, match=said):
        report(planned, 7, **given)
