"""What vehicles carry, how many there are, and what they may cost."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

import numpy as np

from planner.network.model.program import Variable, total, weighted
from planner.network.model.variables import Model
from planner.network.problem.loading import vehicle_share
from planner.network.problem.network import LAST_MILE, Leg

Terms = list[tuple[Variable, float]]


def free_loading(model: Model) -> None:
    """Weight and volume ≤ vehicles × capacity, for each item apart unless `mixed_loads`."""
    items, most = model.network.items, model.network.in_existence
    for leg, fleets in model.fleets.items():
        if leg.schemes:
            continue
        measures = [
            ("weight", items.weight_kg, leg.capacity_kg),
            ("volume", items.volume_m3, leg.capacity_m3),
        ]
        if leg.mode == LAST_MILE:
            measures = [("weight", items.chargeable_kg(leg), leg.round_kg)]
        measures = [measure for measure in measures if measure[2] < inf]
        for vehicles, _, only in fleets:
            flows = [flow for flow in model.flows[leg] if only in (None, flow.lot.item)]
            load = "mixed" if only is None else items.names[only]
            for name, size, capacity in measures:
                terms = [(flow.variable, size[flow.lot.item]) for flow in flows]
                model.program.at_most(
                    model.leg_key(name, leg, load), weighted([*terms, (vehicles, -capacity)]), 0.0
                )
            # Goods that take up no room still need a vehicle to travel in.
            for flow in flows:
                item = flow.lot.item
                if not any(size[item] for _, size, _ in measures):
                    terms = [(flow.variable, 1.0), (vehicles, -most[item])]
                    model.program.at_most(
                        model.leg_key("carried", leg, items.names[item]), weighted(terms), 0.0
                    )


def schemes(model: Model) -> None:
    """The load is exactly Σ vehicles × scheme. A leg that carries an order may leave room empty."""
    for leg, fleets in model.fleets.items():
        if not leg.schemes:
            continue
        flows = model.flows[leg]
        require = model.program.at_most if any(flow.order for flow in flows) else model.program.exactly
        for item, name in enumerate(model.network.items.names):
            load = [(flow.variable, 1.0) for flow in flows if flow.lot.item == item]
            room = [
                (fleet.variable, -scheme[item])
                for fleet, scheme in zip(fleets, leg.schemes.values(), strict=True)
            ]
            require(model.leg_key("scheme", leg, name), weighted(load + room), 0.0)
        if leg in model.counts:
            each = total((fleet.variable for fleet in fleets), minus=[model.counts[leg]])
            model.program.at_most(model.leg_key("vehicle_count", leg), each, 0.0)


def calls(model: Model) -> None:
    """calls ≥ vehicles, and calls ≥ sent ÷ the load that a delivery is expected to bring.

    So a fraction of a later trip costs its share of a real delivery, not of an empty lorry.
    """
    network, thrift = model.network, model.pricing.thrift
    for leg, fleets in model.fleets.items() if thrift else ():
        assert thrift
        model.calls[leg] = charged = model.program.variable(model.leg_key("calls", leg), site=leg.destination)
        vehicles = total((fleet.variable for fleet in fleets), minus=[charged])
        model.program.at_most(model.leg_key("calls_made", leg), vehicles, 0.0)
        loads = thrift.load[leg.destination, :, min(leg.arrives, network.days - 1)]
        if not model.chain.is_usual(leg):
            loads = np.minimum(loads, thrift.spare[leg.origin])
        sent = defaultdict(list)
        for flow in model.flows[leg]:
            if not flow.order:
                sent[flow.lot.item].append((flow.variable, 1.0))
        fills_a_vehicle = (loads * vehicle_share(network, leg) >= 1) | bool(leg.schemes)
        for item, terms in sent.items():
            if not fills_a_vehicle[item]:
                key = model.leg_key("delivery", leg, network.items.names[item])
                model.program.at_most(key, weighted([*terms, (charged, -loads[item])]), 0.0)


def fleet(model: Model) -> None:
    """vehicles ≤ `trips_per_day`, for each lane and for each sending site."""
    network = model.network
    from_site: dict[tuple[int, int], list[Variable]] = defaultdict(list)
    for leg, fleets in model.fleets.items():
        vehicles = [fleet.variable for fleet in fleets if leg.mode != LAST_MILE]
        from_site[leg.origin, leg.day] += vehicles
        if leg.trips < inf:
            model.program.at_most(model.leg_key("lane_fleet", leg), total(vehicles), leg.trips)
    for (site, day), vehicles in from_site.items():
        key = "site_fleet", network.sites.names[site], network.dates[day]
        model.program.at_most(key, total(vehicles), network.capacities.trips[site, day])


def last_mile(model: Model) -> None:
    """Σ chargeable kg × round-trip minutes ≤ Σ vehicle capacity × its minutes on shift."""
    network = model.network
    work: dict[tuple[int, int], Terms] = defaultdict(list)
    for leg, flows in model.flows.items():
        if leg.mode == LAST_MILE:
            weight = network.items.chargeable_kg(leg)
            work[leg.origin, leg.day] += [
                (flow.variable, weight[flow.lot.item] * leg.round_minutes) for flow in flows
            ]
    for (site, day), terms in work.items():
        key = "last_mile", network.sites.names[site], network.dates[day]
        model.program.at_most(key, weighted(terms), network.capacities.kg_minutes[site, day])


def transport_budget(model: Model) -> None:
    """A day's transport cost ≤ `daily_transport_budget`."""
    network = model.network
    for day, budget in enumerate(network.capacities.transport_budget):
        if budget < inf:
            terms = (term for leg in model.flows if leg.day == day for term in transport_cost(model, leg))
            model.program.at_most(("transport_budget", network.dates[day]), weighted(terms), budget)


def transport_cost(model: Model, leg: Leg) -> Iterator[tuple[Variable, float]]:
    yield from ((flow.variable, leg.unit_cost[flow.lot.item]) for flow in model.flows[leg])
    if leg in model.counts:
        yield model.counts[leg], leg.trip_cost
    else:
        yield from ((fleet.variable, leg.trip_cost) for fleet in model.fleets.get(leg, ()))
