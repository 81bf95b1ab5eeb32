"""The allocate stage: the network of the day, priced by the policy and solved with fractional vehicles."""

from dataclasses import replace

import pandas as pd

from planner.demand.needs import Needs
from planner.epidemic.outlook import Outlook
from planner.errors import Refused
from planner.network.policies import POLICIES
from planner.network.policies.policy import Situation
from planner.network.policies.pricing import Pricing
from planner.network.problem.build import build_network, staying_close_to
from planner.network.solve import allocate as allocation
from planner.network.solve import immune
from planner.network.solve.plan import Allocated, allocate_network
from planner.network.solve.quickest import without_long_trips
from tasks.day import Day, Output
from tasks.stages.fragility import fragility_of


def situation_of(day: Day, outlook: Outlook | None, needs: Needs, earlier: pd.DataFrame) -> Situation:
    """`earlier` holds the shipments of the plan that this one stays close to."""
    settings, policy = day.settings, day.settings.plan.chosen_policy
    if outlook is None and policy.needs_epidemic:
        others = ", ".join(name for name, other in POLICIES.items() if not other.needs_epidemic)
        raise Refused(
            f"plan.policy: {policy.name} weighs infections and deaths, so it needs the areas and cases "
            f"tables. Add them, or choose one of {others}."
        )
    network = build_network(
        day.inputs, day.date, needs, settings.plan, settings.dispatch, settings.demand.reuse_durables
    )
    if settings.plan.solver == "immune":
        immune.require_applicable(network)
    else:
        network = staying_close_to(network, earlier)
    fragility = fragility_of(day, outlook, network) if outlook else None
    situation = Situation(network, needs.quantiles, fragility, needs.latest)
    if policy.shortest_longest_trip:
        return replace(situation, network=without_long_trips(network, situation.pricing()))
    return situation


def allocate(situation: Situation, pricing: Pricing) -> Output[Allocated]:
    solve = allocation.allocate if situation.network.rules.solver == "immune" else allocate_network
    allocated = solve(situation.network, pricing)
    return Output(allocated, solves=allocated.solves)
