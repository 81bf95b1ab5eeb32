"""The best that any policy could have done: one plan for the whole replay that knows all demand."""

import numpy as np

from planner.demand.needs import LEVELS, Needs
from planner.network.explain.costs import total_cost
from planner.network.policies.papers import URGENCY
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.balances import balances_of
from planner.network.problem.build import build_network
from planner.network.solve.allocate import allocate
from tasks.stages.scenario import with_scenario
from tasks.studies.replay.scores import coefficients
from tasks.studies.replay.world import Outcome, Replay


def with_foresight(replay: Replay) -> Outcome:
    """Minimises the replay's own score, with fractional vehicles, so it is a bound that no policy reaches."""
    day, demand = with_scenario(replay.first_morning), replay.demand
    sites, items = tuple(day.inputs["sites"]["site"]), tuple(day.inputs["items"]["item"])
    weights = coefficients(replay)
    needs = Needs(
        sites, items, demand, np.stack([demand] * len(LEVELS)), dict(zip(items, weights, strict=True))
    )
    # A daily plan has the whole purchase budget for each horizon, so none binds the whole replay.
    changed = {
        "horizon_days": len(replay.dates),
        "firm_days": 0,
        "policy": URGENCY.name,
        "purchase_budget": None,
    }
    rules = day.settings.plan.model_copy(update=changed)
    network = build_network(
        day.inputs, day.date, needs, rules, day.settings.dispatch, day.settings.demand.reuse_durables
    )
    totals = demand.sum(axis=(0, 2))
    pricing = Pricing(Steps.flat(demand, (weights / np.where(totals > 0, totals, 1))[:, None]))
    decisions = allocate(network, pricing).decisions
    ledger = balances_of(network, decisions)
    return Outcome(
        ledger.served, ledger.closing, ledger.expired.sum(axis=(0, 2)), total_cost(network, decisions, ledger)
    )
