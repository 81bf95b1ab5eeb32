"""What the plan minimises, most important first."""

import numpy as np

from planner.network.model.constraints.transport import transport_cost
from planner.network.model.program import ABSENT, Goal, Terms
from planner.network.model.variables import Model
from planner.network.policies.pricing import Thrift
from planner.records import Floats

SHORTAGE, COST, MOVEMENT = "shortage", "cost", "movement"


def goals(model: Model) -> list[Goal]:
    """Some add variables of their own, and some may have no terms."""
    network, typical = model.network, model.network.items.typical
    ordered = [order.lot.item for order in model.goods.orders]
    ranked = [
        Goal("orders not sent", [(model.unsent, 1 / typical[ordered])]),
        Goal("rates over their caps", _over_caps(model)),
    ]
    shortage, cover = _shortage(model), [(model.uncovered.column, model.uncovered.price), *model.priced]
    waiting = Goal("waiting", _waiting(model), tie_break=True)
    if thrift := model.pricing.thrift:
        ranked.append(
            Goal(SHORTAGE, shortage + cover + _outlay(model, thrift) + _change(model, thrift.change))
        )
    elif len(model.pricing.requests.widths):
        ranked += [Goal(SHORTAGE, shortage + cover), waiting]
    else:
        ranked += [Goal(SHORTAGE, shortage), waiting, Goal("cover", cover)]
    if network.policy.nearest_first:
        flows = model.flows
        distance = flows.column, model.legs.hours[flows.leg] / typical[flows.item]
        ranked.append(Goal("distance", [distance], tie_break=True))
    change = [] if thrift else _change(model, _average_trip(model))
    return [
        *ranked,
        Goal(f"{COST} and change" if change else COST, _cost(model) + change),
        Goal(MOVEMENT, _movement(model), tie_break=True),
    ]


def _shortage(model: Model) -> Terms:
    program, pricing, unmet = model.program, model.pricing, model.unmet
    unfilled = model.lacking("unfilled", pricing.fairness)
    rows = program.at_most("fill_rate", (model.by_site, model.by_item), 0, where=unfilled.wanted.any(axis=2))
    program.add(rows[unmet.site, unmet.item], unmet.column)
    program.add(rows[unfilled.site, unfilled.item], unfilled.column, -1)
    terms: Terms = [(unmet.column, unmet.price), (unfilled.column, unfilled.price)]
    if pricing.lateness is not None:
        flows, late = (
            model.flows,
            np.array([model.network.rules.hours_late(hours) for hours in model.legs.hours]),
        )
        terms.append((flows.column, pricing.lateness[flows.destination, flows.day] * late[flows.leg]))
    return terms


def _waiting(model: Model) -> Terms:
    """Among equal shortages, the later. It also serves items that the policy leaves unpriced."""
    network, unmet = model.network, model.unmet
    if network.days == 1 and unmet.price.all():
        return []
    return [(unmet.column, (network.days - unmet.day) / network.items.typical[unmet.item])]


def _outlay(model: Model, thrift: Thrift) -> Terms:
    """Trips, money and waste, in the units of priced shortage."""
    legs, flows, goods = model.legs, model.flows, model.goods
    carried = legs.unit_cost * thrift.unit_rate + thrift.room(legs) * (model.calls != ABSENT)[:, None]
    expires = np.arange(model.network.days) == goods.last_day[:, None]
    return [
        (model.calls, thrift.call(legs, goods.usual)),
        (flows.column, carried[flows.leg, flows.item]),
        (model.bought, thrift.purchase),
        (model.stock, np.where(expires, thrift.waste[goods.item, None], thrift.holding[:, goods.item, None])),
    ]


def _over_caps(model: Model) -> Terms:
    program, unmet, axes = model.program, model.unmet, (model.by_site, model.by_day)
    excesses: Terms = []
    for cap in model.pricing.caps:
        applies = cap.rise.any(axis=1)
        excess = program.variables(f"over_{cap.name}", axes, applies)
        rows = program.at_most(cap.name, axes, cap.room[:, None], where=applies)
        program.add(rows[unmet.site, unmet.day], unmet.column, cap.rise[unmet.cells])
        program.add(rows, excess, -1)
        excesses.append((excess, 1.0))
    return excesses


def _cost(model: Model) -> Terms:
    holding_cost = model.network.sites.holding_cost[:, model.goods.item, None]
    return [(model.bought, model.network.price), *transport_cost(model), (model.closing, holding_cost)]


def _change(model: Model, unit_price: Floats) -> Terms:
    """Σ price × |sent − what the earlier plan meant to send|, over the days that both plans cover."""
    network, program, legs = model.network, model.program, model.legs
    if not (network.earlier and network.rules.stability):
        return []
    number, meant = {leg: number for number, leg in enumerate(legs.each)}, np.zeros(legs.carries.shape)
    for (leg, item), quantity in network.earlier.items():
        if leg in number:
            meant[number[leg], item] = quantity
    compared = legs.carries & (legs.day < network.earlier_days)[:, None]
    flows, axes = (
        model.flows.where(compared[model.flows.leg, model.flows.item]),
        (model.by_leg, model.by_item),
    )
    price, was_meant = network.rules.stability * unit_price, compared & (meant > 0)

    more, less = (
        program.variables(way, axes, was_meant, unit=network.items.typical) for way in ("more", "less")
    )
    rows = program.exactly("change", axes, meant, where=was_meant)
    program.add(rows[flows.leg, flows.item], flows.column)
    program.add(rows, less)
    program.add(rows, more, -1)
    return [
        (more, price),
        (less, price),
        (flows.column, price[flows.item] * ~was_meant[flows.leg, flows.item]),
    ]


def _average_trip(model: Model) -> Floats:
    """[item]: the mean cost of moving one unit along one of today's legs, in full vehicles."""
    legs = model.legs
    costs = (legs.unit_cost + legs.trip_cost[:, None] * legs.vehicle_share)[legs.day == 0]
    mean = costs.sum(axis=0) / max(1, len(costs))
    return np.where(mean > 0, mean, 1 / model.network.items.typical)


def _movement(model: Model) -> Terms:
    """Goods moved and bought, which keeps free lanes and free offers from being used for nothing."""
    typical, flows = model.network.items.typical, model.flows
    return [
        (flows.column, 1 / typical[flows.item]),
        (model.bought, 1 / typical[:, None]),
        (model.vehicles, 1.0),
    ]
