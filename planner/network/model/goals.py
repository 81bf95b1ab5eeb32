"""What the plan minimises, most important first."""

import numpy as np

from planner.network.model.constraints.stock import closing, purchase_cost
from planner.network.model.constraints.transport import transport_cost
from planner.network.model.program import Expression, Goal, Variable, total, weighted
from planner.network.model.variables import Model
from planner.network.policies.pricing import Thrift
from planner.network.problem.loading import vehicle_share
from planner.network.problem.network import Network
from planner.records import Floats

SHORTAGE, COST, MOVEMENT = "shortage", "cost", "movement"
_PATIENCE = 0.002
"""A trip is this much lighter for each day that it waits, so that none goes sooner than it need."""


def goals(model: Model) -> list[Goal]:
    """Those that apply to this model. Some add variables of their own."""
    policy, typical = model.network.policy, model.network.items.typical
    ranked = [
        Goal(
            "orders not sent",
            weighted((unsent, 1 / typical[order.lot.item]) for order, unsent in model.unsent),
        ),
        Goal("rates over their caps", _over_caps(model)),
    ]
    cover = weighted([*(step for steps in model.uncovered.values() for step in steps), *model.priced])
    if thrift := model.pricing.thrift:
        outlay = _outlay(model, thrift) + _change(model, thrift.change)
        ranked.append(Goal(SHORTAGE, _shortage(model) + cover + outlay))
    elif len(model.pricing.requests.widths):
        ranked += [Goal(SHORTAGE, _shortage(model) + cover), Goal("waiting", _waiting(model), tie_break=True)]
    else:
        ranked += [
            Goal(SHORTAGE, _shortage(model)),
            Goal("waiting", _waiting(model), tie_break=True),
            Goal("cover", cover),
        ]
    if policy.nearest_first:
        ranked.append(Goal("distance", _movement(model, by_hours=True), tie_break=True))
    change = total() if thrift else _change(model, _average_trip(model.network))
    ranked.append(Goal(f"{COST} and change" if len(change) else COST, _cost(model) + change))
    ranked.append(Goal(MOVEMENT, _movement(model, by_hours=False), tie_break=True))
    return [goal for goal in ranked if len(goal.expression)]


def _shortage(model: Model) -> Expression:
    network, pricing = model.network, model.pricing
    terms = [step for steps in model.unmet.values() for step in steps]
    for (site, item, _), steps in model.steps("unfilled", pricing.fairness).items():
        unmet = (
            variable for day in range(network.days) for variable, _ in model.unmet.get((site, item, day), ())
        )
        key = "fill_rate", network.sites.names[site], network.items.names[item]
        model.program.at_most(key, total(unmet, minus=(variable for variable, _ in steps)), 0.0)
        terms += steps
    if pricing.lateness is not None:
        for leg, flows in model.flows.items():
            price = pricing.lateness[leg.destination, leg.day] * network.rules.hours_late(leg.hours)
            terms += [(flow.variable, price) for flow in flows]
    return weighted(terms)


def _waiting(model: Model) -> Expression:
    """Among equal shortages, the later. It also serves items that the policy leaves unpriced."""
    network = model.network
    if network.days == 1 and all(price for steps in model.unmet.values() for _, price in steps):
        return total()
    return weighted(
        (variable, (network.days - day) / network.items.typical[item])
        for (_, item, day), steps in model.unmet.items()
        for variable, _ in steps
    )


def _outlay(model: Model, thrift: Thrift) -> Expression:
    """Trips, money and waste, in the units of priced shortage."""
    days, terms = model.network.days, []
    for leg, flows in model.flows.items():
        weights = leg.unit_cost * thrift.unit_rate
        if leg in model.calls:
            trip, turn = thrift.trip(leg) * (1 - _PATIENCE) ** leg.day, (leg.destination, leg.day)
            if model.chain.is_usual(leg):
                trip = trip * (1 - thrift.discount[turn]) + thrift.out_of_turn[turn]
            terms.append((model.calls[leg], trip))
            weights = weights + thrift.room(leg, vehicle_share(model.network, leg))
        terms += [(flow.variable, weights[flow.lot.item]) for flow in flows]
    terms += [(variable, thrift.purchase[cell]) for cell, variable in model.bought.items()]
    for (site, lot, day), variable in model.stock.items():
        expires = day == lot.last_day < days
        terms.append((variable, thrift.waste[lot.item] if expires else thrift.holding[site, lot.item]))
    return weighted(terms)


def _over_caps(model: Model) -> Expression:
    network, excesses = model.network, []
    for cap in model.pricing.caps:
        for site, day in np.argwhere(cap.rise.any(axis=1)).tolist():
            key = cap.name, network.sites.names[site], network.dates[day]
            excess = model.program.variable(("over", *key))
            rise = [
                (variable, cap.rise[site, item, day])
                for item in range(len(model.lots))
                for variable, _ in model.unmet.get((site, item, day), ())
            ]
            model.program.at_most(key, weighted([*rise, (excess, -1.0)]), cap.room[site])
            excesses.append(excess)
    return total(excesses)


def _cost(model: Model) -> Expression:
    cost = purchase_cost(model) + weighted(term for leg in model.flows for term in transport_cost(model, leg))
    holding_cost = model.network.sites.holding_cost
    for site, item in np.argwhere(holding_cost > 0).tolist():
        for day in range(model.network.days):
            cost += holding_cost[site, item] * closing(model, site, item, day)
    return cost


def _change(model: Model, unit_price: Floats) -> Expression:
    """Σ price × |sent − what the earlier plan meant to send|, over the days that both plans cover."""
    network = model.network
    if not (network.earlier and network.rules.stability):
        return total()
    price = network.rules.stability * unit_price
    terms: list[tuple[Variable, float]] = []
    for leg in (leg for leg in network.legs if leg.day < network.earlier_days):
        for item in leg.carries:
            sent = [flow.variable for flow in model.flows.get(leg, ()) if flow.lot.item == item]
            if meant := network.earlier.get((leg, item)):
                key = model.leg_key("change", leg, network.items.names[item])
                more, less = (
                    model.quantity((way, *key[1:]), item, site=leg.destination) for way in ("more", "less")
                )
                model.program.exactly(key, total([*sent, less], minus=[more]), meant)
                sent = [more, less]
            terms += [(variable, price[item]) for variable in sent]
    return weighted(terms)


def _average_trip(network: Network) -> Floats:
    """[item]: the mean cost of moving one unit along one of today's legs, in full vehicles."""
    costs = [
        leg.unit_cost + leg.trip_cost * vehicle_share(network, leg) for leg in network.legs if leg.day == 0
    ]
    mean = np.mean(costs, axis=0) if costs else np.zeros(len(network.items.names))
    return np.where(mean > 0, mean, 1 / network.items.typical)


def _movement(model: Model, by_hours: bool) -> Expression:
    """Goods moved and bought, which keeps free lanes and free offers from being used for nothing."""
    typical = model.network.items.typical
    moved = [
        (flow.variable, (leg.hours if by_hours else 1.0) / typical[flow.lot.item])
        for leg, flows in model.flows.items()
        for flow in flows
    ]
    if by_hours:
        return weighted(moved)
    bought = [(variable, 1 / typical[item]) for (_, item, _), variable in model.bought.items()]
    return weighted(
        [*moved, *bought, *((fleet.variable, 1.0) for fleets in model.fleets.values() for fleet in fleets)]
    )
