"""The fit stage: repair the counts and fit the epidemic model to them."""

from dataclasses import replace

from data_contracts.settings import Settings
from planner.epidemic import findings
from planner.epidemic.arrival import Visitors
from planner.epidemic.disease import Disease
from planner.epidemic.fit import Fit, fit_models
from planner.epidemic.reports import Reports
from planner.epidemic.settings import ModelName
from planner.epidemic.states import days_ahead
from planner.epidemic.travel import Travel
from planner.records import Spread, Tables, in_turn
from tasks.day import Day, Output


def fit(day: Day, spread: Spread = in_turn) -> Output[Fit | None]:
    """Nothing is fitted in a workspace without areas. The forecast stage publishes the parameters."""
    areas = day.inputs["areas"]
    if areas.empty:
        return Output(None)
    days = day.settings.plan.horizon_days + days_ahead(disease_of(day.inputs, day.settings))
    fitted = fit_for(day, day.settings.epidemic.model, days, spread)
    names = areas["name"].fillna(areas["area"]).tolist()
    checks = [
        *findings.late_reports(day.inputs["cases"], dict(zip(areas["area"], names, strict=True))),
        *findings.repairs(fitted, names),
        *findings.fallbacks(fitted, names),
    ]
    return Output(fitted, checks=checks)


def fit_for(day: Day, model: ModelName, days: int, spread: Spread = in_turn) -> Fit:
    disease, travel = disease_of(day.inputs, day.settings), travel_of(day)
    chosen = replace(disease, settings=disease.settings.model_copy(update={"model": model}))
    reports, visitors = Reports.expected(day.inputs, day.date), Visitors.of(day.inputs["areas"], travel)
    return fit_models(reports, chosen, travel, visitors, days, spread)


def disease_of(inputs: Tables, settings: Settings) -> Disease:
    return Disease.of(inputs["areas"], settings.epidemic, settings.fragility.vulnerable_share)


def travel_of(day: Day) -> Travel | None:
    if not day.settings.epidemic.migration:
        return None
    return Travel.of(day.inputs["migration"], day.inputs["areas"], day.date)
