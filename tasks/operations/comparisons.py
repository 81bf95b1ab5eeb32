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
from tasks.studies.replay.simulated import run_simulated_replay
from tasks.studies.scenarios import run_scenarios


def replay(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    policies: Sequence[PolicyName] = (),
    scenarios: Sequence[str] = (),
) -> Briefing:
    if request.settings().replay.simulated:
        return _simulated(request, run_simulated_replay(request, runner, first, last, policies, scenarios))
    scores = run_replay(request, runner, first, last, policies, scenarios)

    def share(column: str, form: str = "{:.1%}") -> "pd.Series[str]":
        return scores[column].map(form.format, na_action="ignore")

    named = scores[["scenario", "policy"]]
    service = named.assign(
        unmet=share("unmet"),
        beside_min_max=(scores["unmet_beside_min_max"] * 100).map(
            "{:+.1f} points".format, na_action="ignore"
        ),
        worst_area=scores["worst_area"],
        worst_fill_rate=share("worst_fill_rate"),
        weighted_unmet=scores["weighted_unmet"],
        gap_closed=share("gap_closed"),
    )
    effort = named.assign(
        transport=scores["transport_cost"],
        of_min_max=share("transport_beside_min_max", "{:.0%}"),
        vehicles=scores["vehicles"],
        load=share("load", "{:.0%}"),
        expired=share("expired"),
        cost=scores["cost"],
        plan_change=share("plan_change"),
    )
    lines = [
        *notice(request),
        "These outcomes are simulated: each plan's first day meets the demand that followed.",
        *(
            f"In {scenario}, min_max holds {levels} of use."
            for scenario, levels in scores[["scenario", "levels"]].dropna().itertuples(index=False)
        ),
    ]
    listings = [Listing.of("Scores", service, EVERY_ROW), Listing.of("Costs", effort, EVERY_ROW)]
    return Briefing(f"Replay from {first} to {last}", lines, listings)


def _simulated(request: Request, scores: pd.DataFrame) -> Briefing:
    rows = scores[["scenario", "policy"]].assign(
        simulated_infections=scores["infections"].round(),
        simulated_deaths=scores["deaths"].round(1),
        unmet=percent(scores["unmet"]),
        cost=scores["cost"],
    )
    lines = [
        *notice(request),
        "This epidemic is simulated, and is no forecast. What a shortage does to it is assumed, "
        "by each item's `shortage_effect`.",
    ]
    title = f"Simulated replay from {text(scores['first_date'][0])} to {text(scores['last_date'][0])}"
    return Briefing(title, lines, [Listing.of("Scores", rows, EVERY_ROW)])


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
