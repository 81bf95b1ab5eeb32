"""What vehicles carry, how many there are, and what they may cost."""

from math import inf

import numpy as np

from planner.network.model.program import ABSENT, Terms
from planner.network.model.variables import Model


def free_loading(model: Model) -> None:
    """Weight and volume ≤ vehicles × capacity, for each item apart unless `mixed_loads`."""
    program, legs, flows, network = model.program, model.legs, model.flows, model.network
    loaded = (model.vehicles != ABSENT) & ~legs.has_schemes[:, None]
    measures = [
        (
            "weight",
            legs.chargeable_kg[flows.leg, flows.item],
            np.minimum(legs.capacity_kg, legs.round_kg),
            legs.room_kg,
        ),
        ("volume", network.items.volume_m3[flows.item], legs.capacity_m3, legs.room_m3),
    ]
    for family, size, capacity, room in measures:
        rows = program.at_most(
            family, (model.by_leg, model.by_load), room[:, None], loaded & (capacity[:, None] < inf)
        )
        program.add(rows[flows.leg, model.load], flows.column, size)
        program.add(rows, model.vehicles, -capacity[:, None])

    # Goods that take up no room still need a vehicle to travel in.
    needing = np.full(legs.carries.shape, ABSENT)
    needing[flows.leg, flows.item] = np.where(loaded, model.vehicles, ABSENT)[flows.leg, model.load]
    weightless = (needing != ABSENT) & (legs.vehicle_share == 0) & ~legs.goes_anyway[:, None]
    rows = program.at_most("carried", (model.by_leg, model.by_item), 0, where=weightless)
    program.add(rows[flows.leg, flows.item], flows.column)
    program.add(rows, needing, -network.in_existence)


def schemes(model: Model) -> None:
    """The load is exactly Σ vehicles × scheme. A leg that carries an order may leave room empty."""
    program, flows, by_scheme = model.program, model.flows, model.legs.has_schemes
    leg, load = np.nonzero((model.vehicles != ABSENT) & by_scheme[:, None])
    has_order = np.isin(np.arange(len(by_scheme)), flows.leg[flows.order != ABSENT])
    for require, chosen in (program.at_most, has_order), (program.exactly, ~has_order):
        rows = require("scheme", (model.by_leg, model.by_item), 0, where=(by_scheme & chosen)[:, None])
        program.add(rows[flows.leg, flows.item], flows.column)
        program.add(rows[leg], model.vehicles[leg, load, None], -model.scheme[load])
    rows = program.at_most("vehicle_count", [model.by_leg], 0, where=model.counts != ABSENT)
    program.add(rows[:, None], model.vehicles)
    program.add(rows, model.counts, -1)


def calls(model: Model) -> None:
    """calls ≥ vehicles, and calls ≥ sent ÷ the load that a delivery is expected to bring.

    So a fraction of a later trip costs its share of a real delivery, not of an empty lorry.
    """
    program, legs, chosen, thrift = model.program, model.legs, model.chosen, model.pricing.thrift
    if thrift is None:
        return
    rows = program.at_most("calls_made", [model.by_leg], 0, where=model.calls != ABSENT)
    program.add(rows[:, None], model.vehicles)
    program.add(rows, model.calls, -1)

    loads, limited = thrift.loads(legs, model.goods.usual), np.zeros(legs.carries.shape, bool)
    limited[chosen.leg, chosen.item] = ((model.calls != ABSENT) & ~legs.has_schemes & ~legs.goes_anyway)[
        chosen.leg
    ]
    limited &= (loads < inf) & (legs.vehicle_share < 1 / loads.clip(1e-300))
    rows = program.at_most("delivery", (model.by_leg, model.by_item), 0, where=limited)
    program.add(rows[chosen.leg, chosen.item], chosen.column)
    program.add(rows, model.calls[:, None], -loads)


def fleet(model: Model) -> None:
    """vehicles ≤ `trips_per_day`, for each lane and for each sending site."""
    program, legs = model.program, model.legs
    on_lanes = np.where(legs.is_last_mile[:, None], ABSENT, model.vehicles)
    program.add(program.at_most("lane_fleet", [model.by_leg], legs.trips)[:, None], on_lanes)
    rows = program.at_most("site_fleet", (model.by_site, model.by_day), model.network.capacities.trips)
    program.add(rows[legs.origin, legs.day, None], on_lanes)


def last_mile(model: Model) -> None:
    """Σ chargeable kg × round-trip minutes ≤ Σ vehicle capacity × its minutes on shift."""
    legs, flows = model.legs, model.flows.where(model.legs.is_last_mile[model.flows.leg])
    rows = model.program.at_most(
        "last_mile", (model.by_site, model.by_day), model.network.capacities.kg_minutes
    )
    work = legs.chargeable_kg[flows.leg, flows.item] * legs.round_minutes[flows.leg]
    model.program.add(rows[flows.origin, flows.day], flows.column, work)


def transport_budget(model: Model) -> None:
    """A day's transport cost ≤ `daily_transport_budget`."""
    rows = model.program.at_most(
        "transport_budget", [model.by_day], model.network.capacities.transport_budget
    )
    of_legs = rows[model.legs.day]
    by_term = of_legs[model.flows.leg], of_legs, of_legs[:, None]
    for row, (columns, costs) in zip(by_term, transport_cost(model), strict=True):
        model.program.add(row, columns, costs)


def transport_cost(model: Model) -> Terms:
    """Of the goods, of the vehicles that are counted together, and of the others."""
    legs, flows = model.legs, model.flows
    return [
        (flows.column, legs.unit_cost[flows.leg, flows.item]),
        (model.counts, legs.trip_cost),
        (model.vehicles, (legs.trip_cost * (model.counts == ABSENT))[:, None]),
    ]
