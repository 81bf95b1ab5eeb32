"""Rows that cover more than a day, and expiry dates that name only a month."""

import datetime as dt

import pytest


def cases(workspace, dates, source=""):
    rows = "".join(f'\n"{date}",NA,70' for date in dates)
    return workspace(f"[sources.cases]\n{source}", cases=f"date,area,new_cases{rows}")


def periods(rows):
    return [(f"{date:%Y-%m-%d}", days) for date, days in zip(rows["date"], rows["days"], strict=True)]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-02", "202402", "2024M02", "02/2024", "Feb 2024", "février 2024", "Feb-24", "2024年2月"),
        *("2024-02-01", "2024-02-29", "15/02/2024", "2024-02-01/2024-02-29"),
    ],
)
def test_a_month_ends_on_its_last_day(workspace, cell):
    assert periods(cases(workspace, [cell], 'period = "month"').table("cases")) == [("2024-02-29", 29)]


@pytest.mark.parametrize(
    ("cell", "last", "days"),
    [
        # 4 January 2024 was a Thursday.
        ("2024W1", "2024-01-07", 7),
        ("W1 2024", "2024-01-07", 7),
        ("Week 1, 2024", "2024-01-07", 7),
        ("Week 1 2024-01-01 - 2024-01-07", "2024-01-07", 7),
        ("2024SunW1", "2024-01-06", 7),
        ("2024SatW1", "2024-01-05", 7),
        ("2024WedW1", "2024-01-09", 7),
        ("2024ThuW1", "2024-01-10", 7),
        ("2024BiW2", "2024-01-28", 14),
        ("2024Q1", "2024-03-31", 91),
        ("January - March 2024", "2024-03-31", 91),
        ("March 2024", "2024-03-31", 31),
        ("2024-03-04/2024-03-10", "2024-03-10", 7),
        ("11/03/2024 to 17/03/2024", "2024-03-17", 7),
        ("4 – 10 March 2024", "2024-03-10", 7),
        ("28 Dec - 3 Jan 2021", "2021-01-03", 7),
    ],
)
def test_a_period_that_names_its_kind_needs_no_setting(workspace, cell, last, days):
    assert periods(cases(workspace, [cell]).table("cases")) == [(last, days)]


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-01-01", "2024-02-01", "2024-03-01"],
        ["2024-01-31", "2024-02-29", "2024-03-31"],
        ["202401", "202402", "202403"],
    ],
)
def test_months_are_inferred_with_a_warning(workspace, dates):
    reading = cases(workspace, dates).read()
    assert periods(reading.tables["cases"]) == [("2024-01-31", 31), ("2024-02-29", 29), ("2024-03-31", 31)]
    assert [(check.check, check.severity) for check in reading.checks] == [("period_inferred", "warning")]


@pytest.mark.parametrize(
    ("dates", "source", "expected"),
    [
        (["202411", "202412", "202413"], "", "a week or a month"),
        ([f"{dt.date.today().year + 1}0{week}" for week in "123"], "", "a week or a month"),
        (["2024-W05"], 'period = "month"', "covers 7 days"),
        (["March 2024"], 'period = "week"', "covers 31 days"),
        (["2024-03-10/2024-03-04"], "", "ends before it starts"),
        (["2014-W53"], "", 'period = "mmwr_week"'),
        (["2024April"], "", "a financial year"),
        (["2019-W53"], "", "not in the calendar"),
    ],
)
def test_doubtful_periods_are_refused(workspace, dates, source, expected):
    assert expected in cases(workspace, dates, source).read_faults()


def lot(workspace, expires, source=""):
    return workspace(f"[sources.stock]\n{source}", stock=f"site,item,quantity,expires\nhub,masks,1,{expires}")


@pytest.mark.parametrize(
    ("cell", "source"),
    [
        *((cell, "") for cell in ("Feb-28", "FEB 28", "02/28", "02/2028", "2028-02", "202802", "Feb 2028")),
        ("Feb-28", 'year = 2026\ndate_format = "%b-%y"'),
        ("28.02", 'date_format = "%y.%m"'),
    ],
)
def test_a_lot_lasts_to_the_end_of_its_month(workspace, cell, source):
    assert lot(workspace, cell, source).table("stock")["expires"].dt.date.tolist() == [dt.date(2028, 2, 29)]


@pytest.mark.parametrize(("cell", "source"), [("Jan-28", "year = 2026"), ("28-Jan", ""), ("12/05", "")])
def test_a_doubtful_expiry_is_refused_without_advising_a_year(workspace, cell, source):
    faults = lot(workspace, cell, source).read_faults()
    assert "Write it in full" in faults
    assert "year =" not in faults
