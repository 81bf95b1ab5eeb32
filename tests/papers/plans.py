"""Plans the bundled examples, and random instances, through the real stages and the audit."""

from functools import cache

import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.tables import INPUTS
from data_contracts.workspace import load_settings, read_inputs
from epirelief import examples
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner
from tasks.stages.pipeline import Carried, plan_day
from tests.planning import DATE, planned


@cache
def example(name, scenario=None, *overrides):
    """The published tables of an example's plan."""
    settings = load_settings(examples.FOLDER / name, overrides, scenario)
    inputs = as_of(read_inputs(examples.FOLDER / name, settings).tables, settings.plan.date)
    day = Day(settings.plan.date, settings, inputs)
    result = plan_day(day, Carried(build_catalogue(inputs, settings)), Runner())
    audit(result.morning, result.tables)
    return result.tables


def inputs_of(**rows):
    """Every input table, from lists of rows."""
    return {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}


def exact(inputs, rules, **sections):
    """The published tables of a plan that is firm on every day and solved to a zero gap."""
    rules = {"horizon_days": 1, "gap": 0.0, **rules}
    return planned(inputs, {"plan": {"firm_days": rules["horizon_days"], **rules}, **sections}).tables


def total(tables, column):
    return tables["plans"][column].item()


def date(day):
    return pd.Timestamp(DATE) + pd.Timedelta(days=day)
