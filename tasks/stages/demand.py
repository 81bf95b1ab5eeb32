"""The demand stage: what each site needs of each item, and how urgent each item is."""

from functools import partial

import numpy as np
import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables.use import BAND, DEMAND_FORECASTS, URGENCY
from planner.demand import margins
from planner.demand.forecast import UseForecast
from planner.demand.needs import LEVELS, Needs
from planner.demand.urgency import urgency
from planner.demand.usage import given_demand
from planner.epidemic.outlook import Outlook
from planner.epidemic.reports import Flags
from planner.epidemic.uncertainty import path_quantiles
from planner.records import Floats, Spread, in_turn
from tasks.day import Day, Output
from tasks.stages import demand_findings, demand_sources
from tasks.stages.demand_past import demand_that_followed, last_week, recent_use

__all__ = ["demand", "demand_that_followed"]

_PLANNED = 1 + len(LEVELS)


def demand(day: Day, outlook: Outlook | None, spread: Spread = in_turn) -> Output[Needs]:
    inputs, days = day.inputs, day.settings.plan.horizon_days
    sites, items = inputs["sites"], inputs["items"]
    if day.settings.plan.chosen_policy.plans_for == "last_week":
        mean, latest = last_week(day)
        figures = np.tile(mean[..., None], (_PLANNED, 1, 1, days))
        tables, checks = {"demand_sources": demand_sources.of_baseline(day, mean)}, []
    else:
        forecast = UseForecast.of(inputs, outlook, day.date, days)
        given, quantity = given_demand(inputs, day.date, days)
        summary = partial(_figures, day.settings, items["durable"].to_numpy())
        figures = forecast.summarised(summary, _PLANNED + len(BAND), spread)
        foreseen = ~given[..., 0] & figures.any(axis=(0, 3))
        sources = demand_sources.of_forecast(day, forecast, given[..., 0], foreseen)
        tables = {"demand_sources": sources, "demand_forecasts": _bands(day, figures[_PLANNED:], foreseen)}
        checks = list(demand_findings.about_learning(day, forecast, sources))
        figures = np.where(given, quantity, figures[:_PLANNED])
        latest = recent_use(day, forecast.use.drivers.stated, forecast.observed, 1)

    scores = urgency(items, day.settings.urgency)
    table = URGENCY.conform(
        pd.DataFrame({"item": items["item"], "urgency": scores, "coefficient": np.exp(scores)})
    )
    coefficients = dict(zip(table["item"], table["coefficient"], strict=True))
    needs = Needs(tuple(sites["site"]), tuple(items["item"]), figures[0], figures[1:], coefficients, latest)
    return Output(needs, {"urgency": table, **tables}, [*demand_findings.left_out(day), *checks])


def _figures(settings: Settings, durable: Flags, paths: Floats, item: int) -> Floats:
    """[figure, place, day]: the planned figure, the quantiles to plan with, and each day's own band."""
    plan, held = settings.plan, bool(durable[item]) and settings.demand.reuse_durables
    levels = margins.quantiles(paths, LEVELS, held=held)
    planned = (
        levels[LEVELS.index(0.5)]
        if plan.chosen_policy.plans_for == "median"
        else margins.with_margin(paths, settings.demand.margin, plan.service_level, held=held)
    )
    return np.concatenate([planned[None], levels, path_quantiles(paths, list(BAND.values()))])


def _bands(day: Day, bands: Floats, foreseen: Flags) -> pd.DataFrame:
    site, item, offset = np.nonzero(np.broadcast_to(foreseen[..., None], bands.shape[1:]))
    rows = {
        **demand_sources.named(day, site, item),
        "date": np.datetime64(day.date) + offset,
        **dict(zip(BAND, bands[:, site, item, offset].round(3), strict=True)),
    }
    return DEMAND_FORECASTS.conform(pd.DataFrame(rows))
