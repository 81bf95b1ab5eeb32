"""The allocate stage: the network of the day, priced by the policy and solved with fractional vehicles."""

import numpy as np
import pandas as pd

from planner.demand.needs import Needs
from planner.demand.usage import Catchments
from planner.epidemic.outlook import Outlook
from planner.epidemic.states import Caseload
from planner.errors import Refused
from planner.network.policies import POLICIES
from planner.network.policies.fragility import Fragility, People
from planner.network.policies.policy import Situation
from planner.network.problem.build import build_network, staying_close_to
from planner.network.problem.network import Network
from planner.network.solve import allocate as allocation
from planner.network.solve import immune, regions
from planner.records import Floats
from tasks.day import Day, Output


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
    return Situation(network, needs.quantiles, _fragility(day, outlook, network) if outlook else None)


def allocate(situation: Situation) -> Output[allocation.Allocation | regions.RegionalAllocation]:
    network = situation.network
    whole = network.rules.solver == "immune" or not regions.is_large(network)
    allocated = (allocation.allocate if whole else regions.allocate_to_regions)(network, situation.pricing())
    return Output(allocated, solves=allocated.solves)


def _fragility(day: Day, outlook: Outlook, network: Network) -> Fragility:
    catchments, groups, items = Catchments.of(day.inputs), outlook.groups, day.inputs["items"]
    states = Caseload(outlook.disease, slice(None), outlook.past, outlook.paths.curve, outlook.days).states

    def served(by_area: Floats) -> Floats:
        """[..., site, day] from [..., area, day]."""
        return catchments.to_sites(by_area[..., None, :])[..., 0, :]

    area = pd.Index(outlook.areas).get_indexer(pd.Index(day.inputs["sites"]["area"]))
    infection_rate = groups.infection_rate * day.settings.scale.infection_rate
    people = People(
        susceptible=served(outlook.disease.group_shares[..., None] * states["susceptible"]),
        infectious=served(groups.infectious),
        diagnosed=served(states["diagnosed"]),
        at_risk=served(states["susceptible"] + states["exposed"] + states["undiagnosed"]),
        infection_rate=np.where(area >= 0, infection_rate[:, area], 0.0),
        death_rate=np.where(area >= 0, groups.death_rate[:, area], 0.0),
    )
    effect = items["shortage_effect"].to_numpy(float)
    return Fragility(
        network,
        day.settings.fragility,
        people,
        on_infection=effect * items["kind"].isin(["prophylactic", "testing"]).to_numpy(),
        on_death=effect * (items["kind"] == "treatment").to_numpy(),
    )
