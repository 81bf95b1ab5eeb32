"""What a site may send, and what it must."""

from collections import defaultdict
from math import inf

import numpy as np

from planner.network.model.program import Expression, Variable, Whole, total
from planner.network.model.variables import GATES, Flow, Gate, Model
from planner.network.problem.network import Lot


def handling(model: Model) -> None:
    """sent ≤ opening + bought: an arrival can be used that day, and go on the next."""
    for (site, lot, day), flows in model.leaving.items():
        if (site, lot, day) in model.arriving or (site, lot, day) in model.given:
            over = total(flow.variable for flow in flows) - _in_hand(model, site, lot, day)
            model.program.at_most(model.lot_key("handling", site, lot, day), over, 0.0)


def own_need_first(model: Model) -> None:
    """On the first day a site sends only what exceeds its own demand that day."""
    network = model.network
    for site, item in np.argwhere(network.demand[..., 0] > 0).tolist():
        flows = _leaving(model, site, item, 0)
        need = network.demand[site, item, 0]
        if (site, item, 0) in model.receiving or any(flow.order for flow in flows):
            _send_only_above(model, "own_need", (site, item, 0), _after_sending(model, site, item, 0), need)
        else:
            surplus = max(0.0, network.opening[site, item] + network.on_order[site, item, 0] - need)
            sent = total(flow.variable for flow in flows)
            model.program.at_most(model.key("own_need", site, item, 0), sent, surplus)


def safety_stock(model: Model) -> None:
    """A site that sends ends the day's movements with at least its `safety_stock`.

    Its own patients and approved orders may draw on that stock.
    """
    network = model.network
    drawn_on = {(order.leg.origin, order.lot.item) for order in network.orders}
    drawn_on |= {(site, item) for site, item, _ in model.unmet}
    for site, item in np.argwhere(network.sites.safety_stock > 0).tolist():
        level = network.sites.safety_stock[site, item]
        only_sending_lowers_it = (
            network.opening[site, item] >= level
            and len(model.lots[item]) == 1
            and (site, item) not in drawn_on
        )
        for day in range(network.days):
            left = _after_sending(model, site, item, day)
            for lot in model.lots[item]:
                if lot.last_day >= day:
                    left += total(model.arriving.get((site, lot, day), ())) + model.given.get(
                        (site, lot, day), 0
                    )
            if only_sending_lowers_it:
                model.program.at_most(model.key("safety_stock", site, item, day), -left, -level)
            else:
                _send_only_above(model, "safety_stock", (site, item, day), left, level)


def in_use(model: Model) -> None:
    """A durable item that served yesterday and is needed today cannot be sent."""
    network = model.network
    still_needed = (
        np.minimum(network.demand[..., :-1], network.demand[..., 1:]) * network.items.durable[:, None]
    )
    for site, item, before in np.argwhere(still_needed > 0).tolist():
        cell = site, item, before + 1
        if _leaving(model, *cell):
            _send_only_above(
                model, "in_use", cell, _after_sending(model, *cell), still_needed[site, item, before]
            )


def mutual_aid(model: Model) -> None:
    """All that a site gives to its neighbours ≤ what the policy says that it can spare."""
    network, thrift = model.network, model.pricing.thrift
    if thrift is None:
        return
    given: dict[tuple[int, int], list[Variable]] = defaultdict(list)
    for leg, flows in model.flows.items():
        for flow in flows:
            if not (flow.order or model.chain.is_usual(leg)):
                given[leg.origin, flow.lot.item].append(flow.variable)
    for (site, item), sent in given.items():
        key = "mutual_aid", network.sites.names[site], network.items.names[item]
        model.program.at_most(key, total(sent), thrift.spare[site, item])


def throughput(model: Model) -> None:
    """A site sends at most `units_per_day`."""
    network = model.network
    for site, day in np.argwhere(network.capacities.units < inf).tolist():
        sent = total(
            flow.variable for item in range(len(model.lots)) for flow in _leaving(model, site, item, day)
        )
        key = "throughput", network.sites.names[site], network.dates[day]
        model.program.at_most(key, sent, network.capacities.units[site, day])


def orders(model: Model) -> None:
    """An approved order leaves as it stands. What cannot leave is `unsent`, the first thing minimised."""
    lots: dict[int, list[Variable]] = defaultdict(list)
    for flows in model.flows.values():
        for flow in flows:
            if flow.order:
                lots[id(flow.order)].append(flow.variable)
    for order, unsent in model.unsent:
        key = "order", order.name, model.network.items.names[order.lot.item]
        model.program.exactly(key, total([unsent, *lots[id(order)]]), order.quantity)


def decided(model: Model) -> None:
    """Beside a line that a person cut, a leg carries no more than was proposed for it."""
    for leg, flows in model.flows.items():
        for item, most in leg.at_most.items():
            sent = total(flow.variable for flow in flows if flow.lot.item == item and not flow.order)
            model.program.at_most(model.leg_key("decided", leg, model.network.items.names[item]), sent, most)


def _send_only_above(
    model: Model, family: str, cell: tuple[int, int, int], left: Expression, level: float
) -> None:
    """Either the plan sends nothing from this cell, or `left` is at least `level`."""
    _, item, day = cell
    sent = total(flow.variable for flow in _leaving(model, *cell) if not flow.order)
    if len(sent):
        turn = day, GATES
        sends = model.program.variable(model.key(f"above_{family}", *cell), 1.0, whole=Whole(1.0, turn))
        most = model.network.in_existence[item]
        model.program.at_most(model.key(f"{family}_gate", *cell), sent - most * sends, 0.0)
        model.program.at_most(model.key(family, *cell), level * sends - left, 0.0)
        model.gates.append(Gate(sends, sent, left, level, day))


def _leaving(model: Model, site: int, item: int, day: int) -> list[Flow]:
    return [flow for lot in model.lots[item] for flow in model.leaving.get((site, lot, day), ())]


def _in_hand(model: Model, site: int, lot: Lot, day: int) -> Expression:
    """Opening stock and the day's purchases."""
    held = total() + (model.stock[site, lot, day - 1] if day else model.network.stock.get((site, lot), 0.0))
    return held + model.received((site, lot.item, day)) if lot == Lot(lot.item) else held


def _after_sending(model: Model, site: int, item: int, day: int) -> Expression:
    left = total(minus=(flow.variable for flow in _leaving(model, site, item, day)))
    for lot in model.lots[item]:
        if lot.last_day >= day:
            left += _in_hand(model, site, lot, day)
    return left
