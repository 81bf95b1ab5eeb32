"""Fits the tables of `planner/epidemic/prior.py` to past epidemics, and prints them.

It needs the real data under EPIRELIEF_SHARED. Influenza in 2024-25, Europe after February 2022, Ebola in
Sierra Leone's districts and Zika in Colombia are left out, so that they can test the result.
"""

import datetime as dt
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from data_contracts.as_of import as_of, observed
from data_contracts.workspace import load_settings, read_inputs
from planner.epidemic.fit import attempt
from planner.epidemic.prior import (
    MEMBERS,
    RISKS,
    SCORED_WEEKS,
    SIGNS,
    STATES,
    Prior,
    lasting,
    near_members,
    quantiles,
)
from planner.epidemic.repair import repair, spread_back
from planner.epidemic.reports import Reports, window
from planner.epidemic.trend import from_log, weekly
from planner.epidemic.uncertainty import HUB_LEVELS
from planner.records import Floats
from tasks.day import Day
from tasks.stages.fit import disease_of, travel_of

# Workspace, first date, forecasts, days between them, and how much the whole counts.
EPIDEMICS = (
    ("flusight", "2022-10-02", 16, 14, 1.5),
    ("flusight", "2023-10-08", 30, 7, 3),
    ("europe", "2021-03-08", 49, 7, 1.4),
    ("us_hospitals", "2020-04-05", 22, 14, 0.5),
    ("us_counties", "2020-03-22", 11, 7, 0.7),
    ("hubei", "2020-01-26", 8, 7, 0.5),
    ("outbreaks/ebola_west_africa_2014", "2014-03-30", 16, 7, 1),
    ("outbreaks/ebola_west_africa_2014", "2014-07-20", 20, 7, 0.4),
    ("outbreaks/cholera_haiti_2010", "2010-10-24", 16, 7, 1),
    ("outbreaks/cholera_haiti_2010", "2011-02-13", 21, 14, 0.4),
    ("outbreaks/covid_south_africa_2020", "2020-03-15", 16, 7, 1),
    ("outbreaks/covid_south_africa_2020", "2020-07-05", 12, 7, 0.4),
    ("outbreaks/measles_texas_2025", "2025-02-09", 16, 7, 1),
)
MOST_AREAS = 80
IN_CASES = 0.7
"""The share of the loss that is WIS in cases. The rest is WIS on the log scale."""
LEVELS = np.array(HUB_LEVELS[1::2])
RESTRAINT = 0.015
NUDGE = 1e-5

Rows = dict[str, Floats]
"""One row for each date, area and week ahead."""


def forecasts(folder: Path, dates: list[dt.date]) -> Iterator[Rows]:
    settings = load_settings(folder)
    inputs = dict(read_inputs(folder, settings).tables)
    areas = inputs["areas"] = inputs["areas"][:: len(inputs["areas"]) // MOST_AREAS + 1]
    cases = inputs["cases"][inputs["cases"]["area"].isin(areas["area"])]
    # Before the first report, its counts stand in for what was known.
    reported = cases["reported_on"]
    inputs["cases"] = cases.assign(reported_on=reported.where(reported > reported.min()))
    days = 7 * SCORED_WEEKS
    for date in dates:
        day = Day(date, settings, as_of(inputs, date))
        reports = Reports.expected(day.inputs, date)
        counts, today = repair(reports.cases, reports.covers, reports.excluded), np.array([0])
        made = attempt(reports, counts, disease_of(inputs, settings), travel_of(day), days, today)
        later = Reports.of({**inputs, "cases": observed(cases)}, date + dt.timedelta(days=days + 7))
        outcome = weekly(window(spread_back(later.cases / later.covers, later.covers), today + 7, days))
        area, week = np.nonzero(outcome[0] >= 0)
        yield {
            "outcome": outcome[0, area, week],
            "ahead": made.signals.weeks_ahead(SCORED_WEEKS)[0, area, week],
            "logs": made.members.logs[0, area, week],
            "risks": made.members.risks[0, area, week],
            "support": made.members.support[0, area],
            "state": made.members.state[0, area],
            "signs": made.members.signs[0, area] * lasting(SCORED_WEEKS)[week, None],
        }


def joined(parts: list[Rows]) -> Rows:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def weighed(rows: Rows, worth: float) -> Rows:
    """Each epidemic's loss is relative to the error of its members' median."""
    plain, outcome = from_log(np.median(rows["logs"], axis=-1)), rows["outcome"]
    in_cases = IN_CASES / np.abs(plain - outcome).sum()
    in_logs = (1 - IN_CASES) / np.abs(np.log1p(plain) - np.log1p(outcome)).sum()
    return {**rows, "worth": np.tile([worth * in_cases, worth * in_logs], (len(outcome), 1))}


def as_prior(values: Floats) -> Prior:
    weights, *others = np.split(values, np.cumsum([len(STATES) * len(MEMBERS), len(SIGNS), len(RISKS)]))
    return Prior(weights.reshape(len(STATES), -1), *others)


def loss(values: Floats, rows: Rows) -> tuple[float, Floats]:
    """The weighted interval score, and its gradient."""
    prior, outcome = as_prior(values), rows["outcome"][:, None]

    def scores(centres: Floats, size: Floats, skew: Floats) -> Floats:
        cases = quantiles(near_members(centres, rows["logs"]), size, skew, rows["ahead"], LEVELS)
        errors = rows["worth"][:, :1] * (cases - outcome) + rows["worth"][:, 1:] * np.log(
            (cases + 1) / (outcome + 1)
        )
        each: Floats = 2 * (errors * ((errors > 0) - LEVELS)).mean(axis=1)
        return each

    weights = np.exp(rows["state"] @ prior.weights) * rows["support"]
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * rows["logs"]).sum(axis=1)
    at = np.stack([mean + rows["signs"] @ prior.turn, rows["risks"] @ prior.size, rows["risks"] @ prior.skew])
    score = scores(*at)
    centre, size, skew = ((scores(*(at + nudge)) - score) / NUDGE for nudge in NUDGE * np.eye(3)[..., None])
    by_weight = rows["state"].T @ (weights * (rows["logs"] - mean[:, None]) * centre[:, None])
    slopes = [by_weight.ravel(), centre @ rows["signs"], size @ rows["risks"], skew @ rows["risks"]]
    return score.sum(), np.concatenate(slopes)


def fitted(rows: Rows) -> Prior:
    """Restrained towards equal weights, no turn, and even errors that widen with the weeks."""
    counts = [len(STATES) * len(MEMBERS), len(SIGNS), len(RISKS), len(RISKS)]
    plain, restraint = np.zeros(sum(counts)), RESTRAINT * np.repeat([1, 3, 1, 10], counts)
    as_prior(plain).size[[list(RISKS).index("always"), list(RISKS).index("far")]] = -1.5, 0.7

    def restrained(values: Floats) -> tuple[float, Floats]:
        score, slopes = loss(values, rows)
        return score + float(restraint @ (values - plain) ** 2), slopes + 2 * restraint * (values - plain)

    return as_prior(minimize(restrained, plain, jac=True, method="L-BFGS-B", options={"maxiter": 60}).x)


def main() -> None:
    if not (shared := os.environ.get("EPIRELIEF_SHARED")):
        print("Skipped: EPIRELIEF_SHARED names no folder of real data.")
        return
    parts = []
    for name, first, count, every, worth in EPIDEMICS:
        dates = list(pd.date_range(first, periods=count, freq=f"{every}D").date)
        parts.append(weighed(joined(list(forecasts(Path(shared, "cases", name), dates))), worth))
    prior = fitted(joined(parts))
    print("MEMBERS =", dict(zip(MEMBERS, map(tuple, prior.weights.T.round(2).tolist()), strict=True)))
    print("SIGNS =", dict(zip(SIGNS, prior.turn.round(2).tolist(), strict=True)))
    risks = np.column_stack([prior.size, prior.skew]).round(2).tolist()
    print("RISKS =", dict(zip(RISKS, map(tuple, risks), strict=True)))


if __name__ == "__main__":
    main()
