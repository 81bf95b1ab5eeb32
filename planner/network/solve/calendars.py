"""Which days a large model merges into periods."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from planner.network.model.program import ABSENT
from planner.network.model.variables import Model
from planner.network.problem.network import Flags
from planner.network.solve.reduction import Calendar
from planner.records import Floats, Indices

_LENGTHS = (1, 3, 9)
"""Of the first periods after the firm days. Each further one is a week."""
_LUMPS = 1
"""So many of a store's large arrivals are days apart, lest their goods seem to leave before they come."""


def coarser_with_distance(model: Model) -> Calendar:
    """For choosing today's loads, on which far days bear only in sum.

    A far site's periods start as much later as its deliveries arrive. Within a period a day's delay seems to
    cost nothing, so the days on which it would are kept apart. Otherwise an order could be put off for ever.
    """
    network, legs = model.network, model.legs
    lag = model.goods.chain.lag * network.sites.has_patients
    ahead, firsts = np.arange(network.days) - lag[:, None] - network.rules.firm_days, np.cumsum(_LENGTHS)
    starts = (ahead <= 0) | np.isin(ahead, firsts) | ((ahead > firsts[-1]) & ((ahead - firsts[-1]) % 7 == 0))

    is_rare = model.goods.usual & (np.bincount(legs.lane)[legs.lane] < network.days)
    is_rare[model.order_legs] = True
    lumps = large_arrivals(model)
    apart = _reached_from_today(model) | (lumps & (lumps.cumsum(axis=1) <= _LUMPS))
    _mark(apart, legs.origin[is_rare], legs.day[is_rare])
    _mark(apart, legs.destination[is_rare], legs.arrives[is_rare])
    return _calendar(model, starts | _alone(apart))


def between_events(model: Model, upper: Floats) -> Calendar:
    """For the later days, once their legs are known. It merges only days on which a site just serves."""
    goods = model.goods
    busy = (goods.in_hand + goods.due).any(axis=1) | (model.stock != model.closing).any(axis=1)
    busy[:, : model.network.rules.firm_days] = True
    site, _, day = offered = np.nonzero(model.bought != ABSENT)
    flows = model.flows.where(upper[model.flows.column] > 0)
    events = (
        (site, day),
        (site, model.comes[offered]),
        (flows.origin, flows.day),
        (flows.destination, flows.arrives),
    )
    for event in events:
        _mark(busy, *event)
    return _calendar(model, _alone(busy))


def large_arrivals(model: Model) -> Flags:
    """[site, day]: when a site that supplies others gets far more than it does on average."""
    goods = model.goods
    due = (goods.due / model.network.items.typical[goods.item, None]).sum(axis=1)
    supplies = np.isin(np.arange(len(due)), model.legs.origin[goods.usual])
    return np.asarray((due > 2 * due.mean(axis=1, keepdims=True)) & supplies[:, None])


def _reached_from_today(model: Model) -> Flags:
    """[site, day]: when what is bought or sent on the firm days could arrive, or go on, without waiting."""
    legs, firm_days = model.legs, model.network.rules.firm_days
    arrives, leaves = np.zeros((2, len(model.network.sites.names), model.network.days), bool)
    leaves[:, :firm_days] = True
    offered = np.nonzero(model.bought[..., :firm_days] != ABSENT)
    _mark(leaves, offered[0], model.comes[offered])
    supplies = np.isin(np.arange(len(leaves)), legs.origin[model.goods.usual])
    # Between stores that supply one another, goods could go round for ever.
    _, ring = connected_components(model.goods.chain.serves, connection="strong")
    onward = model.goods.usual & ((ring[legs.origin] != ring[legs.destination]) | (legs.day < firm_days))
    for day in range(model.network.days):
        going = onward & (legs.day == day) & leaves[legs.origin, day]
        _mark(arrives, legs.destination[going], legs.arrives[going])
        leaves[:, day + 1 : day + 2] |= (arrives[:, day] & supplies)[:, None]
    return np.asarray(arrives | leaves)


def _mark(flags: Flags, site: Indices, day: Indices) -> None:
    within = day < flags.shape[1]
    flags[site[within], day[within]] = True


def _alone(chosen: Flags) -> Flags:
    """The starts that make each chosen day a period of its own."""
    return chosen | np.roll(chosen, 1, axis=1)


def _calendar(model: Model, starts: Flags) -> Calendar:
    return Calendar(starts, model.stock[model.stock != ABSENT])
