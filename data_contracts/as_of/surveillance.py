"""What was known of the epidemic on a morning."""

import pandas as pd

from data_contracts.as_of.late_reports import with_late_reports
from planner.records import Tables


def known(tables: Tables, day: pd.Timestamp) -> Tables:
    cases = tables["cases"]
    return {
        **{name: tables[name][~(tables[name]["date"] >= day)] for name in ("migration", "exclusions")},
        "cases": with_late_reports(cases[(cases["date"] < day) & ~(cases["reported_on"] > day)]),
    }
