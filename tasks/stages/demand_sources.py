"""The rows of `demand_sources`: where each site's demand came from, and what was learned."""

import numpy as np
import pandas as pd

from data_contracts.tables.use import DEMAND_SOURCES
from planner.demand.forecast import UseForecast
from planner.demand.observed import WEEK
from planner.demand.response import STATED
from planner.epidemic.reports import Flags, Whole
from planner.records import Floats
from tasks.day import Day


def named(day: Day, site: Whole, item: Whole) -> dict[str, pd.Index]:
    return {
        "site": pd.Index(day.inputs["sites"]["site"]).take(site),
        "item": pd.Index(day.inputs["items"]["item"]).take(item),
    }


def of_baseline(day: Day, mean: Floats) -> pd.DataFrame:
    rows = {**named(day, *np.nonzero(mean)), "source": "last_week", "recent_use": mean[mean > 0].round(3)}
    return DEMAND_SOURCES.conform(pd.DataFrame(rows))


def of_forecast(day: Day, forecast: UseForecast, given: Flags, foreseen: Flags) -> pd.DataFrame:
    use, observed = forecast.use, forecast.observed
    sources = {
        "given": given,
        "learned": use.days_reported >= WEEK,
        "blended": (use.days_reported > 0) | (use.least > 0),
        "borrowed": use.borrows,
        "occupancy": forecast.corrected,
    }
    learns = (use.days_reported > 0) | use.borrows
    stated_rate = _stated_rates(forecast)
    age, recent, stated = np.full((3, *given.shape), np.nan)
    stated[:] = use.drivers.stated[..., -WEEK:].mean(axis=-1)
    theirs = observed.only(observed.informative)
    here, last = (theirs.site, theirs.item), theirs.last_known[:, -1:]
    week = theirs.window(last, WEEK)
    age[here], recent[here] = theirs.length - last[:, 0], week.mean(theirs.rate)[:, 0]
    stated[here] = week.mean(theirs.as_reported(use.drivers.stated[here]))[:, 0]
    figures = {
        "days_reported": use.days_reported,
        "recent_use": recent,
        "stated_use": stated,
        "routine_use": np.where(learns, use.routine, np.nan),
        "stated_rate": stated_rate,
        "learned_rate": np.where(learns, use.slope * np.where(use.delay == STATED, stated_rate, 1), np.nan),
        "delay_days": np.where(learns & (use.delay != STATED) & (use.slope > 0), use.delay, np.nan),
    }
    listed = given | foreseen | learns
    rows = {
        **named(day, *np.nonzero(listed)),
        "source": np.select(list(sources.values()), list(sources), "stated")[listed],
        "last_reported": pd.Timestamp(day.date) - pd.to_timedelta(age[listed], "D"),
        **{name: values[listed].round(6) for name, values in figures.items()},
    }
    return DEMAND_SOURCES.conform(pd.DataFrame(rows))


def _stated_rates(forecast: UseForecast) -> Floats:
    """[site, item]: NaN for a site that serves no area."""
    area, items = forecast.rates.catchments.area, len(forecast.rates.items)
    if forecast.outlook is None or not items:
        return np.full((len(area), items), np.nan)
    return np.where(area[:, None] >= 0, forecast.rates.per_case(forecast.outlook.disease)[area], np.nan)
