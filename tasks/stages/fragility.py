"""What shortage does to the epidemic: the people whom each site serves, and the rates that a plan leaves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.demand.usage import Catchments
from planner.epidemic.outlook import Outlook
from planner.epidemic.states import Caseload
from planner.network.policies.fragility import Fragility, People
from planner.network.problem.network import Network
from planner.records import Check, Floats
from tasks.day import Day


def fragility_of(day: Day, outlook: Outlook, network: Network) -> Fragility:
    catchments, groups, items = Catchments.of(day.inputs), outlook.groups, day.inputs["items"]
    states = Caseload(outlook.disease, slice(None), outlook.past, outlook.paths.curve, outlook.days).states

    def served(by_area: Floats) -> Floats:
        """[..., site, day] from [..., area, day]."""
        return catchments.to_sites(by_area[..., None, :])[..., 0, :]

    area = pd.Index(outlook.areas).get_indexer(pd.Index(day.inputs["sites"]["area"]))
    # A group that has no people has no rate, which could otherwise break a cap.
    peopled = (area >= 0) & (groups.shares[:, area] > 0)
    people = People(
        susceptible=served(groups.shares[..., None] * states["susceptible"]),
        infectious=served(groups.infectious),
        diagnosed=served(states["diagnosed"]),
        at_risk=served(states["susceptible"] + states["exposed"] + states["undiagnosed"]),
        infection_rate=np.where(peopled, groups.infection_rate[:, area], 0.0),
        death_rate=np.where(peopled, groups.death_rate[:, area], 0.0),
    )
    return Fragility(network, day.settings.fragility, people, *shortage_effects(items))


def shortage_effects(items: pd.DataFrame) -> tuple[Floats, Floats]:
    """[item]: what the infection rate, and the death rate, rise by when none of it is to be had."""
    effect = items["shortage_effect"].to_numpy(float)
    protects, treats = (items["kind"].isin(kinds) for kinds in (["prophylactic", "testing"], ["treatment"]))
    return effect * protects.to_numpy(), effect * treats.to_numpy()


def rates_left(day: Day, outlook: Outlook, fragility: Fragility, shortage: Floats) -> pd.DataFrame:
    """Each area's infection and death rates once today's shortage has raised them, and its threshold then."""
    catchments, groups, people = Catchments.of(day.inputs), outlook.groups, fragility.people
    infection, death = fragility.rates(shortage)

    def rise(raised: Floats, base: Floats) -> Floats:
        by_site = (raised[0, :, 0] - base[0]) * catchments.share
        return np.bincount(catchments.area.clip(0), by_site, len(groups.areas)).astype(float)

    left = replace(
        groups,
        infection_rate=groups.infection_rate + rise(infection, people.infection_rate),
        death_rate=groups.death_rate + rise(death, people.death_rate),
    )
    values = {
        "infection_rate_with_plan": (groups.shares * left.infection_rate).sum(axis=0),
        "death_rate_with_plan": (groups.shares * left.death_rate).sum(axis=0),
        "threshold_with_plan": left.threshold(),
    }
    rows = pd.DataFrame({"area": groups.areas, "model": "seir_groups", **values})
    return rows.melt(["area", "model"], var_name="parameter")


def caps_that_gave_way(fragility: Fragility, shortage: Floats) -> Iterator[Check]:
    names = "max_infection_rate", "max_death_rate"
    for name, rates, least in zip(names, fragility.rates(shortage), fragility.least_caps(), strict=True):
        cap = getattr(fragility.settings, name)
        if cap is not None and (over := (rates > cap + 1e-6).any(axis=0)).any():
            message = (
                f"fragility.{name} = {cap:g} does not hold: a rate reaches {rates.max():.4g}. "
                f"Today's stock allows no cap under {least:.4g} (He and Liu's theorem 2)."
            )
            yield Check("balances", "cap_gave_way", "warning", int(over.sum()), message)
