"""Replays policies over past days, and scores them beside a plan with perfect foresight."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from data_contracts.estimates import reads_alike
from data_contracts.settings import Settings
from data_contracts.tables.studies import REPLAY_DAYS, REPLAY_SCORES
from planner.errors import Refused
from planner.network.policies import BASELINE, PolicyName
from planner.records import Tables
from tasks.request import Request, dates_between
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.studies.replay.foresight import with_foresight
from tasks.studies.replay.scores import FORESIGHT, day_rows, score, with_gap_closed
from tasks.studies.replay.world import Outcome, Replay, day_by_day
from tasks.studies.scenarios import require_scenarios
from warehouse.identity import study_id
from warehouse.log import BASE


def run_replay(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[str] = (),
) -> pd.DataFrame:
    """Replays the base and each scenario named under each policy: by default, its own and pro_rata."""
    dates, base, warehouse = dates_between(first, last), request.settings(), request.warehouse
    require_scenarios(request, [name for name in scenarios if name != BASE])
    inputs = read_and_validate(request, base, runner).tables
    _require_outcomes(inputs, last)
    replays = []
    for scenario in dict.fromkeys(scenarios or [BASE]):
        settings = base if scenario == BASE else request.settings(scenario)
        theirs = (
            inputs if reads_alike(settings, base) else read_and_validate(request, settings, runner).tables
        )
        for policy in dict.fromkeys(policies or [settings.plan.policy, BASELINE.name]):
            replays.append(Replay(theirs, _under(policy, settings), dates, scenario, policy))
        replays.append(Replay(theirs, settings, dates, scenario, FORESIGHT))
    outcomes = runner.spread(_play, replays)
    scores = with_gap_closed(REPLAY_SCORES.conform(list(map(score, replays, outcomes))))
    days = pd.concat(map(day_rows, replays, outcomes), ignore_index=True)
    study = study_id(
        "replay", inputs, [replay.settings for replay in replays], [str(first), str(last), *scenarios]
    )
    warehouse.record(study, {REPLAY_SCORES.name: scores, REPLAY_DAYS.name: days})
    return scores


def _play(replay: Replay) -> Outcome:
    return with_foresight(replay) if replay.policy == FORESIGHT else day_by_day(replay)


def _under(policy: PolicyName, settings: Settings) -> Settings:
    return settings.model_copy(update={"plan": settings.plan.model_copy(update={"policy": policy})})


def _require_outcomes(inputs: Tables, last: dt.date) -> None:
    if inputs["sites"].empty or inputs["items"].empty:
        raise Refused("A replay moves supplies, so it needs the sites and items tables.")
    known = pd.concat([inputs["cases"]["date"], inputs["demand"]["date"]]).max()
    if not known >= pd.Timestamp(last):
        raise Refused(
            f"A replay needs the demand that followed, and the data end on {known:%Y-%m-%d}. End it by then."
        )
