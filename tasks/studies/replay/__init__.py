"""Replays policies over past days, and scores them beside a plan with perfect foresight."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from data_contracts.estimates import reads_alike
from data_contracts.settings import Settings
from data_contracts.tables.studies import REPLAY_DAYS, REPLAY_SCORES
from planner.errors import Refused
from planner.network.policies import BASELINE, PolicyName
from planner.network.policies.pro_rata import PRO_RATA
from planner.records import Tables
from tasks.day import Day
from tasks.request import Request, dates_between
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.stages.scenario_faults import naming, require_possible
from tasks.studies.replay.foresight import with_foresight
from tasks.studies.replay.scores import FORESIGHT, compared, day_rows, score
from tasks.studies.replay.world import Outcome, Replay, day_by_day
from tasks.studies.scenarios import require_scenarios
from warehouse.identity import study_id
from warehouse.log import BASE

_LEVELS = ((1, 3), (2, 4), (3, 7), (5, 10), (7, 14), (14, 28))
"""The `min_days` and `max_days` at which min_max is tried, unless the user gives either."""
_ABOUT = {"unmet": 0.005, "worst": 0.05}
"""Levels this close to the best, in unmet demand and then at the worst site, serve about as well."""


def run_replay(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[str] = (),
) -> pd.DataFrame:
    """Replays the base and each scenario named under each policy: by default, its own and the baselines."""
    dates, base, warehouse = dates_between(first, last), request.settings(), request.warehouse
    require_scenarios(request, [name for name in scenarios if name != BASE])
    inputs = read_and_validate(request, base, runner).tables
    _require_outcomes(inputs, last)
    replays = []
    for scenario in dict.fromkeys(scenarios or [BASE]):
        settings = base if scenario == BASE else request.settings(scenario)
        with naming(scenario):
            theirs = (
                inputs if reads_alike(settings, base) else read_and_validate(request, settings, runner).tables
            )
        for policy in dict.fromkeys(policies or [settings.plan.policy, BASELINE.name, PRO_RATA.name]):
            replays += [
                Replay(theirs, one, dates, scenario, policy) for one in _variants(policy, settings, theirs)
            ]
        replays.append(Replay(theirs, settings, dates, scenario, FORESIGHT))
    require_possible({one.scenario: Day(first, one.settings, one.inputs) for one in replays})
    outcomes = list(runner.spread(_play, replays))
    scores = _best_variants(REPLAY_SCORES.conform(list(map(score, replays, outcomes))))
    days = pd.concat([day_rows(replays[row], outcomes[row]) for row in scores.index], ignore_index=True)
    scores = compared(scores.reset_index(drop=True))
    study = study_id(
        "replay", inputs, [replay.settings for replay in replays], [str(first), str(last), *scenarios]
    )
    warehouse.record(study, {REPLAY_SCORES.name: scores, REPLAY_DAYS.name: days})
    return scores


def _play(replay: Replay) -> Outcome:
    with naming(replay.scenario):
        return with_foresight(replay) if replay.policy == FORESIGHT else day_by_day(replay)


def _variants(policy: PolicyName, settings: Settings, inputs: Tables) -> list[Settings]:
    changes: list[dict[str, object]] = [{}]
    if policy == BASELINE.name:
        given = settings.plan.model_fields_set & {"min_days", "max_days"}
        levels = [(settings.plan.min_days, settings.plan.max_days)] if given else _LEVELS
        # The rule looks no further than its purchases take to come, so later days would only take time.
        days = min(120, 1 + int(max(inputs["supply"]["lead_time_days"], default=0)))
        quick = {"horizon_days": days, "time_limit_seconds": 0}  # Nor does a rule search for better loads.
        changes = [{"min_days": least, "max_days": most, **quick} for least, most in levels]
    return [
        settings.model_copy(update={"plan": settings.plan.model_copy(update={"policy": policy, **change})})
        for change in changes
    ]


def _best_variants(scores: pd.DataFrame) -> pd.DataFrame:
    """For each scenario and policy, the least transport among those that serve about as well as any."""
    shortfalls = {"unmet": scores["unmet"], "worst": 1 - scores["worst_fill_rate"].fillna(1)}
    for name, about in _ABOUT.items():
        short = shortfalls[name][scores.index]
        scores = scores[
            short <= short.groupby([scores["scenario"], scores["policy"]]).transform("min") + about
        ]
    ranked = scores.sort_values(["transport_cost", "unmet"], kind="stable")
    return ranked.drop_duplicates(["scenario", "policy"]).sort_index()


def _require_outcomes(inputs: Tables, last: dt.date) -> None:
    if inputs["sites"].empty or inputs["items"].empty:
        raise Refused("A replay moves supplies, so it needs the sites and items tables.")
    known = pd.concat([inputs[name]["date"] for name in ("cases", "demand", "usage", "occupancy")]).max()
    if not known >= pd.Timestamp(last):
        raise Refused(
            f"A replay needs the demand that followed, and the data end on {known:%Y-%m-%d}. End it by then."
        )
