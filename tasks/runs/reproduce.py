"""Makes a published version's plan, or its model, again from what the version stored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.errors import Refused
from planner.network.model.lp_file import lp_text
from planner.network.model.program import Axis
from planner.network.solve.assembled import Assembled
from tasks.day import Day
from tasks.job import Job
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner
from tasks.stages.allocate import situation_of
from tasks.stages.pipeline import assess, plan_day
from warehouse import Draft

_COMPARED = (
    "parameters",
    "forecasts",
    "urgency",
    "purchases",
    "shipments",
    "trips",
    "rounds",
    "stops",
    "balances",
)


@dataclass(frozen=True)
class Reproduction:
    differing: Sequence[str]
    within_gap: bool
    """Whether a solve stopped at its time limit, and each result lies within the other's bounds."""


def reproduce(plan: Draft, runner: Runner) -> Reproduction:
    job = Job.again(plan, build_catalogue(plan.inputs, plan.settings))
    tables = plan_day(job.day, job.carried, runner).tables
    differing = [name for name in _COMPARED if not _same(plan.tables[name], tables[name])]
    solves = plan.tables["solves"].merge(tables["solves"], on=["stage", "goal"], suffixes=("", "_again"))
    stopped = solves[(solves["status"] == "time_limit") | (solves["status_again"] == "time_limit")].head(1)
    bound = stopped[["bound", "bound_again"]].max(axis=1).fillna(0)
    agree = bound <= stopped[["objective", "objective_again"]].min(axis=1) * (1 + 1e-6)
    return Reproduction(differing, bool(agree.any()) and "forecasts" not in differing)


def lp_file(plan: Draft, goal: str) -> str:
    """The stowage model for the goal, with the goals before it held to what the version reached."""
    morning = assess(Day(plan.date, plan.settings, plan.inputs), Runner())
    situation = situation_of(morning.day, morning.outlook, morning.needs, plan.anchor_shipments)
    assembled = Assembled(situation.network, situation.pricing())
    reached = plan.tables["solves"].groupby("goal")["objective"].last()
    program = assembled.model.program
    for objective in assembled.objectives:
        name = objective.goal.name
        if name.startswith(goal):
            return lp_text(program, objective.costs)
        if name in reached:
            held = program.at_most("reached", [Axis.of([name])], reached[name] * (1 + 1e-9) + 1e-9)
            program.add(held, np.arange(len(objective.costs)), objective.costs)
    raise Refused(f"Version {plan.version} has no {goal} to minimise.")


def _same(stored: pd.DataFrame, again: pd.DataFrame) -> bool:
    # A version from an earlier release reads as blank in the columns that came later.
    given = stored.columns[stored.notna().any()]
    stored, again = stored[given], again[given]
    numbers = stored.select_dtypes("float").columns
    return (
        stored.shape == again.shape
        and stored.drop(columns=numbers).equals(again.drop(columns=numbers))
        and np.allclose(stored[numbers], again[numbers], rtol=1e-6, atol=1e-6, equal_nan=True)
    )
