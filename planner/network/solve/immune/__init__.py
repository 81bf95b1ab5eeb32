"""Hou and Jiang's immune algorithm: a seeded heuristic for one-day `least_cost` plans, kept as a baseline."""

import time

import numpy as np

from planner.errors import Refused
from planner.network.explain.costs import total_cost
from planner.network.model.goals import SHORTAGE
from planner.network.problem.balances import balances_of
from planner.network.problem.network import LAST_MILE, Decisions, Network
from planner.network.solve.immune.antibodies import Coding
from planner.network.solve.immune.evolution import evolve
from planner.records import Solve


def require_applicable(network: Network) -> None:
    rules, legs = network.rules, network.legs
    obstacles = {
        f'the policy {rules.policy} (set plan.policy = "least_cost")': not network.policy.counts_units,
        f"a horizon of {network.days} days (set plan.horizon_days = 1)": network.days != 1,
        "loading schemes (remove the schemes table)": any(leg.schemes for leg in legs),
        "last-mile rounds (remove the vehicles table)": any(leg.mode == LAST_MILE for leg in legs),
        "open orders (mark them delivered or cancelled)": bool(network.orders or network.purchase_orders),
        "lead times or minimum orders (remove them from supply)": (
            network.lead_days + network.min_order
        ).any(),
    }
    if found := [obstacle for obstacle, present in obstacles.items() if present]:
        raise Refused(
            f"plan.solver: the immune algorithm cannot plan with {', or with '.join(found)}. "
            'Or set plan.solver = "exact", which can.'
        )


def solve(network: Network) -> tuple[Decisions, list[Solve]]:
    """The plan with the least shortage, and then the least cost, that the search meets."""
    require_applicable(network)
    started = time.perf_counter()
    decisions = evolve(Coding(network), np.random.default_rng(network.rules.seed)).candidate.decisions()
    ledger = balances_of(network, decisions)
    # One search serves both goals, so its time is told once.
    return decisions, [
        Solve("stow", SHORTAGE, "heuristic", float(ledger.shortage.sum()), None, 0.0),
        Solve(
            "stow",
            "cost",
            "heuristic",
            total_cost(network, decisions, ledger),
            None,
            time.perf_counter() - started,
        ),
    ]
