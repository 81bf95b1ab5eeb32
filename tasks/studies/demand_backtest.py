"""Forecasts of use made as of past dates, scored against what was used."""

import datetime as dt
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.as_of.use import latest_reports
from data_contracts.settings import Settings
from data_contracts.tables.use import BAND, DEMAND_BACKTEST_FORECASTS, DEMAND_BACKTEST_SUMMARY
from planner.demand.forecast import UseForecast
from planner.demand.observed import WEEK
from planner.demand.reported import observed_use
from planner.demand.usage import places
from planner.epidemic.uncertainty import path_quantiles
from planner.errors import Refused
from planner.records import Floats, Spread, Tables, in_turn
from tasks.day import Day
from tasks.stages.demand_past import recent_use
from tasks.stages.demand_sources import named
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast

DAYS = 14
_LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
_PIECES = 8


def demand_backtest(
    inputs: Tables, settings: Settings, dates: Sequence[dt.date], spread: Spread = in_turn
) -> tuple[Tables, pd.DataFrame]:
    """The study's tables, and every quantile. Each forecast is given only what was known that morning."""
    if inputs["usage"].empty:
        raise Refused("A backtest of demand is scored against the `usage` table. Add it to the workspace.")
    settings = settings.model_copy(update={"plan": settings.plan.model_copy(update={"horizon_days": DAYS})})
    pieces = [dates[first::_PIECES] for first in range(min(_PIECES, len(dates)))]
    rows = pd.concat(spread(partial(_forecast_dates, inputs, settings), pieces))
    rows = rows.sort_values("reference_date", kind="stable", ignore_index=True)
    scored = rows.assign(**{name: rows[level] for name, level in BAND.items()}).dropna(subset="used")
    scored = DEMAND_BACKTEST_FORECASTS.conform(scored.reset_index(drop=True))
    tables = {DEMAND_BACKTEST_FORECASTS.name: scored, DEMAND_BACKTEST_SUMMARY.name: _summary(scored)}
    return tables, _quantile_rows(rows)


def _forecast_dates(inputs: Tables, settings: Settings, dates: Sequence[dt.date]) -> pd.DataFrame:
    final = {**inputs, **latest_reports(inputs)}
    return pd.concat(_forecast(Day(date, settings, as_of(inputs, date)), final) for date in dates)


def _forecast(day: Day, final: Tables) -> pd.DataFrame:
    """A row for each day, and each site and item that has a forecast or ever reports."""
    use = UseForecast.of(day.inputs, forecast(day, fit(day).value).value, day.date, DAYS)
    quantiles = use.summarised(lambda paths, _: path_quantiles(paths, _LEVELS), len(_LEVELS))
    every_item = np.ones(quantiles.shape[2], bool)
    stated = use.by_stated_rates(lambda paths, _: path_quantiles(paths, [0.5]), 1, every_item)[0]
    wanted = np.array(quantiles.any(axis=(0, 3)))
    wanted[places(final["usage"]["site"], final["sites"]), places(final["usage"]["item"], final["items"])] = (
        True
    )
    site, item, offset = cells = np.nonzero(np.broadcast_to(wanted[..., None], stated.shape))
    rows = {
        "reference_date": pd.Timestamp(day.date),
        **named(day, site, item),
        "day": offset + 1,
        "used": _used(final, day.date, stated.shape)[cells],
        "carried_forward": recent_use(day, use.use.drivers.stated, use.observed, 1)[site, item],
        "stated": stated[cells],
    }
    return pd.DataFrame(rows).join(pd.DataFrame(quantiles[:, site, item, offset].T.round(3), columns=_LEVELS))


def _used(final: Tables, first: dt.date, shape: tuple[int, ...]) -> Floats:
    """[site, item, day]: NaN where nothing was reported, or there was no stock."""
    last = max(final["usage"]["date"].max().date(), first + dt.timedelta(days=DAYS))
    observed = observed_use(final, last + dt.timedelta(days=1), (last - first).days + 1)
    used = np.full(shape, np.nan)
    used[observed.site, observed.item] = np.where(observed.in_stock > 0, observed.rate, np.nan)[:, :DAYS]
    return used


def _summary(scored: pd.DataFrame) -> pd.DataFrame:
    used, groups = scored["used"], [scored["item"], ((scored["day"] - 1) // WEEK + 1).rename("week")]
    names = {"median": "error", "carried_forward": "carried_forward_error", "stated": "stated_error"}
    errors = scored[list(names)].sub(used, axis=0).abs().rename(columns=names).groupby(groups).sum()
    total, covered = used.groupby(groups).sum(), used.round(3).between(scored["lower_90"], scored["upper_90"])
    summary = errors.div(total.where(total > 0), axis=0).assign(
        forecasts=used.groupby(groups).size(), coverage_90=covered.groupby(groups).mean()
    )
    return DEMAND_BACKTEST_SUMMARY.conform(summary.reset_index())


def _quantile_rows(rows: pd.DataFrame) -> pd.DataFrame:
    ends = rows["reference_date"] + pd.to_timedelta(rows["day"] - 1, "D")
    keys = rows[["site", "item"]].assign(target_end_date=ends.dt.date)
    keys.insert(0, "reference_date", rows["reference_date"].dt.date)
    return keys.loc[keys.index.repeat(len(_LEVELS))].assign(
        output_type_id=np.tile(_LEVELS, len(rows)), value=rows[list(_LEVELS)].to_numpy().ravel()
    )
