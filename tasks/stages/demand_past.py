"""Demand on days that have passed. It rests on reports and the stated rates, and on no model."""

import datetime as dt

import numpy as np
import pandas as pd

from data_contracts.as_of import observed
from data_contracts.as_of.use import latest_reports
from data_contracts.settings import Settings
from planner.demand.forecast import MEMORY_DAYS
from planner.demand.observed import WEEK, Observed
from planner.demand.reported import days_reported, observed_patients, observed_use
from planner.demand.stated import Rates, Stated
from planner.demand.usage import given_demand, places
from planner.epidemic.repair import repair
from planner.epidemic.reports import Reports
from planner.epidemic.states import Caseload, days_ahead
from planner.records import Floats, Tables
from tasks.day import Day
from tasks.stages.fit import disease_of


def demand_that_followed(inputs: Tables, settings: Settings, first: dt.date, days: int) -> Floats:
    """[site, item, day]: reported use, corrected for stock-outs; else `demand` rows; else the stated rates.

    Past the end of the data, the last week's mean goes on.
    """
    inputs = {**inputs, **latest_reports(inputs)}
    given, quantity = given_demand(inputs, first, days)
    demand = np.where(given, quantity, by_stated_rates(inputs, settings, first, days))
    end, length, asked = _all_reports(inputs, first, days)
    use = observed_use(inputs, end, length)
    here, reported = (use.site, use.item), use.filled()[:, asked]
    # A `demand` row says more of an unreported day than the reports on either side do.
    stands = np.isnan(reported) | (given[here] & (use.in_stock[:, asked] == 0))
    demand[here] = np.maximum(np.where(stands, demand[here], reported), use.at_least[:, asked])
    return demand


def by_stated_rates(inputs: Tables, settings: Settings, first: dt.date, days: int) -> Floats:
    """[site, item, day]: from the cases and patients that were reported."""
    sites = np.arange(len(inputs["sites"]))
    caseload = _caseload(inputs, settings, first, days) if len(inputs["areas"]) and len(sites) else None
    stated = Stated(Rates.of(inputs), caseload, sites, (len(sites), days))
    end, length, asked = _all_reports(inputs, first, days)
    occupancy, patients = observed_patients(inputs, end, length), stated.all_patients()
    here, reported = (occupancy.site, occupancy.item), occupancy.filled()[:, asked]
    patients[here] = np.where(np.isnan(reported), patients[here], reported)
    return stated.all_use(patients)


def last_week(day: Day) -> tuple[Floats, Floats]:
    """[site, item]: the mean daily use of the last known week, and the latest day's."""
    stated = by_stated_rates(day.inputs, day.settings, day.date - dt.timedelta(days=WEEK), WEEK)
    use = observed_use(day.inputs, day.date, min(days_reported(day.inputs, day.date), MEMORY_DAYS) + 1)
    return recent_use(day, stated, use, WEEK), recent_use(day, stated, use, 1)


def recent_use(day: Day, stated: Floats, use: Observed, days: int) -> Floats:
    """[site, item]: the mean of the last `days` reported; else of their `demand` rows; else of `stated`.

    Rows ahead are never read. Where the rows begin today, today's stands in for the past.
    """
    given, quantity = given_demand(day.inputs, day.date - dt.timedelta(days=days), days + 1)
    rows, known = day.inputs["demand"], np.zeros(given.shape[:2])
    pairs = places(rows["site"], day.inputs["sites"]), places(rows["item"], day.inputs["items"])
    np.maximum.at(known, pairs, (pd.Timestamp(day.date) - rows["date"]).dt.days.clip(upper=days))
    of_rows = np.where(known > 0, quantity[..., :-1].sum(axis=-1) / known.clip(1), quantity[..., -1])
    recent = np.where(given[..., 0], of_rows, stated[..., -days:].mean(axis=-1))
    here = use.site, use.item
    recent[here] = np.where(use.informative, use.latest(days), np.maximum(recent[here], use.least_now))
    return recent


def _all_reports(inputs: Tables, first: dt.date, days: int) -> tuple[dt.date, int, slice]:
    """The end and length of a grid that holds every report and these days, and where these days lie in it."""
    lasts = [inputs[name]["date"].max().date() for name in ("usage", "occupancy") if len(inputs[name])]
    end = max([first + dt.timedelta(days=days - 1), *lasts]) + dt.timedelta(days=1)
    length = max(days_reported(inputs, end), (end - first).days, 1)
    start = length - (end - first).days
    return end, length, slice(start, start + days)


def _caseload(inputs: Tables, settings: Settings, first: dt.date, days: int) -> Caseload:
    disease = disease_of(inputs, settings)
    # Repairs look at later days, so read them all: a day's demand must not depend on the days asked for.
    end = first + dt.timedelta(days=days + days_ahead(disease))
    if not inputs["cases"].empty:
        end = max(end, inputs["cases"]["date"].max().date() + dt.timedelta(days=1))
    reports = Reports.of({**inputs, "cases": _latest(inputs["cases"])}, end)
    ahead = (end - first).days
    cases = repair(reports.cases, reports.covers, reports.excluded).patients
    cases = np.pad(cases, ((0, 0), (max(0, ahead - reports.length), 0)))
    return Caseload(disease, slice(None), cases[:, :-ahead], cases[:, -ahead:], days)


def _latest(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases as `as_of` leaves them, whether or not they have been through it."""
    half_filled = (cases["new_cases"].isna() != cases["cumulative_cases"].isna()).any()
    unspanned = cases.loc[cases["days"].isna() & cases["new_cases"].notna(), "area"].duplicated().any()
    revised = cases.duplicated(["area", "date"]).any()
    return observed(cases) if half_filled or unspanned or revised else cases
