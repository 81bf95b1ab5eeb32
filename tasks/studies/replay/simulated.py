"""Replays policies against a simulated epidemic, in which shortage raises infection and death rates."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.estimates import reads_alike
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from data_contracts.tables.forecast import SIMULATED_DAYS, SIMULATED_SCORES
from planner.demand.stated import Rates, Stated, rated_items
from planner.demand.usage import given_demand
from planner.epidemic.intervention import Intervention
from planner.epidemic.outlook import as_counted
from planner.epidemic.simulated import SimulatedEpidemic
from planner.epidemic.states import Caseload, days_ahead
from planner.errors import Refused
from planner.network.policies import BASELINE, PolicyName
from planner.records import Floats, Tables
from tasks.day import Day
from tasks.request import Request, dates_between
from tasks.runner import Runner
from tasks.stages.fit import disease_of, fit_for
from tasks.stages.fragility import shortage_effects
from tasks.stages.ingest import read_and_validate
from tasks.stages.scenario import with_scenario
from tasks.studies.replay.world import Replay, day_by_day
from tasks.studies.scenarios import require_scenarios
from warehouse.identity import study_id
from warehouse.log import BASE

NO_SHORTAGE = "no_shortage"


def run_simulated_replay(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[str] = (),
) -> pd.DataFrame:
    """Replays each scenario under each policy: by default, its own, `fragility` and `min_max`."""
    dates, base = dates_between(first, last), request.settings()
    require_scenarios(request, [name for name in scenarios if name != BASE])
    inputs = read_and_validate(request, base, runner).tables
    replays = []
    for scenario in dict.fromkeys(scenarios or [BASE]):
        settings = base if scenario == BASE else request.settings(scenario)
        theirs = (
            inputs if reads_alike(settings, base) else read_and_validate(request, settings, runner).tables
        )
        _require_epidemic(theirs, settings, first)
        for policy in dict.fromkeys(policies or [settings.plan.policy, "fragility", BASELINE.name]):
            replays.append(Replay(theirs, _changed(settings, "plan", policy=policy), dates, scenario, policy))
        replays.append(Replay(theirs, settings, dates, scenario, NO_SHORTAGE))
    rows, days = zip(*runner.spread(simulated, replays), strict=True)
    scores = SIMULATED_SCORES.conform(rows)
    study = study_id(
        "simulated", inputs, [replay.settings for replay in replays], [str(first), str(last), *scenarios]
    )
    request.warehouse.record(
        study, {SIMULATED_SCORES.name: scores, SIMULATED_DAYS.name: pd.concat(days, ignore_index=True)}
    )
    return scores


def simulated(replay: Replay) -> tuple[dict[str, object], pd.DataFrame]:
    """The replay's row of `simulated_scores`, and its rows of `simulated_days`."""
    world, cost, unmet = SimulatedWorld(replay), None, 0.0
    if replay.policy == NO_SHORTAGE:
        for date in replay.dates:
            world.met(date, world.need(date))
    else:
        # The planner learns of the scenario's epidemic from the cases, and must not scale them once more.
        unaware = _changed(replay.settings, "scale", infection_rate=1.0, migration=1.0)
        outcome = day_by_day(replace(replay, settings=unaware), world)
        needed, served = np.sum(world.needs, axis=(0, 1)), outcome.served.sum(axis=(0, 2))
        cost, unmet = outcome.cost, float(np.mean(1 - served[needed > 0] / needed[needed > 0]))
    names = {"scenario": replay.scenario, "policy": replay.policy}
    days = SIMULATED_DAYS.conform(pd.concat(world.days, ignore_index=True).assign(**names))
    totals = {"infections": days["infections"].sum(), "deaths": days["deaths"].sum(), "unmet": unmet}
    return {
        **names,
        "first_date": replay.dates[0],
        "last_date": replay.dates[-1],
        **totals,
        "cost": cost,
    }, days


class SimulatedWorld:
    """From the first day on, cases come from the simulation, and need from them by the stated rates."""

    def __init__(self, replay: Replay) -> None:
        first, settings = replay.dates[0], replay.settings
        self._inputs = _before(replay.inputs, pd.Timestamp(first))
        self._scaled = with_scenario(Day(first, settings, replay.inputs)).inputs
        self._rates, self._disease = Rates.of(self._scaled), as_counted(disease_of(replay.inputs, settings))
        self._ahead = 1 + days_ahead(self._disease)
        fit = fit_for(
            Day(first, settings, as_of(replay.inputs, first)), "seir_groups", len(replay.dates) + self._ahead
        )
        self._areas, self._past = fit.reports.areas, fit.counts.patients
        scale = settings.scale
        self._epidemic = SimulatedEpidemic(
            fit, Intervention.of(self._areas, scale.infection_rate, scale.migration)
        )
        self.needs: list[Floats] = []
        self.days: list[pd.DataFrame] = []

    def known(self, date: dt.date) -> Tables:
        cases = self._inputs["cases"]
        if self.days:
            days = pd.concat(self.days, ignore_index=True)
            so_far = days.groupby("area")["cases"].cumsum().round()
            whole = so_far - so_far.groupby(days["area"]).shift(fill_value=0)
            cases = pd.concat(
                [cases, INPUTS["cases"].conform(days.assign(new_cases=whole))], ignore_index=True
            )
        return as_of({**self._inputs, "cases": cases}, date)

    def need(self, date: dt.date) -> Floats:
        caseload = Caseload(self._disease, slice(None), self._past, self._epidemic.foreseen(self._ahead), 1)
        sites = np.arange(len(self._scaled["sites"]))
        stated = Stated(self._rates, caseload, sites, (len(sites), 1)).all_use()
        self.needs.append(np.where(*given_demand(self._scaled, date, 1), stated)[..., 0])
        return self.needs[-1]

    def met(self, date: dt.date, served: Floats) -> None:
        area = self._rates.catchments.area
        needed, short = np.zeros((2, len(self._areas), served.shape[1]))
        np.add.at(needed, area[area >= 0], self.needs[-1][area >= 0])
        np.add.at(short, area[area >= 0], (self.needs[-1] - served)[area >= 0])
        unmet = short / np.maximum(needed, 1e-9)
        happened = self._epidemic.advance(
            *(unmet @ effect for effect in shortage_effects(self._inputs["items"]))
        )
        self._past = np.column_stack([self._past, happened["cases"]])
        self.days.append(pd.DataFrame({"date": pd.Timestamp(date), "area": self._areas, **happened}))


def _before(inputs: Tables, first: pd.Timestamp) -> Tables:
    """Without the real reports that the simulation would contradict, or could not continue."""
    cases, migration = inputs["cases"], inputs["migration"]
    counts = cases[(cases["date"] < first) & ~(cases["reported_on"] > first)]
    return {
        **inputs,
        **{name: INPUTS[name].conform() for name in ("usage", "occupancy")},
        "cases": INPUTS["cases"].conform(
            counts.drop(columns=counts.filter(regex="deaths|recovered").columns)
        ),
        "migration": migration[~(migration["date"] >= first)],
        "exclusions": inputs["exclusions"][inputs["exclusions"]["date"] < first],
    }


def _changed(settings: Settings, section: str, **values: object) -> Settings:
    return settings.model_copy(update={section: getattr(settings, section).model_copy(update=values)})


def _require_epidemic(inputs: Tables, settings: Settings, first: dt.date) -> None:
    if inputs["sites"].empty or not (inputs["cases"]["date"] < pd.Timestamp(first)).any():
        raise Refused(f"A simulated replay needs `sites`, and `cases` from before {first} to start from.")
    if settings.epidemic.model == "given":
        raise Refused("A given forecast cannot follow a simulated epidemic. Choose another epidemic.model.")
    needed = rated_items(inputs) | inputs["items"]["item"].isin(inputs["demand"]["item"].unique()).to_numpy()
    if not (np.array(shortage_effects(inputs["items"])) * needed).any():
        raise Refused(
            "No shortage would change the simulated epidemic. In `items`, give a `shortage_effect` and a "
            "`kind` (prophylactic, testing or treatment) to an item with a rate such as `per_diagnosed`."
        )
