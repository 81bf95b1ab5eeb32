"""From the values of the variables to what the plan buys and sends."""

import numpy as np

from planner.network.model.program import ABSENT
from planner.network.model.variables import MIXED, Model
from planner.network.problem.balances import on_their_way
from planner.network.problem.loading import vehicles_needed
from planner.network.problem.network import TINY, Decisions, Shipment, Trip
from planner.records import Floats


def decisions_of(model: Model, values: Floats) -> Decisions:
    network, values = model.network, np.append(values.round(9), 0.0)  # An absent variable reads as 0.
    least, bought = TINY * network.items.typical, values[model.bought]
    flows = model.flows.where(values[model.flows.column] > least[model.flows.item])
    flows = flows.where(np.argsort(flows.leg, kind="stable"))
    shipments = on_their_way(network)
    for quantity, leg, lot, arrives, order in zip(
        *(part.tolist() for part in (values[flows.column], flows.leg, flows.lot, flows.arrives, flows.order)),
        strict=True,
    ):
        name = None if order == ABSENT else model.goods.orders[order].name
        shipments.append(Shipment(model.legs.each[leg], model.goods.lots[lot], quantity, arrives, name))

    loads, trips = loads_of(model, values), []
    for leg, load in np.argwhere((model.vehicles != ABSENT) & loads.any(axis=1, keepdims=True)).tolist():
        on, item = model.legs.each[leg], None if load == MIXED else load - 1
        if on.schemes:
            trip = Trip(on, float(values[model.vehicles[leg, load]]), model.loads[load])
        else:
            trip = Trip(on, vehicles_for(model, leg, load, loads[leg]), None, item)
        if trip.vehicles and on.has_trips:
            trips.append(trip)
    return Decisions(bought * (bought > least[:, None]), shipments, trips)


def loads_of(model: Model, values: Floats) -> Floats:
    """[leg, item]."""
    flows, typical = model.flows, model.network.items.typical
    loads, sent = np.zeros((len(model.legs.each), len(typical))), values[flows.column].round(9)
    np.add.at(loads, (flows.leg, flows.item), sent * (sent > TINY * typical[flows.item]))
    return loads


def vehicles_for(model: Model, leg: int, load: int, goods: Floats) -> float:
    """How many take that kind of load, where the leg carries these goods of each item."""
    on_board = goods if load == MIXED else goods * (np.arange(len(goods)) == load - 1)
    return vehicles_needed(model.network, model.legs.each[leg], on_board)
