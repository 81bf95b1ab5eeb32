"""The operations that compare policies and scenarios."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from planner.network.policies import PolicyName
from tasks.operations.inspections import EVERY_ROW
from tasks.operations.planning import notice
from tasks.report.briefing import Briefing, Listing, percent, text
from tasks.request import Request
from tasks.runner import Runner
from tasks.studies.replay import run_replay
from tasks.studies.scenarios import run_scenarios


def replay(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[str] = (),
) -> Briefing:
    scores = run_replay(request, runner, first, last, policies, scenarios).drop(
        columns=["first_date", "last_date"]
    )
    shares = {
        name: scores[name].map("{:.1%}".format, na_action="ignore")
        for name in ("gap_closed", "worst_fill_rate", "plan_change")
    }
    lines = [
        *notice(request),
        "These outcomes are simulated: each plan's first day meets the demand that followed.",
    ]
    return Briefing(
        f"Replay from {first} to {last}", lines, [Listing.of("Scores", scores.assign(**shares), EVERY_ROW)]
    )


def scenarios(
    request: Request, runner: Runner, date: dt.date | None = None, names: Sequence[str] = ()
) -> Briefing:
    results = run_scenarios(request, runner, date, names)
    cost = results["total_cost"]
    rows = pd.DataFrame(
        {
            "scenario": results["scenario"],
            "cost": cost,
            "against base": (cost / cost[0] - 1).map("{:+.1%}".format) if cost[0] else None,
            "units short": results["total_shortage"],
            "weighted": results["weighted_shortage"],
            "served": percent(results["fill_rate"]),
            "worst served": percent(results["min_fill_rate"]),
            "version": results["version"],
        }
    )
    return Briefing(
        f"Scenarios for {text(results['plan_date'][0])}",
        notice(request),
        [Listing.of("Comparison", rows, EVERY_ROW)],
    )
