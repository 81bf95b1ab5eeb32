"""Forecasts made as of past dates, scored against what was reported later."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of, observed
from data_contracts.settings import Settings
from data_contracts.table import Table
from data_contracts.tables.forecast import BACKTEST_FORECASTS, BACKTEST_SCORES, BACKTEST_SUMMARY
from planner.epidemic import scoring
from planner.epidemic.ensemble import predict
from planner.epidemic.fit import Fit, mechanism
from planner.epidemic.outlook import arriving
from planner.epidemic.reports import Reports
from planner.epidemic.scoring import WEEKS
from planner.epidemic.settings import ModelName
from planner.epidemic.uncertainty import HUB_LEVELS
from planner.errors import Refused
from planner.records import Floats, Spread, Tables, in_turn
from tasks.day import Day
from tasks.stages.fit import fit_for
from tasks.stages.forecast import given_of

_PIECES = 26


@dataclass(frozen=True)
class Backtest:
    tables: Tables
    """`backtest_forecasts`, `backtest_scores` and `backtest_summary`."""
    hubverse: pd.DataFrame
    """The chosen model's weekly new cases, in the shape that forecast hubs take."""

    @property
    def summary(self) -> pd.DataFrame:
        return self.tables[BACKTEST_SUMMARY.name]

    @property
    def with_hub_dates(self) -> pd.DataFrame:
        """The same forecasts, dated by the Saturday that ends their first week, which is horizon 0.

        Of several forecasts in one week, the last is kept.
        """
        rows = self.hubverse
        saturday = rows["reference_date"].map(
            lambda date: date + dt.timedelta(scoring.first_sunday(date) + 6)
        )
        last = rows["reference_date"] == rows["reference_date"].groupby(saturday).transform("max")
        return rows.assign(reference_date=saturday, horizon=rows["horizon"] - 1)[last].reset_index(drop=True)


def backtest(
    inputs: Tables, settings: Settings, dates: Sequence[dt.date], spread: Spread = in_turn
) -> Backtest:
    """`inputs` hold every report. Each date's forecast is given only what was known that morning."""
    if inputs["areas"].empty or inputs["cases"].empty:
        raise Refused("A backtest needs the `areas` and `cases` tables. Add them to the workspace.")
    if not dates:
        raise Refused("There is no date to backtest. Give a --from that is not after --to.")
    days = sorted(set(dates))
    models = list(dict.fromkeys([settings.epidemic.model, *settings.epidemic.compare]))
    if inputs["case_forecasts"].empty and "given" in models[1:]:
        models.remove("given")
    size = math.ceil(len(days) / _PIECES)
    pieces = [days[first : first + size] for first in range(0, len(days), size)]
    quantiles = np.concatenate(spread(partial(_forecast_dates, inputs, settings, models), pieces), axis=1)

    cases = observed(inputs["cases"])
    reports = Reports.of({**inputs, "cases": cases}, cases["date"].max().date() + dt.timedelta(days=1))
    outcomes = scoring.weekly_outcomes(reports, days).ravel()
    weeks = _weeks(days, reports.areas)
    by_model = dict(zip(models, quantiles.reshape(len(models), -1, len(HUB_LEVELS)), strict=True))
    if "given" in by_model:
        covered = np.isfinite(by_model["given"][:, 0])
        if covered.any():
            # Scores can be compared only on the same weeks.
            outcomes = np.where(covered, outcomes, np.nan)
        elif settings.epidemic.model == "given":
            raise Refused(
                "`case_forecasts` covers no week from Sunday to Saturday after these dates. "
                "Give a --from and --to among its reference dates."
            )
        else:
            models.remove("given")
    scored = pd.concat(_scored(weeks, by_model[model], outcomes).assign(model=model) for model in models)
    scored = scored.dropna(subset="observed", ignore_index=True)
    tables = {table.name: _means(scored, table) for table in (BACKTEST_SCORES, BACKTEST_SUMMARY)}
    tables[BACKTEST_FORECASTS.name] = BACKTEST_FORECASTS.conform(scored)
    return Backtest(tables, _hubverse(weeks, by_model[settings.epidemic.model]))


def _forecast_dates(
    inputs: Tables, settings: Settings, models: Sequence[ModelName], dates: Sequence[dt.date]
) -> Floats:
    """[model, date, area, week, level]."""
    return np.stack([_forecast(Day(date, settings, as_of(inputs, date)), models) for date in dates], axis=1)


def _forecast(day: Day, models: Sequence[ModelName]) -> Floats:
    days = scoring.first_sunday(day.date) + 7 * WEEKS
    fits: dict[str, Fit] = {}
    for model in models:
        if mechanism(model) not in fits:
            fits[mechanism(model)] = fit_for(day, model, days)
    return np.stack([_quantiles(day, fits[mechanism(model)], model) for model in models])


def _quantiles(day: Day, fit: Fit, model: ModelName) -> Floats:
    if model == "given":
        return scoring.given_quantiles(fit, given_of(day, fit))
    return scoring.weekly_quantiles(fit, arriving(fit, predict(fit, model)))


def _weeks(dates: Sequence[dt.date], areas: Sequence[str]) -> pd.DataFrame:
    """A row for each date, area and horizon."""
    date, area, week = np.indices((len(dates), len(areas), WEEKS)).reshape(3, -1)
    reference = np.array(dates, "datetime64[D]")[date]
    sunday = np.array([scoring.first_sunday(each) for each in dates])[date]
    return pd.DataFrame(
        {
            "reference_date": reference,
            "area": np.array(areas)[area],
            "horizon": week + 1,
            "target_end_date": reference + sunday + 7 * week + 6,
        }
    )


def _scored(weeks: pd.DataFrame, quantiles: Floats, outcomes: Floats) -> pd.DataFrame:
    at = dict(zip(HUB_LEVELS, quantiles.T, strict=True))
    return weeks.assign(
        observed=outcomes,
        median=at[0.5],
        lower_95=at[0.025],
        upper_95=at[0.975],
        wis=scoring.interval_score(quantiles, outcomes),
        log_wis=scoring.interval_score(np.log1p(quantiles), np.log1p(outcomes)),
        absolute_error=np.abs(at[0.5] - outcomes),
        coverage_50=(at[0.25] <= outcomes) & (outcomes <= at[0.75]),
        coverage_95=(at[0.025] <= outcomes) & (outcomes <= at[0.975]),
    )


def _means(scored: pd.DataFrame, table: Table) -> pd.DataFrame:
    groups = scored.groupby([key for key in ("model", "area", "horizon") if key in table.names], sort=False)
    means = groups[["observed", "wis", "log_wis", "absolute_error", "coverage_50", "coverage_95"]].mean()
    relative = means["absolute_error"] / means["observed"].where(means["observed"] > 0)
    return table.conform(means.assign(forecasts=groups.size(), relative_error=relative).reset_index())


def _hubverse(weeks: pd.DataFrame, quantiles: Floats) -> pd.DataFrame:
    rows = weeks.loc[weeks.index.repeat(len(HUB_LEVELS))].reset_index(drop=True)
    return pd.DataFrame(
        {
            "reference_date": rows["reference_date"].dt.date,
            "target": "wk inc case",
            "horizon": rows["horizon"],
            "location": rows["area"],
            "target_end_date": rows["target_end_date"].dt.date,
            "output_type": "quantile",
            "output_type_id": np.tile(HUB_LEVELS, len(weeks)),
            "value": quantiles.ravel(),
        }
    ).dropna(ignore_index=True)
