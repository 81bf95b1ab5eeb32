"""Small invented workspaces, each of which stands for a real export that was once misread."""

import datetime as dt
from pathlib import Path

import pytest

import epirelief
from data_contracts.workspace import load_settings, read_inputs

FIELD = Path(__file__).parents[1] / "field" / "files"


def read(name, *overrides):
    reading = read_inputs(FIELD / name, load_settings(FIELD / name, overrides))
    assert not reading.faults
    return reading


def warnings(reading):
    return {check.check: check.message for check in reading.checks if check.severity == "warning"}


def rows(table, *columns):
    table = table.assign(
        **{name: dates.dt.strftime("%Y-%m-%d") for name, dates in table.select_dtypes("datetime").items()}
    )
    return sorted(table[list(columns)].itertuples(index=False, name=None))


def refusal(name):
    with pytest.raises(epirelief.Refused) as refused:
        epirelief.check(FIELD / name)
    return str(refused.value)


def median_in_14_days(name, date):
    forecasts = epirelief.forecast(FIELD / name, date=date).forecasts
    last = forecasts["date"].dt.date == dt.date.fromisoformat(date) + dt.timedelta(13)
    chosen = forecasts[
        last & (forecasts["target"] == "cases_from_plan_date") & (forecasts["quantile"] == 0.5)
    ]
    return chosen.set_index("area")["value"]


@pytest.mark.parametrize(
    ("name", "expected", "warned"),
    [
        (
            "area_minus_one",
            [("2024-03-01", "1", 10), ("2024-03-01", "2", 4), ("2024-03-02", "2", 5)],
            {"unknown_areas": '"-1"'},
        ),
        ("where_minus_one", [("2024-03-01", "Alder", 12), ("2024-03-01", "Birch", 4)], {}),
        (
            "stacked_headers",
            [
                ("2024-03-01", "Alder", 40),
                ("2024-03-01", "Birch", 2),
                ("2024-03-02", "Alder", 45),
                ("2024-03-02", "Birch", 3),
            ],
            {},
        ),
        (
            "sum_with_subtotal",
            [("2024-03-01", "Alder", 30), ("2024-03-01", "Birch", 7)],
            {"total_rows": 'rows 2 and 5: "all" under "age"'},
        ),
    ],
)
def test_counts_go_to_the_right_area(name, expected, warned):
    reading = read(name)
    assert rows(reading.tables["cases"], "date", "area", "new_cases") == expected
    assert warnings(reading).keys() == warned.keys()
    assert all(words in warnings(reading)[check] for check, words in warned.items())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("monthly", [("2024-01-31", 31, 310), ("2024-02-29", 29, 290), ("2024-03-31", 31, 310)]),
        ("week_as_range", [("2024-03-10", 7, 70), ("2024-03-17", 7, 84)]),
        ("dhis2_period_names", [("2024-01-07", 7, 70), ("2024-01-14", 7, 84), ("2024-01-21", 7, 91)]),
        ("dhis2_sunday_weeks", [("2024-01-06", 7, 70), ("2024-01-13", 7, 84)]),
    ],
)
def test_periods(name, expected):
    assert rows(read(name).tables["cases"], "date", "days", "new_cases") == expected


def test_monthly_first_of_month():
    assert "months" in warnings(read("monthly_first_of_month"))["period_inferred"]
    # November's 311 cases are 145 in 14 days.
    assert median_in_14_days("monthly_first_of_month", "2023-12-02")["Alder"] == pytest.approx(140, rel=0.15)


def test_week53_message():
    assert 'period = "mmwr_week"' in refusal("week53_message")
    cases = read("week53_message", "sources.cases.period=mmwr_week").tables["cases"]
    assert rows(cases, "date") == [("2014-12-27",), ("2015-01-03",), ("2015-01-10",)]


def test_snapshots_last():
    cases = read("snapshots_last").tables["cases"]
    assert rows(cases, "date", "cumulative_cases") == [("2024-03-01", 50), ("2024-03-02", 90)]


def test_line_list_quiet_days():
    medians = median_in_14_days("line_list_quiet_days", "2024-04-26")
    assert medians["Birch"] == pytest.approx(2, abs=2) and medians["Cedar"] == pytest.approx(4, abs=3)


def test_line_list_blank_date():
    reading = read("line_list_blank_date")
    assert "row 3" in warnings(reading)["undated_rows"]
    cases = reading.tables["cases"].query("new_cases > 0")
    assert rows(cases, "date", "area", "new_cases") == [
        ("2024-03-01", "Alder", 1),
        ("2024-03-02", "Birch", 1),
    ]


def test_suppressed_counts():
    assert 'blanks = ["<5"]' in refusal("suppressed_counts")
    cases = read("suppressed_counts", 'sources.cases.blanks=["<5"]').tables["cases"]
    assert rows(cases, "area", "new_cases") == [("Alder", 40)]


def test_merged_cells():
    assert rows(read("merged_cells").tables["lanes"], "mode", "trips_per_day") == [("river", 0), ("road", 0)]


def test_formula_not_calculated():
    assert '"=600+400" is a formula with no result. Open the workbook and save it' in refusal(
        "formula_not_calculated"
    )


def test_expiry_as_mon_yy():
    stock = read("expiry_as_mon_yy").tables["stock"]
    assert rows(stock, "expires", "quantity") == [("2027-02-28", 200), ("2028-01-31", 300)]


def test_expiry_as_months():
    stock = read("expiry_as_months").tables["stock"]
    assert rows(stock, "expires") == [("2027-03-31",), ("2027-04-30",), ("2027-05-31",), ("2027-06-30",)]


def test_their_own_words():
    said = refusal("their_own_words")
    assert 'map = { kind = { "Health Center" =' in said and 'map = { status = { "Shipped" =' in said
    tables = read(
        "their_own_words",
        'sources.sites.map.kind={ Warehouse = "depot", "Health Center" = "hospital" }',
        "sources.orders.map.status.Shipped=in_transit",
    ).tables
    assert rows(tables["sites"], "site", "kind") == [("clinic", "hospital"), ("store", "depot")]
    assert rows(tables["orders"], "status") == [("in_transit",)]


def test_negative_stock():
    said = refusal("negative_stock")
    assert 'negative = "zero"' in said and 'skip_unknown = ["item"]' in said
    reading = read("negative_stock", "sources.stock.negative=zero", 'sources.stock.skip_unknown=["item"]')
    assert rows(reading.tables["stock"], "site", "item", "quantity") == [
        ("clinic", "amox", 0),
        ("store", "amox", 1000),
    ]
    assert (
        "row 3" in warnings(reading)["negative_as_zero"] and "paracetamol" in warnings(reading)["unknown_ids"]
    )


def test_one_workbook():
    assert not read("one_workbook").checks
    balances = epirelief.plan(FIELD / "one_workbook").balances
    assert (balances["demand"].sum(), balances["shortage"].sum()) == (140, 0)
