"""Small epidemics for tests."""

import datetime as dt

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from tasks.day import Day
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast
from tests.builders import input_tables

TODAY = dt.date(2024, 6, 3)  # A Monday.


def tables(cases, *, until=TODAY, population=1e7, **texts):
    """Inputs in which each area's daily counts end the day before `until`. NaN is a missing row."""
    rows = [
        {"area": area, "date": pd.Timestamp(until) - pd.Timedelta(days=len(counts) - day), "new_cases": count}
        for area, counts in cases.items()
        for day, count in enumerate(counts)
        if not np.isnan(count)
    ]
    inputs = input_tables(**texts)
    if "areas" not in texts:
        inputs["areas"] = INPUTS["areas"].conform([{"area": a, "population": population} for a in cases])
    return {**inputs, "cases": INPUTS["cases"].conform(rows)}


def day_of(inputs, date=TODAY, **sections):
    return Day(date, Settings(**sections), as_of(inputs, date))


def forecast_of(day):
    """The forecast stage's output, and the fit's checks by name."""
    fitted = fit(day)
    return forecast(day, fitted.value), {check.check: check for check in fitted.checks}


def quantile(output, area, level=0.5, target="new_cases"):
    rows = output.tables["forecasts"]
    return rows.loc[
        (rows["area"] == area) & (rows["target"] == target) & (rows["quantile"] == level), "value"
    ].to_numpy()


def parameter(output, area, name):
    return output.tables["parameters"].set_index(["area", "parameter"]).loc[(area, name), "value"]


def waves(areas, days, seed=0, volatility=0.012):
    """Noisy counts whose growth drifts at random."""
    generator = np.random.default_rng(seed)
    growth, level, means = np.zeros(areas), np.zeros(areas), []
    for _ in range(days):
        growth = 0.9 * growth - 0.001 * level + generator.normal(0, volatility, areas)
        level = level + growth
        means.append(300 * np.exp(level))
    return {f"a{index}": counts for index, counts in enumerate(generator.poisson(means).T.astype(float))}
