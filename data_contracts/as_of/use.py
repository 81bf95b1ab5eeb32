"""What was known of use and of patients on a morning."""

import pandas as pd

from planner.records import Tables

_REPORTS = {"usage": ["date", "site", "item"], "occupancy": ["date", "site", "level"]}


def known(tables: Tables, day: pd.Timestamp) -> Tables:
    reports = {name: tables[name] for name in _REPORTS}
    return latest_reports(
        {name: rows[(rows["date"] < day) & ~(rows["reported_on"] > day)] for name, rows in reports.items()}
    )


def latest_reports(tables: Tables) -> Tables:
    """`usage` and `occupancy`, without the figures that a later report replaced."""
    return {
        name: rows.sort_values("reported_on", na_position="first").drop_duplicates(key, keep="last")
        if (rows := tables[name])["reported_on"].notna().any()
        else rows
        for name, key in _REPORTS.items()
    }
