"""The forecast stage: from the fit to quantiles of the epidemic's course."""

from functools import partial

import numpy as np
import pandas as pd

from data_contracts.tables.forecast import FORECASTS, PARAMETERS
from planner.epidemic.ensemble import member_weights
from planner.epidemic.findings import gaps_in
from planner.epidemic.fit import Fit
from planner.epidemic.given import Given
from planner.epidemic.intervention import Intervention
from planner.epidemic.outlook import Outlook
from planner.epidemic.uncertainty import path_quantiles
from planner.errors import Refused
from planner.records import Floats, Spread, in_turn
from tasks.day import Day, Output

_CASE_LEVELS = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
_BAND, _MEDIAN = (0.05, 0.5, 0.95), (0.5,)
_TARGETS = {
    "new_cases": _CASE_LEVELS,
    "cases_from_plan_date": _BAND,
    "diagnosed": _BAND,
    "undiagnosed": _MEDIAN,
    "asymptomatic": _MEDIAN,
    "exposed": _MEDIAN,
    "susceptible": _MEDIAN,
}


def forecast(day: Day, fitted: Fit | None, spread: Spread = in_turn) -> Output[Outlook | None]:
    if fitted is None:
        return Output(None, {"parameters": PARAMETERS.conform(), "forecasts": FORECASTS.conform()})
    days, scale, areas = day.settings.plan.horizon_days, day.settings.scale, day.inputs["areas"]
    given = _required(given_of(day, fitted), day) if day.settings.epidemic.model == "given" else None
    intervention = Intervention.of(fitted.reports.areas, scale.infection_rate, scale.migration)
    outlook = Outlook.of(fitted, days, intervention, given)
    tables = {
        "parameters": _parameters(fitted, outlook, scale.infection_rate),
        "forecasts": _forecasts(day, outlook, spread),
    }
    checks = list(gaps_in(given, days, areas["name"].fillna(areas["area"]).tolist())) if given else []
    return Output(outlook, tables, checks)


def given_of(day: Day, fitted: Fit) -> Given:
    days, lead_days = len(fitted.today.future), day.settings.epidemic.given_lead_days
    return Given.of(day.inputs["case_forecasts"], fitted.reports.areas, day.date, days, lead_days)


def _required(given: Given, day: Day) -> Given:
    if not given.areas.any():
        raise Refused(
            f'epidemic.model is "given", but `case_forecasts` has no quantiles for {day.date} or later '
            "with a `reference_date` up to that day. Add a newer forecast, or choose another model. "
            "If your forecasts come out before their `reference_date`, set epidemic.given_lead_days."
        )
    return given


def _parameters(fitted: Fit, outlook: Outlook, infection_scale: float) -> pd.DataFrame:
    disease, found = fitted.disease, {name: values[0] for name, values in fitted.today.parameters.items()}
    values = {
        **found,
        **{name: found[name] * infection_scale for name in ("transmission_rate", "effective_r")},
        "threshold": outlook.groups.threshold(),
        "borrowed": fitted.today.borrowed[0],
        "fallback": fitted.today.failed[0],
        "incubation_days": disease.incubation_days,
        "infectious_days": disease.infectious_days,
        "diagnosis_rate": disease.diagnosis_rate,
        "asymptomatic_share": outlook.disease.asymptomatic_share,
    }
    if disease.settings.model == "ensemble":
        values |= {f"weight_of_{name}": weight for name, weight in member_weights(fitted).items()}
    wide = pd.DataFrame(values, dtype=float).assign(area=outlook.areas, model=disease.settings.model)
    return PARAMETERS.conform(wide.melt(["area", "model"], var_name="parameter").dropna(ignore_index=True))


def _forecasts(day: Day, outlook: Outlook, spread: Spread) -> pd.DataFrame:
    values = np.concatenate(spread(partial(_quantiles, outlook), outlook.pieces()))
    targets, levels = zip(*((name, level) for name in _TARGETS for level in _TARGETS[name]), strict=True)
    area, series, offset = np.indices(values.shape).reshape(3, -1)
    rows = {
        "model": day.settings.epidemic.model,
        "area": pd.Index(outlook.areas).take(area),
        "date": np.datetime64(day.date) + offset,
        "target": pd.Index(targets).take(series),
        "quantile": np.array(levels)[series],
        "value": values.ravel().round(2),
    }
    return FORECASTS.conform(pd.DataFrame(rows))


def _quantiles(outlook: Outlook, areas: range) -> Floats:
    """[area, target and level, day]."""
    blocks = []
    for caseload in outlook.caseloads(areas):
        cases = caseload.ahead[..., : outlook.days]
        paths = {"new_cases": cases, "cases_from_plan_date": cases.cumsum(axis=-1), **caseload.states}
        blocks.append(np.concatenate([path_quantiles(paths[name], _TARGETS[name]) for name in _TARGETS]))
    return np.concatenate(blocks, axis=1).swapaxes(0, 1)
