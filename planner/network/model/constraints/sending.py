"""What a site may send, and what it must."""

from math import inf

import numpy as np

from planner.network.model.program import ABSENT
from planner.network.model.variables import GATES, Flows, Gates, Model
from planner.network.problem.network import Flags
from planner.records import Floats, Indices


def handling(model: Model) -> None:
    """sent ≤ opening + bought: an arrival can be used that day, and go on the next."""
    program, goods, flows, arriving = model.program, model.goods, model.flows, model.arriving
    sends, receives = np.zeros(model.stock.shape, bool), goods.due > 0
    sends[flows.origin, flows.lot, flows.day] = True
    receives[arriving.destination, arriving.lot, arriving.arrives] = True
    rows = program.at_most("handling", model.by_shelf, goods.in_hand, where=sends & receives)
    program.add(rows[flows.origin, flows.lot, flows.day], flows.column)
    program.add(rows[..., 1:], model.stock[..., :-1], -1)
    model.add_received(rows[:, goods.keeping], -1)


def own_need_first(model: Model) -> None:
    """On the first day a site sends only what exceeds its own demand that day."""
    network, flows = model.network, model.flows
    need = network.demand * (np.arange(network.days) == 0)
    buys_or_owes = (model.bought != ABSENT) & (model.comes == 0)
    buys_or_owes |= _sends(model, flows.where(flows.order != ABSENT))
    _send_only_above(model, "own_need", need * buys_or_owes)
    surplus = (network.opening[..., None] + network.on_order - need).clip(0)
    is_plain = (need > 0) & ~buys_or_owes & _sends(model, flows)
    _add_sent(model, model.program.at_most("own_need", model.by_cell, surplus, where=is_plain), flows)


def safety_stock(model: Model) -> None:
    """A site that sends ends the day's movements with at least its `safety_stock`.

    Its own patients and approved orders may draw on that stock.
    """
    network, goods, level = model.network, model.goods, model.network.sites.safety_stock
    drawn_on = model.unmet.wanted.sum(axis=2) > 0
    for order in network.orders:
        drawn_on[order.leg.origin, order.lot.item] = True
    only_sending_lowers_it = (network.opening >= level) & (np.bincount(goods.item) == 1) & ~drawn_on
    _keep(model, "safety_stock", (level * only_sending_lowers_it)[..., None], None, with_arrivals=True)
    _send_only_above(model, "safety_stock", (level * ~only_sending_lowers_it)[..., None], with_arrivals=True)


def in_use(model: Model) -> None:
    """A durable item that served yesterday and is needed today cannot be sent."""
    demand = model.network.demand * model.network.items.durable[:, None]
    still_needed = np.zeros_like(demand)
    still_needed[..., 1:] = np.minimum(demand[..., :-1], demand[..., 1:])
    _send_only_above(model, "in_use", still_needed)


def mutual_aid(model: Model) -> None:
    """All that a site gives to its neighbours ≤ what the policy says that it can spare."""
    if thrift := model.pricing.thrift:
        aid = model.chosen.where(~model.goods.usual[model.chosen.leg])
        gives = _sends(model, aid).any(axis=2)
        rows = model.program.at_most("mutual_aid", (model.by_site, model.by_item), thrift.spare, where=gives)
        model.program.add(rows[aid.origin, aid.item], aid.column)


def throughput(model: Model) -> None:
    """A site sends at most `units_per_day`."""
    rows = model.program.at_most("throughput", (model.by_site, model.by_day), model.network.capacities.units)
    model.program.add(rows[model.flows.origin, model.flows.day], model.flows.column)


def orders(model: Model) -> None:
    """An approved order leaves as it stands. What cannot leave is `unsent`, the first thing minimised."""
    rows = model.program.exactly("order", [model.by_order], [order.quantity for order in model.goods.orders])
    ordered = model.flows.where(model.flows.order != ABSENT)
    model.program.add(rows[ordered.order], ordered.column)
    model.program.add(rows, model.unsent)


def decided(model: Model) -> None:
    """Beside a line that a person cut, a leg carries no more than was proposed for it."""
    most = np.full(model.legs.carries.shape, inf)
    for number, leg in enumerate(model.legs.each):
        for item, quantity in leg.at_most.items():
            most[number, item] = quantity
    rows = model.program.at_most("decided", (model.by_leg, model.by_item), most)
    model.program.add(rows[model.chosen.leg, model.chosen.item], model.chosen.column)


def _send_only_above(model: Model, family: str, level: Floats, with_arrivals: bool = False) -> None:
    """Either the plan sends nothing of a site's item on a day, or at least `level` is left."""
    program, level = model.program, level * _sends(model, model.chosen)
    gated = level > 0
    if not gated.any():
        return
    sends = program.variables(f"above_{family}", model.by_cell, gated, 1, step=1, turn=GATES)
    sent = program.at_most(f"{family}_gate", model.by_cell, 0, where=gated)
    _add_sent(model, sent, model.chosen)
    program.add(sent, sends, -model.network.in_existence[:, None])
    left = _keep(model, family, level, sends, with_arrivals)
    model.gates.append(Gates(sends[gated], sent[gated], left[gated], level[gated]))


def _keep(model: Model, family: str, level: Floats, if_open: Indices | None, with_arrivals: bool) -> Indices:
    """opening + bought − sent ≥ `level`, always or only where a gate is open."""
    program, goods, arriving = model.program, model.goods, model.arriving
    certain = goods.by_item(goods.in_hand + goods.due * with_arrivals)
    rows = program.at_most(family, model.by_cell, certain - level * (if_open is None), where=level > 0)
    if if_open is not None:
        program.add(rows, if_open, level)
    _add_sent(model, rows, model.flows)
    program.add(rows[:, goods.item, 1:], model.closing[..., :-1], -1)
    model.add_received(rows, -1)
    if with_arrivals:
        program.add(rows[arriving.destination, arriving.item, arriving.arrives], arriving.column, -1)
    return rows


def _sends(model: Model, flows: Flows) -> Flags:
    """[site, item, day]: where any of these flows leaves."""
    sends = np.zeros(model.network.demand.shape, bool)
    sends[flows.origin, flows.item, flows.day] = True
    return sends


def _add_sent(model: Model, rows: Indices, flows: Flows) -> None:
    model.program.add(rows[flows.origin, flows.item, flows.day], flows.column)
