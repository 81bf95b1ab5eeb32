"""The demand stage: what each site needs of each item, and how urgent each item is."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.as_of import observed
from data_contracts.settings import Settings
from data_contracts.tables.use import URGENCY
from planner.demand import margins
from planner.demand.needs import LEVELS, Needs
from planner.demand.urgency import urgency
from planner.demand.usage import Catchments, given_demand, usage
from planner.epidemic.findings import listing
from planner.epidemic.outlook import Outlook
from planner.epidemic.repair import repair
from planner.epidemic.reports import Reports
from planner.epidemic.states import STATES, Caseload, days_ahead
from planner.records import Check, Floats, Tables
from tasks.day import Day, Output
from tasks.stages.fit import disease_of


def demand(day: Day, outlook: Outlook | None) -> Output[Needs]:
    inputs, plan = day.inputs, day.settings.plan
    sites, items = inputs["sites"], inputs["items"]
    given, quantity = given_demand(inputs, day.date, plan.horizon_days)
    figures = np.zeros((1 + len(LEVELS), *quantity.shape))
    if plan.chosen_policy.plans_for == "last_week":
        week = demand_that_followed(inputs, day.settings, day.date - dt.timedelta(days=7), 7)
        figures += week.mean(axis=-1, keepdims=True)
    elif outlook and quantity.size:
        figures = Catchments.of(inputs).to_sites(_by_area(day, outlook))
    figures = np.where(given, quantity, figures)

    scores = urgency(items, day.settings.urgency)
    table = URGENCY.conform(
        pd.DataFrame({"item": items["item"], "urgency": scores, "coefficient": np.exp(scores)})
    )
    coefficients = dict(zip(table["item"], table["coefficient"], strict=True))
    needs = Needs(tuple(sites["site"]), tuple(items["item"]), figures[0], figures[1:], coefficients)
    return Output(needs, {"urgency": table}, list(_checks(day)))


def demand_that_followed(inputs: Tables, settings: Settings, first: dt.date, days: int) -> Floats:
    """[site, item, day] from observed cases and no model. Past the data, their last week's mean goes on."""
    given, quantity = given_demand(inputs, first, days)
    if inputs["areas"].empty or not quantity.size:
        return quantity
    disease = disease_of(inputs, settings)
    # Repairs look at later days, so read them all: a day's demand must not depend on the days asked for.
    end = first + dt.timedelta(days=days + days_ahead(disease))
    if not inputs["cases"].empty:
        end = max(end, inputs["cases"]["date"].max().date() + dt.timedelta(days=1))
    reports = Reports.of({**inputs, "cases": _latest(inputs["cases"])}, end)
    ahead = (end - first).days
    cases = repair(reports.cases, reports.covers, reports.excluded).patients
    cases = np.pad(cases, ((0, 0), (max(0, ahead - reports.length), 0)))
    caseload = Caseload(disease, slice(None), cases[:, :-ahead], cases[:, -ahead:], days)
    by_area = np.stack([usage(caseload, item) for _, item in inputs["items"].iterrows()], axis=1)
    return np.where(given, quantity, Catchments.of(inputs).to_sites(by_area))


def _latest(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases as `as_of` leaves them, whether or not they have been through it."""
    half_filled = (cases["new_cases"].isna() != cases["cumulative_cases"].isna()).any()
    unspanned = cases.loc[cases["days"].isna() & cases["new_cases"].notna(), "area"].duplicated().any()
    revised = cases.duplicated(["area", "date"]).any()
    return observed(cases) if half_filled or unspanned or revised else cases


def _by_area(day: Day, outlook: Outlook) -> Floats:
    """[figure, area, item, day]: the planned figure, then the quantiles."""
    plan, settings = day.settings.plan, day.settings.demand
    items = [item for _, item in day.inputs["items"].iterrows()]
    figures = np.empty((1 + len(LEVELS), len(outlook.areas), len(items), outlook.days))
    for caseload in outlook.caseloads(range(len(outlook.areas))):
        for index, item in enumerate(items):
            paths, held = usage(caseload, item), bool(item["durable"]) and settings.reuse_durables
            levels = margins.quantiles(paths, LEVELS, held=held)
            figures[1:, caseload.areas, index] = levels
            figures[0, caseload.areas, index] = (
                levels[LEVELS.index(0.5)]
                if plan.chosen_policy.plans_for == "median"
                else margins.with_margin(paths, settings.margin, plan.service_level, held=held)
            )
    return figures


def _checks(day: Day) -> Iterator[Check]:
    """Where the inputs leave need out of the plan, perhaps by oversight."""
    areas, sites, items, rows = (day.inputs[name] for name in ("areas", "sites", "items", "demand"))
    rated = items[[f"per_{state}" for state in (*STATES, "new_case")]].sum(axis=1) > 0
    catchments = Catchments.of(day.inputs)
    served = np.bincount(catchments.area + 1, catchments.share, len(areas) + 1)[1:]
    offsets = (rows["date"] - pd.Timestamp(day.date)).dt.days
    days = offsets.between(0, day.settings.plan.horizon_days - 1).groupby([rows["site"], rows["item"]]).sum()
    notes = {
        ("sites", "demand_not_served"): (
            "The sites' shares add up to less than 1, so some demand is not planned for",
            areas["name"].fillna(areas["area"])[(served < 0.995) & rated.any() & (len(sites) > 0)].tolist(),
        ),
        ("items", "no_demand"): (
            "Without `demand` rows, or both a demand rate and an epidemic, these items are never needed",
            items["item"][~(rated & (len(areas) > 0)) & ~items["item"].isin(rows["item"])].tolist(),
        ),
        ("demand", "demand_outside_horizon"): (
            "These have `demand` rows, which replace the forecast, but none in the plan's days",
            [" ".join(pair) for pair in days.index[days == 0]],
        ),
    }
    for (table, check), (note, names) in notes.items():
        if names:
            yield Check(table, check, "warning", len(names), f"{note}: {listing(names, len(names))}.")
