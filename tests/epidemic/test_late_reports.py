"""Counts that are usually revised upward."""

import numpy as np
import pandas as pd
import pytest

from data_contracts.as_of import as_of
from data_contracts.tables import INPUTS
from tests.builders import input_tables
from tests.epidemic.outbreaks import TODAY, day_of, forecast_of, quantile


def reported(known_share, areas="a", column="new_cases"):
    """100 cases a day. Each morning's report gives `known_share(area, days old, days ago)` of each count."""
    rows = []
    for area in areas:
        for ago in range(40):
            ages = np.arange(90 - ago, 0, -1)
            counts = np.array([100 * known_share(area, age, ago) for age in ages])
            morning = pd.Timestamp(TODAY) - pd.Timedelta(days=ago)
            report = {"area": area, "date": morning - pd.to_timedelta(ages, "D"), "reported_on": morning}
            rows.append(pd.DataFrame(report | {column: counts if column == "new_cases" else counts.cumsum()}))
    people = "area,population\n" + "\n".join(f"{area},1e7" for area in areas)
    return {
        **input_tables(areas=people),
        "cases": INPUTS["cases"].conform(pd.concat(rows, ignore_index=True)),
    }


def slowly(area, age, ago):
    return {1: 0.4, 2: 0.7, 3: 0.9}.get(age, 1)


def expected(inputs, area="a"):
    return as_of(inputs, TODAY)["cases"].query("area == @area")["expected_cases"].dropna().tolist()


@pytest.mark.parametrize("column", ["new_cases", "cumulative_cases"])
def test_slow_reports_are_not_taken_for_a_fall(column):
    inputs = reported(slowly, column=column)
    assert expected(inputs) == pytest.approx([100] * 3, rel=0.03)
    output, checks = forecast_of(day_of(inputs))
    assert quantile(output, "a").mean() == pytest.approx(100, rel=0.04)
    assert checks["late_reports"].message.endswith(": a (97).")
    latest = as_of(inputs, TODAY)
    assert latest["cases"]["new_cases"].tail(3).tolist() == [90, 70, 40]
    without = {**latest, "cases": latest["cases"].assign(expected_cases=np.nan)}
    assert quantile(forecast_of(day_of(without))[0], "a").mean() < 85


def test_a_prompt_area_is_corrected_far_less_than_a_slow_one():
    inputs = reported(lambda area, age, ago: slowly(area, age, ago) if area == "a" else 1, "abc")
    assert expected(inputs, "a")[-1] > 80
    assert expected(inputs, "b")[-1] < 108


def test_a_day_not_reported_yet_is_still_seen_as_one():
    inputs = reported(lambda area, age, ago: 0 if (age, ago) == (1, 0) else slowly(area, age, ago))
    output, checks = forecast_of(day_of(inputs))
    assert "repaired_silence" in checks
    assert quantile(output, "a").mean() == pytest.approx(100, rel=0.04)


def test_one_backlog_is_no_habit():
    assert expected(reported(lambda area, age, ago: 0.1 if (age, ago) == (1, 10) else 1)) == []


def test_counts_that_are_revised_downward_are_left_alone():
    assert expected(reported(lambda area, age, ago: 1.3 if age == 1 else 1)) == []


def test_revisions_that_come_after_the_date_teach_nothing():
    inputs = reported(slowly)
    first = inputs["cases"]["reported_on"].min().date()
    assert as_of(inputs, first)["cases"]["expected_cases"].isna().all()


def test_a_given_expectation_stands_and_a_stored_one_is_kept():
    inputs = reported(slowly)
    once = as_of(inputs, TODAY)
    pd.testing.assert_frame_equal(as_of(once, TODAY)["cases"], once["cases"])
    cases = inputs["cases"]
    cases.loc[cases["date"] == cases["date"].max(), "expected_cases"] = 55
    assert expected(inputs)[-1] == 55
