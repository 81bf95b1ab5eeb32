"""The policies of the source papers. Each gives a unit short one price, however short the site is."""

from dataclasses import replace
from functools import partial

import numpy as np

from planner.network.policies.cover import with_cover
from planner.network.policies.policy import Policy, Situation
from planner.network.policies.pricing import Pricing, Steps


def _by_unit(situation: Situation) -> Pricing:
    return with_cover(situation.network, Pricing(Steps.flat(situation.network.demand, 1.0)))


def _by_urgency(situation: Situation) -> Pricing:
    network = situation.network
    return with_cover(network, Pricing(Steps.flat(network.demand, network.items.coefficient[:, None])))


def _by_fragility(situation: Situation, psychological: bool) -> Pricing:
    assert situation.fragility, "the allocate stage refuses these policies without an epidemic"
    pricing = situation.fragility.pricing(psychological)
    # In a growing epidemic a later need would outbid today's, and every morning's plan would wait for it.
    prices = np.maximum.accumulate(pricing.shortage.prices[..., ::-1], axis=-1)[..., ::-1]
    return with_cover(situation.network, replace(pricing, shortage=Steps(pricing.shortage.widths, prices)))


LEAST_COST = Policy("least_cost", _by_unit, counts_units=True)
QUICKEST = Policy("quickest", _by_unit, shortest_longest_trip=True)
URGENCY = Policy("urgency", _by_urgency)
FRAGILITY = Policy("fragility", partial(_by_fragility, psychological=False), needs_epidemic=True)
PSYCHOLOGICAL = Policy("psychological", partial(_by_fragility, psychological=True), needs_epidemic=True)
