"""The backtest, the view and the report, on a clinic that uses 10 kits a day and then 20."""

import datetime as dt

import duckdb
import pandas as pd
import pytest

import epirelief
from data_contracts.settings import Settings
from data_contracts.workspace import read_inputs
from planner.errors import Refused
from tasks.operations.backtest import backtest
from tasks.request import Request
from tasks.runner import Runner
from tasks.studies.demand_backtest import demand_backtest
from tests.demand.reports import YESTERDAY, demand_of, reports, workspace
from tests.epidemic.outbreaks import TODAY
from tests.report.drafts import DATE, draft
from tests.report.test_report import Page

USAGE = reports(
    [10] * 60 + [20] * 6 + [0], until=YESTERDAY + pd.Timedelta(days=7), stockout_days=[0] * 66 + [1]
)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "epirelief.toml").touch()
    (tmp_path / "inputs/items.csv").write_text("item\nkits\n")
    (tmp_path / "inputs/sites.csv").write_text("site,kind\ns0,hospital\n")
    USAGE.to_csv(tmp_path / "inputs/usage.csv", index=False)
    return tmp_path


def test_a_backtest_writes_fourteen_days_and_scores_those_with_stock(folder):
    briefing = backtest(Request(folder), Runner(), TODAY, TODAY, out="use.csv", of="demand")
    rows = pd.read_csv(folder / "use.csv")
    assert list(rows) == ["reference_date", "site", "item", "target_end_date", "output_type_id", "value"]
    assert {0.05, 0.5, 0.95} <= set(rows["output_type_id"])
    assert sorted(set(rows["target_end_date"])) == [str(TODAY + dt.timedelta(days=n)) for n in range(14)]
    (scores,) = briefing.listings
    (row,) = (dict(zip(scores.columns, row, strict=True)) for row in scores.rows)
    # It cannot know of the doubling, so it is off by half of the use on each of the six days with stock.
    assert (row["forecasts"], row["carried_forward_error"], row["coverage_90"]) == ("6", "0.5", "0")
    assert float(row["error"]) == pytest.approx(0.5, abs=0.01)


def test_a_backtest_needs_usage():
    with pytest.raises(Refused, match="`usage`"):
        demand_backtest(workspace(), Settings(), [TODAY])


def test_the_view_sets_an_old_forecast_beside_the_use_that_followed(folder):
    first = epirelief.run(folder, date=TODAY)
    epirelief.run(folder, date=TODAY + dt.timedelta(days=7))
    with duckdb.connect(folder / "warehouse/epirelief.duckdb", read_only=True) as catalog:
        query = "SELECT median, used FROM forecast_vs_use WHERE version = ? ORDER BY days_ahead"
        medians, used = zip(*catalog.execute(query, [first.version]).fetchall(), strict=True)
    assert medians == pytest.approx([10] * 14, rel=0.02)
    assert used == (*[20] * 6, *[None] * 8)


def test_the_report_draws_the_sites_that_ran_out_and_the_largest_users_of_every_item():
    eve = pd.Timestamp(DATE) - pd.Timedelta(days=1)
    usage = [reports([100 + n] * 20, f"s{n}", until=eve) for n in range(14)]
    usage.append(reports([14] * 4, item="<soap>", days=7, until=eve, stockout_days=[0, 0, 7, 0]))
    usage.append(reports([5] * 19 + [0], "s14", until=eve, stockout_days=[0] * 19 + [1]))
    inputs = workspace(*usage, sites=15, items="item\nkits\n<soap>")
    page = Page(draft(inputs, demand_of(inputs, DATE).tables))
    words = page.words["use"]
    assert "kits, s13 113 a day" in words and "<soap>, s0 2 a day" in words and "kits, s14 5 a day" in words
    assert "kits, s3 " not in words and "12 of the 16" in words and "<soap>" not in page.html
    assert "use" not in Page(draft({}, {})).words


def test_real_hospitals_are_forecast_better_than_by_yesterdays_use(shared):
    reading = read_inputs(shared / "cases/us_hospitals", Settings())
    dates = list(pd.date_range("2020-06-01", "2021-02-22", freq="35D").date)
    scores = demand_backtest(reading.tables, Settings(), dates)[0]["demand_backtest_summary"]
    assert (scores["error"] / scores["carried_forward_error"]).mean() < 0.75
    assert 0.85 <= scores["coverage_90"].mean() <= 0.95
