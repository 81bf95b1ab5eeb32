"""The overview's prices. A region's steps are those of all its sites, merged into a few."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from planner.network.policies.pricing import Pricing, Steps, Thrift, merged
from planner.network.problem.network import Days, Flags, Network
from planner.records import Floats, Indices

_SHORTAGE_STEPS, _COVER_STEPS, _FAIRNESS_STEPS = 6, 3, 8


def pooled_pricing(
    network: Network, pricing: Pricing, groups: Sequence[Indices], is_hub: Flags, lag: Days
) -> Pricing:
    """`groups` holds the sites of each place in the overview. `lag` is the supply chain's."""
    return Pricing(
        _pooled(pricing.shortage, groups, _SHORTAGE_STEPS, _since_turn(network, pricing, lag[:, None])),
        _pooled(pricing.cover, groups, _COVER_STEPS),
        _pooled(pricing.fairness, groups, _FAIRNESS_STEPS),
        _pooled(pricing.requests, groups, _SHORTAGE_STEPS),
        pricing.reserve,
        pricing.after_horizon,
        None if pricing.lateness is None else _means(pricing.lateness, groups),
        thrift=pricing.thrift and _merged_thrift(pricing.thrift, network, groups, is_hub),
    )


def _merged_thrift(thrift: Thrift, network: Network, groups: Sequence[Indices], is_hub: Flags) -> Thrift:
    """A region is not charged by the delivery, but by the unit, at what its sites' deliveries come to."""
    need = network.demand.sum(axis=2) + 1e-12
    landed = thrift.landed * (1 - thrift.discount.max(axis=1, keepdims=True))
    mean = thrift.by_site(lambda figure: _means(figure, groups))
    return replace(
        mean,
        load=np.where(is_hub[..., None], mean.load, inf),
        landed=np.stack([np.average(landed[members], axis=0, weights=need[members]) for members in groups]),
        out_of_turn=mean.out_of_turn * is_hub,
    )


def _means(by_site: Floats, groups: Sequence[Indices]) -> Floats:
    return np.stack([by_site[members].mean(axis=0) for members in groups])


def _since_turn(network: Network, pricing: Pricing, lag: Days) -> Indices:
    """[site, item, day]: how many days before it a site that takes turns must be sent that day's need.

    A region then gets more on the days when its large sites have their turn.
    """
    since = np.zeros(network.demand.shape, int)
    if pricing.thrift:
        days = np.arange(network.days)
        in_turn = np.take_along_axis(pricing.thrift.out_of_turn, (days - lag).clip(0), axis=1) == 0
        last = np.maximum.accumulate(np.where(in_turn & (days >= lag), days, -1), axis=1)
        since[:, ~network.items.durable] = np.where(last < 0, 0, days - last)[:, None]
    return since


def _pooled(steps: Steps, groups: Sequence[Indices], count: int, early: Indices | None = None) -> Steps:
    if not len(steps.widths):
        return steps
    shape, parts = (-1, 1, *steps.widths.shape[2:]), []
    for members in groups:
        own = steps.only(members, axis=1)
        own = own if early is None else _brought_forward(own, early[members])
        parts.append(merged(Steps(own.widths.reshape(shape), own.prices.reshape(shape)), count))
    return Steps(
        *(np.concatenate([getattr(part, name) for part in parts], axis=1) for name in ("widths", "prices"))
    )


def _brought_forward(steps: Steps, days: Indices) -> Steps:
    moved = Steps(steps.widths * (days == 0), steps.prices)
    for early in range(1, days.max(initial=0) + 1):
        moved += Steps(
            *(np.roll(part, -early, axis=3) for part in (steps.widths * (days == early), steps.prices))
        )
    return moved
