import datetime as dt

import numpy as np
import pandas as pd
import pytest

from data_contracts.as_of import as_of, observed, revisions, warnings_as_of
from tests.builders import input_tables

DAY = dt.date(2020, 3, 10)
AREAS = "area,population\nb,1000\na,1000"


def counts(rows, header="date,area,new_cases"):
    return input_tables(cases=f"{header}\n" + "\n".join(f"2020-03-{row}" for row in rows))["cases"]


def test_the_latest_report_known_by_the_date_wins_before_differencing():
    cases = counts(
        ["08,a,10,", "08,a,12,2020-03-10", "08,a,99,2020-03-11", "09,a,20,", "10,a,50,"],
        "date,area,cumulative_cases,reported_on",
    )
    assert as_of(input_tables() | {"cases": cases}, DAY)["cases"]["new_cases"].tolist() == [12, 20 - 12]
    assert observed(cases)["new_cases"].tolist() == [99, 20 - 99, 50 - 20]


def test_new_counts_cover_the_gap_between_totals():
    cases = observed(counts(["05,b,4", "01,a,10", "02,a,9", "05,a,15"], "date,area,cumulative_cases"))
    np.testing.assert_array_equal(cases[["new_cases", "days"]], [[10, np.nan], [-1, 1], [6, 3], [4, np.nan]])
    assert cases[["new_deaths", "cumulative_recovered"]].isna().all(axis=None)


def test_new_and_cumulative_counts_fill_each_other():
    header = "date,area,new_cases,cumulative_cases,cumulative_deaths,days"
    cases = observed(counts(["01,a,2,,1,7", "03,a,,10,,", "04,a,3,,4,"], header))
    np.testing.assert_array_equal(
        cases[["new_cases", "cumulative_cases", "new_deaths", "days"]],
        [[2, 2, 1, 7], [8, 10, np.nan, 2], [3, 13, 3, 1]],
    )


def test_stock_is_the_lots_of_the_latest_count():
    tables = input_tables(
        stock="""
        site,item,quantity,date,expires
        a,masks,1,2020-03-01,
        a,masks,2,2020-03-10,
        a,masks,3,2020-03-10,2020-04-01
        a,masks,4,2020-03-11,
        b,masks,5,2020-03-09,
        b,masks,6,,
        c,masks,7,2020-03-11,
        """
    )
    # A dated count beats an undated one.
    assert as_of(tables, DAY)["stock"]["quantity"].tolist() == [2, 3, 5]


def test_equal_knowledge_gives_equal_tables():
    flows = "origin,destination,people,date\na,b,1,\nb,a,2,2020-03-09"
    early = input_tables(areas=AREAS, migration=flows) | {"cases": counts(["08,a,1", "09,b,2"])}
    late = input_tables(
        areas=AREAS, migration=f"{flows}\na,b,3,2020-03-10", exclusions="date,area\n2020-03-10,a"
    ) | {"cases": counts(["10,a,7", "09,b,2", "08,a,1"])}
    late["migration"] = late["migration"][::-1]
    known = as_of(late, DAY)
    for name, rows in as_of(early, DAY).items():
        pd.testing.assert_frame_equal(known[name], rows)
    assert known["areas"]["area"].tolist() == ["b", "a"]
    assert len(known["migration"]) == 2


def daily(area, days):
    return [f"{day:02},{area},1,1" for day in days]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (daily("a", range(1, 10)) + daily("b", range(1, 9)), []),
        (daily("a", range(1, 6)) + daily("b", range(1, 6)), ["stale_feed"]),
        (daily("a", range(1, 10)) + daily("b", range(1, 6)), ["areas_vanished"]),
        (daily("a", range(1, 10)), ["areas_without_cases"]),
        (daily("a", [7, 9]) + daily("b", [7, 9]), ["days_missing"]),
        (["03,a,1,7", "03,b,1,7"], []),  # The next weekly count is not due yet.
    ],
)
def test_warnings_about_the_case_feed(rows, expected):
    tables = input_tables(areas=AREAS) | {"cases": counts(rows, "date,area,new_cases,days")}
    assert [check.check for check in warnings_as_of(as_of(tables, DAY), DAY)] == expected


def test_warnings_about_old_flows_stock_and_demand():
    tables = input_tables(
        items="item\nmasks",
        migration="origin,destination,people,date\na,b,1,2020-02-01",
        stock="site,item,quantity,date\na,masks,1,2020-02-01",
        demand="date,site,item,quantity\n2020-02-01,a,masks,1",
    )
    assert {check.table for check in warnings_as_of(as_of(tables, DAY), DAY)} == {
        "migration",
        "stock",
        "demand",
    }
    before = dt.date(2020, 1, 31)
    assert [check.check for check in warnings_as_of(as_of(tables, before), before)] == ["no_stock"]


def test_revisions_between_ingests():
    earlier = observed(counts(["01,a,5", "02,a,100", "03,a,1000", "04,a,4", "05,a,7"]))
    # The 1st left the feed's window, the 3rd moved by only 6%, the 4th by only 8 cases, and the 5th is gone.
    later = observed(counts(["02,a,400", "03,a,1060", "04,a,12", "06,a,900"]))
    large, withdrawn = revisions(earlier, later)
    assert (large.rows, withdrawn.rows) == (1, 1)
    assert "on 2020-03-02 went from 100 to 400" in large.message
    assert revisions(later, later) == revisions(later[:0], later) == []
