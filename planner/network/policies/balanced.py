"""The default policy. It shares scarcity evenly, holds cover, and sends only vehicles that are worth it.

Every price is a multiple of an item's worth: its urgency coefficient ÷ its total demand. So items compete
by unmet share, whatever their unit.
"""

import numpy as np

from planner.demand.needs import LEVELS
from planner.network.policies.cover import store_cover, use_ahead
from planner.network.policies.policy import Policy, Situation
from planner.network.policies.pricing import Pricing, Steps, Thrift, merged, middles
from planner.network.policies.scarcity import Scarcity
from planner.network.policies.thrift import delivery_days, thrift
from planner.network.problem.chain import SupplyChain
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Network
from planner.records import Floats

STEEPNESS = 0.5
"""A site's first unit is worth this much more than the one that brings it to the common share."""
HASTE_IF_SCARCE, HASTE = 0.02, 0.06
"""A need t waves ahead is worth 1 ÷ (1 + haste × t). Less haste lets scarce goods go in fuller loads."""
STORE_COVER = 0.2
"""The worth of a store's cover beside serving a patient a day sooner. A site's own is worth 0.3 to 0.9."""
FAIRNESS = 0.03
"""The weight of a site's fill rate over the horizon beside that of each day."""

_FINE = np.array([*np.linspace(0, 1.5, 16), 2, 3, 1e9])
_COARSE = np.array([0, 0.5, 0.85, 1.15, 1.5, *[1e9] * 14])
_FAR = np.array([0, 0.7, 1.3, *[1e9] * 16])
"""The edges of a day's steps, in common shares. Only the first waves are carried out, and need fine ones."""
_NEAR = 3
"""So many waves after the firm ones bear on today's loads."""
_RESERVE = np.array([0.2, 0.12, 0.06])
"""The worth of a unit in reserve for the median, the 0.7 and the 0.9 quantile of later demand."""
_HORIZON = np.r_[0, 0.7 ** np.arange(6, -1, -1)]
_ABOVE_MEDIAN = [LEVELS.index(level) for level in (0.5, 0.7, 0.9, 0.975)]
_CHANCES = np.array([0.4, 0.2, 0.06])
"""That demand reaches the middle of each step between those quantiles."""


def _price(situation: Situation) -> Pricing:
    network, quantiles = situation.network, situation.quantiles
    if not network.demand.size:  # A workspace that only forecasts.
        return Pricing(Steps.flat(network.demand, 1.0))
    chain, legs = SupplyChain.of(network), LegTable(network.legs, network.items)
    scarcity = Scarcity.of(network, chain)
    worth = _worth(network, quantiles)
    haste = np.where(scarcity.spare_days < 0, HASTE_IF_SCARCE, HASTE)[:, None]
    today, tomorrow = (worth[:, None] / (1 + haste * (scarcity.wave.clip(-5) + n)) for n in (0, 1))
    wanted = np.maximum(use_ahead(network, network.sites.cover_days), network.sites.safety_stock[..., None])
    trade = thrift(network, legs, chain, scarcity, worth, wanted, quantiles[LEVELS.index(0.7)])

    shortage = _shortage(network, scarcity, today)
    cover = _cover(network, scarcity, quantiles, wanted, today, today - tomorrow)
    least_cover = 0.3 * (today - tomorrow)
    in_stores = Steps.flat(
        store_cover(network, chain), STORE_COVER * (today - tomorrow).min(axis=0, initial=np.inf)
    )
    return Pricing(
        # A site that is dear to reach is owed the same share, so its need is worth its carriage too.
        Steps(shortage.widths, shortage.prices + trade.landed[..., None]),
        cover + in_stores + _filling(network, legs, scarcity, trade, wanted, most=least_cover),
        _fairness(network, worth),
        reserve=_reserve(network, quantiles, worth),
        after_horizon=today[..., -1].min(axis=0, initial=np.inf) / 4,
        thrift=trade,
    )


def _worth(network: Network, quantiles: Floats) -> Floats:
    """[item]. One that is not expected to be used counts by what might be, and by its safety stock."""
    expected = network.demand.sum(axis=(0, 2))
    possible = quantiles[-1].sum(axis=(0, 2)) + network.sites.safety_stock.sum(axis=0)
    total: Floats = np.select([expected > 0, possible > 0], [expected, possible], 1)
    return network.items.coefficient / total


def _filling(
    network: Network, legs: LegTable, scarcity: Scarcity, trade: Thrift, cover: Floats, most: Floats
) -> Steps:
    """What is left at the end saves a later trip. It is worth filling a vehicle for, but not sending one."""
    trip = np.full(len(cover), np.inf)
    np.minimum.at(trip, legs.destination[legs.is_driven], trade.trip(legs)[legs.is_driven])
    left = (use_ahead(network, network.sites.cover_days + delivery_days(network, scarcity)) - cover).clip(0)
    left[..., :-1] = 0
    items = (left > 0).sum(axis=1, keepdims=True).clip(1)
    saving = np.minimum(0.9 * np.where(trip < np.inf, trip, 0)[:, None, None] / items / left.clip(1e-9), most)
    return Steps.flat(left * (saving > 0), saving * (left > 0))


def _fairness(network: Network, worth: Floats) -> Steps:
    edges = _HORIZON[:, None, None, None]
    widths = np.diff(edges, axis=0) * network.demand.sum(axis=2, keepdims=True)
    return Steps(widths, np.broadcast_to(FAIRNESS * worth[:, None] * (1 - middles(edges)), widths.shape))


def _reserve(network: Network, quantiles: Floats, worth: Floats) -> Steps:
    """What the whole network should have left at the end, where the offers could not keep up afterwards.

    An offer that is passed over is gone. Ample offers ask for no reserve, since later plans can take them.
    """
    levels, days = np.maximum(quantiles[_ABOVE_MEDIAN[:3]], network.demand).sum(axis=1), network.days
    start, end = levels[..., :3].mean(axis=-1), levels[..., -3:].mean(axis=-1)
    growth, goes_on = (end - start).clip(0), network.demand_after.any(axis=(0, 2))
    used = (levels - levels[0]).sum(axis=-1) + (end + growth / 2) * days
    wanted = (
        np.where(network.items.durable, end + 2 * growth, used) - network.offer[..., -1].sum(axis=0) * days
    )
    widths = np.diff(wanted.clip(0) * goes_on * network.offer.any(axis=(0, 2)), axis=0, prepend=0)
    return Steps(widths[:, None, :, None], (_RESERVE[:, None] * worth)[:, None, :, None])


def _shortage(network: Network, scarcity: Scarcity, price: Floats) -> Steps:
    """The unit that brings a site to the common share is worth `price`; earlier ones more, later less.

    Centred so, evenness never pays for keeping goods back from today's patients.
    """
    demand, after_firm = network.demand, scarcity.wave - network.rules.firm_days
    grids = [grid[:, None, None, None] for grid in (_FINE, _COARSE, _FAR)]
    shares = (np.select([after_firm < 0, after_firm < _NEAR], grids[:2], grids[2]) * scarcity.share).clip(
        max=1
    )
    beyond = middles(shares) / scarcity.share - 1
    factor = np.where(beyond < 0, 1 - STEEPNESS * beyond, 1 / (1 + STEEPNESS * beyond.clip(0)))
    edges = shares * demand
    # Until a delivery can come, a site serves from hand, and cannot be asked to save its stock for later.
    from_hand = np.where(scarcity.wave < 0, scarcity.own_served, 0)
    widths = np.diff(np.maximum(edges, from_hand), axis=0)
    return Steps.flat(from_hand, price * (1 + STEEPNESS)) + Steps(widths, price * factor)


def _cover(
    network: Network, scarcity: Scarcity, quantiles: Floats, wanted: Floats, price: Floats, delay: Floats
) -> Steps:
    """Three steps of cover, then three for demand above the median.

    A day of cover is worth less than `delay`, the price of serving a patient a day later. So it gives way.
    """
    durable = network.items.durable[:, None]
    first = np.maximum(wanted / 3, network.sites.safety_stock[..., None])
    edges = np.stack([0 * wanted, first, (first + wanted) / 2, wanted])
    held = np.array([0.9, 0.6, 0.3])[:, None, None, None] * delay

    # Only the error until the next delivery counts: later plans will know more.
    above = np.diff(np.maximum(quantiles[_ABOVE_MEDIAN], network.demand), axis=0)
    exposed = (above * (scarcity.wave <= 1)).cumsum(axis=-1)
    risked = _CHANCES[:, None, None, None] * np.where(durable, price * scarcity.share, 0.7 * delay)
    # No cover can be held while patients go short, so its steps would only slow the solver.
    possible = (scarcity.share == 1) | (scarcity.wave < network.rules.firm_days)
    kept = possible | (network.sites.safety_stock[..., None] > 0)
    steps = Steps(np.diff(edges, axis=0) * kept, held)
    steps += Steps(np.where(durable, above, exposed) * possible, risked)
    near, rough = scarcity.wave < network.rules.firm_days + _NEAR, merged(steps, 2)
    return Steps(steps.widths * near, steps.prices) + Steps(rough.widths * ~near, rough.prices)


BALANCED = Policy(
    "balanced",
    _price,
    plans_for="median",
    cover_days=3,
    holds_back=(
        "not_worth_a_trip",
        "too little would be gained to justify a vehicle. Lower plan.trip_worth_days to send one",
    ),
)
