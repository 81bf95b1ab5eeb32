"""The policies of the source papers. Each gives a unit short one price, however short the site is."""

from functools import partial

from planner.network.policies.policy import Policy, Situation
from planner.network.policies.pricing import Pricing, Steps


def _by_unit(situation: Situation) -> Pricing:
    return Pricing(Steps.flat(situation.network.demand, 1.0))


def _by_urgency(situation: Situation) -> Pricing:
    network = situation.network
    return Pricing(Steps.flat(network.demand, network.items.coefficient[:, None]))


def _by_fragility(situation: Situation, psychological: bool) -> Pricing:
    assert situation.fragility, "the allocate stage refuses these policies without an epidemic"
    return situation.fragility.pricing(psychological)


LEAST_COST = Policy("least_cost", _by_unit, counts_units=True)
URGENCY = Policy("urgency", _by_urgency)
FRAGILITY = Policy(
    "fragility", partial(_by_fragility, psychological=False), needs_epidemic=True, prices_every_item=False
)
PSYCHOLOGICAL = Policy(
    "psychological", partial(_by_fragility, psychological=True), needs_epidemic=True, prices_every_item=False
)
