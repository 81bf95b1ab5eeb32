"""What was known of the epidemic on a morning."""

import pandas as pd

from data_contracts.as_of.late_reports import with_late_reports
from planner.records import Tables

_WEEK = pd.Timedelta(days=7)


def known(tables: Tables, day: pd.Timestamp) -> Tables:
    cases, given = tables["cases"], tables["case_forecasts"]
    # A hub dates a forecast up to a week after it comes out: see `epidemic.given_lead_days`.
    current = (given["reference_date"] <= day + _WEEK) & ~(given["target_end_date"] < day - _WEEK)
    return {
        **{name: tables[name][~(tables[name]["date"] >= day)] for name in ("migration", "exclusions")},
        "case_forecasts": given[current],
        "cases": with_late_reports(cases[(cases["date"] < day) & ~(cases["reported_on"] > day)]),
    }
