import datetime as dt

import numpy as np
import pytest

from data_contracts.as_of import as_of
from planner.epidemic.repair import repair
from planner.epidemic.reports import Reports
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, quantile, tables

STEADY = [100.0] * 21
NAN = np.nan


def repaired(counts):
    counts = np.array(counts, float)
    return repair(counts, np.ones_like(counts), np.zeros(len(counts), bool))


def from_rows(rows, end):
    inputs = as_of(input_tables(areas="area,population\na,1000000", cases=rows), end)
    reports = Reports.of(inputs, end)
    return repair(reports.cases, reports.covers, reports.excluded)


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param([NAN, NAN], id="missing days"),
        pytest.param([0, 0, 300], id="a weekend reported on Monday"),
        pytest.param([0] * 6 + [700], id="a week reported at once"),
        pytest.param([-5000], id="a fall"),
        pytest.param([5100, -4900], id="a slip corrected next day"),
        pytest.param([-2100, 2300], id="a total that drops to nothing for a day"),
    ],
)
def test_faults_in_a_steady_series_are_undone(fault):
    counts = repaired([*STEADY, *fault, *STEADY])
    assert counts.cases == pytest.approx(100)
    assert counts.patients == pytest.approx(100)


def test_a_dump_leaves_the_fit_but_not_the_patients():
    counts = repaired([*STEADY, 1350])
    assert counts.cases[-1] == 200
    # The other 1,150 are half as many again as the 2,300 kept.
    assert counts.patients == pytest.approx(np.array([*STEADY, 200]) * 1.5)


def test_a_jump_that_lasts_is_no_dump():
    assert not repaired([*STEADY, 900, 950, 1000]).backlog.any()


def test_a_new_outbreak_is_no_dump():
    assert repaired([1, 0, 0, 1, *[0] * 20, 60]).cases[-1] == 60


def test_the_latest_zeros_are_believed_only_where_cases_were_few():
    assert repaired([*STEADY, 0, 0]).cases[-2:] == pytest.approx(100)
    assert repaired([*[2] * 21, 0, 0]).cases[-2:].tolist() == [0, 0]
    assert repaired([*STEADY, *[0] * 14]).cases[-1] == 0


def test_weekly_counts_are_spread_over_their_days():
    counts = from_rows(
        "date,area,new_cases,days\n2024-05-19,a,70,7\n2024-05-26,a,140,7", dt.date(2024, 5, 29)
    )
    assert counts.patients[0, -17:].tolist() == [0] + [10] * 7 + [20] * 9
    assert counts.lag.tolist() == [2]


def test_a_first_total_is_not_one_days_cases():
    rows = "date,area,cumulative_cases\n2024-05-01,a,5000\n2024-05-02,a,5050\n2024-05-03,a,5100"
    assert from_rows(rows, dt.date(2024, 5, 4)).cases[0, -20:] == pytest.approx(50)


def test_each_repair_is_reported_and_an_exclusion_is_left_out():
    counts = [*STEADY, -500, 100, NAN, 100, 0, 200, *STEADY, 2000, *STEADY, 280, 100]
    inputs = tables({"a": counts}, exclusions=f"date,area\n{TODAY - dt.timedelta(days=2)},a")
    output, checks = forecast_of(day_of(inputs))
    assert set(checks) == {f"repaired_{kind}" for kind in ("fall", "gap", "batch", "dump", "excluded")}
    assert "a 2024-05-10 (2,000)" in checks["repaired_dump"].message
    assert quantile(output, "a") == pytest.approx(100, rel=0.1)
