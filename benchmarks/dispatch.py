"""Dispatch beside OR-Tools routing on two invented cities: `python -m benchmarks.dispatch [SECONDS]`.

It needs the `bench` extra. Both get the same time, and the audit checks both schedules.
"""

import datetime as dt
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from data_contracts.tables.last_mile import ROUNDS, STOPS
from planner.dispatch.roads import road_map, shortest_minutes
from planner.records import Tables
from tasks.audit.rounds import faults
from tasks.day import Day
from tasks.last_mile.rounds import dispatch
from tasks.last_mile.routes import build_catalogue

PACK_KG = {"suits": 15, "masks": 10, "medicine": 5}
STOP_MINUTES = 10
CITIES = ((50, 20, 3, 3000), (500, 60, 6, 900))
"""Hospitals, vehicles, centres, and the mean kilograms for a hospital."""


@dataclass(frozen=True)
class City:
    day: Day
    deliveries: pd.DataFrame


def invent_city(
    hospitals: int, vehicles: int, centres: int, mean_kg: float, seconds: float, seed: int = 0
) -> City:
    """Sites in a square an hour wide. A hospital has its nearest centre, and vehicles follow the load."""
    random = np.random.default_rng(seed)
    names = np.array([*(f"C{n}" for n in range(centres)), *(f"H{n}" for n in range(hospitals))])
    points = random.uniform(0, 60, (len(names), 2))
    apart = np.ceil(cdist(points, points))
    linked = minimum_spanning_tree(apart).toarray() > 0
    np.put_along_axis(linked, apart.argsort(kind="stable")[:, 1:7], True, axis=1)
    a, b = np.nonzero(np.triu(linked | linked.T))
    roads = pd.DataFrame({"origin": names[a], "destination": names[b], "minutes": apart[a, b]})
    nearest = shortest_minutes(roads).loc[names[:centres], names[centres:]].idxmin()
    deliveries = pd.DataFrame(
        [
            (centre, hospital, item, float(np.ceil(kg * share / PACK_KG[item])))
            for (hospital, centre), kg in zip(
                nearest.items(), random.gamma(2, mean_kg / 2, hospitals), strict=True
            )
            for item, share in zip(PACK_KG, random.dirichlet([4, 4, 4]), strict=True)
        ],
        columns=["origin", "destination", "item", "quantity"],
    )
    load = (deliveries["quantity"] * deliveries["item"].map(PACK_KG)).groupby(deliveries["origin"]).sum()
    count = dict.fromkeys(load.index, 0)
    fleet = []
    for n in range(vehicles):
        centre = max(count, key=lambda centre: load[centre] / (count[centre] + 1e-9))
        capacity_kg, joins = (3000, 2000, 5000)[count[centre] % 3], (0, 0, 0, 60)[count[centre] % 4]
        fleet.append(
            {"vehicle": f"V{n}", "site": centre, "capacity_kg": capacity_kg, "available_after_minutes": joins}
        )
        count[centre] += 1
    rows = {
        "roads": roads,
        "vehicles": fleet,
        "items": [{"item": item, "weight_kg": kg} for item, kg in PACK_KG.items()],
        "sites": pd.DataFrame({"site": names, "kind": ["depot"] * centres + ["hospital"] * hospitals}),
    }
    inputs = {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}
    settings = Settings.model_validate(
        {"dispatch": {"stop_minutes": STOP_MINUTES, "time_limit_seconds": seconds}}
    )
    return City(Day(dt.date(2020, 2, 1), settings, inputs), deliveries)


@dataclass(frozen=True)
class Node:
    """A part of a hospital's delivery; or, with no packs, a visit to the centre."""

    site: str
    centre: str
    packs: dict[str, int]

    @property
    def kg(self) -> int:
        return sum(PACK_KG[item] * packs for item, packs in self.packs.items())


def _parts(city: City, most_kg: int) -> list[Node]:
    """OR-Tools cannot split a delivery, so each is cut beforehand into parts that any vehicle can carry."""
    parts = []
    for (centre, hospital), rows in city.deliveries.groupby(["origin", "destination"]):
        parts.append(Node(hospital, centre, {}))
        for item, packs in zip(rows["item"], rows["quantity"].astype(int), strict=True):
            while packs:
                if parts[-1].kg + PACK_KG[item] > most_kg:
                    parts.append(Node(hospital, centre, {}))
                parts[-1].packs[item] = min(packs, (most_kg - parts[-1].kg) // PACK_KG[item])
                packs -= parts[-1].packs[item]
    return parts


def or_tools(city: City, seconds: float) -> Tables:
    """Each centre is a routing model of its own, with a share of the time by its size."""
    parts = defaultdict(list)
    for part in _parts(city, int(city.day.inputs["vehicles"]["capacity_kg"].min())):
        parts[part.centre].append(part)
    minutes = shortest_minutes(city.day.inputs["roads"])
    routes = {}
    for centre, fleet in city.day.inputs["vehicles"].groupby("site"):
        share = len(parts[centre]) / sum(map(len, parts.values()))
        routes |= _route(parts[centre], fleet, minutes, seconds * share)
    return _publish(city, routes)


def _route(
    parts: list[Node], fleet: pd.DataFrame, minutes: pd.DataFrame, seconds: float
) -> dict[str, list[Node]]:
    capacities = fleet["capacity_kg"].astype(int).tolist()
    centre = Node(parts[0].centre, parts[0].centre, {})
    reloads = sum(part.kg for part in parts) // min(capacities) + 1
    nodes = [centre] * (1 + reloads) + parts
    sites = np.array([node.site for node in nodes])
    new_stop = (sites[:, None] != sites) & (sites != centre.site)
    arcs = minutes.loc[sites, sites].to_numpy() + STOP_MINUTES * new_stop

    index = pywrapcp.RoutingIndexManager(len(nodes), len(fleet), 0)
    model = pywrapcp.RoutingModel(index)
    travel = model.RegisterTransitMatrix(arcs.astype(int).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(travel)
    model.AddDimension(travel, 0, 100_000, False, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetGlobalSpanCostCoefficient(100)
    # The finish alone rewards no move that leaves the last vehicle as it is, so all pay for ending late.
    hauling = sum(part.kg * 2 * minutes.loc[centre.site, part.site] for part in parts) / sum(capacities)
    even_share = int(hauling + STOP_MINUTES * len({part.site for part in parts}) / len(fleet))
    for vehicle, joins in enumerate(fleet["available_after_minutes"]):
        clock.CumulVar(model.Start(vehicle)).SetValue(int(joins))
        clock.SetCumulVarSoftUpperBound(model.End(vehicle), even_share, 10)
    # A reload empties the vehicle; slack there takes up whatever it was short of full.
    weigh = model.RegisterUnaryTransitVector([0] + [-max(capacities)] * reloads + [part.kg for part in parts])
    model.AddDimensionWithVehicleCapacity(weigh, max(capacities), capacities, True, "load")
    for node in range(1, len(nodes)):
        if node <= reloads:
            model.AddDisjunction([index.NodeToIndex(node)], 0)
        else:
            model.GetDimensionOrDie("load").SlackVar(index.NodeToIndex(node)).SetValue(0)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(int(seconds * 1000))
    model.CloseModelWithParameters(search)
    start = model.ReadAssignmentFromRoutes(_nearest_neighbour(nodes, arcs, fleet), True)
    solution = model.SolveFromAssignmentWithParameters(start, search)
    routes = {}
    for vehicle, name in enumerate(fleet["vehicle"]):
        at, routes[name] = model.Start(vehicle), [centre]
        while not model.IsEnd(at):
            at = solution.Value(model.NextVar(at))
            routes[name].append(nodes[index.IndexToNode(at)])
    return routes


def _nearest_neighbour(nodes: list[Node], arcs: np.ndarray, fleet: pd.DataFrame) -> list[list[int]]:
    """A balanced start: the vehicle that is free first takes the farthest part, then the nearest that fit."""
    waiting = [n for n, node in enumerate(nodes) if node.packs]
    reloads = iter(range(1, waiting[0]))
    free_at = fleet["available_after_minutes"].to_numpy(copy=True)
    routes: list[list[int]] = [[] for _ in free_at]
    while waiting:
        vehicle = free_at.argmin()
        room, trip = fleet["capacity_kg"].iloc[vehicle], []
        while fitting := [n for n in waiting if nodes[n].kg <= room]:
            trip.append(fitting[arcs[trip[-1], fitting].argmin() if trip else arcs[0, fitting].argmax()])
            waiting.remove(trip[-1])
            room -= nodes[trip[-1]].kg
        free_at[vehicle] += sum(arcs[a, b] for a, b in pairwise([0, *trip, 0]))
        routes[vehicle] += [next(reloads), *trip] if routes[vehicle] else trip
    return routes


def _publish(city: City, routes: dict[str, list[Node]]) -> Tables:
    """OR-Tools' routes as `rounds` and `stops`, for the audit."""
    roads = road_map(city.day.inputs["roads"])
    joins = city.day.inputs["vehicles"].set_index("vehicle")["available_after_minutes"]
    rounds, stops = [], []
    for vehicle, route in routes.items():
        minute, number, centre = joins[vehicle], 0, route[0].site
        at_centre = [n for n, node in enumerate(route) if not node.packs]
        for trip in filter(None, (route[a + 1 : b] for a, b in pairwise(at_centre))):
            start, number, calls = minute, number + 1, [centre]
            for node in trip:
                if node.site != calls[-1]:
                    minute += roads.minutes[calls[-1]][node.site] + STOP_MINUTES
                    calls.append(node.site)
                stop = (vehicle, number, len(calls) - 1, node.site)
                stops += [(*stop, item, packs, minute - STOP_MINUTES) for item, packs in node.packs.items()]
            minute += roads.minutes[calls[-1]][centre]
            kg = sum(node.kg for node in trip)
            rounds.append((vehicle, number, start, minute, roads.path(centre, calls[1:]), centre, kg, 0, 0))
    return {
        "rounds": pd.DataFrame(rounds, columns=ROUNDS.names),
        "stops": pd.DataFrame(stops, columns=STOPS.names),
    }


def _audited(city: City, tables: Tables, deliveries: pd.DataFrame) -> tuple[float, float]:
    """The finish and the minutes on rounds of a schedule that the audit accepts."""
    shipments = deliveries.assign(mode="last_mile", departs=pd.Timestamp(city.day.date))
    if found := list(faults(city.day, {**tables, "shipments": shipments})):
        raise SystemExit("\n".join(found))
    rounds = tables["rounds"]
    return rounds["end_minute"].max(), (rounds["end_minute"] - rounds["start_minute"]).sum()


def main(seconds: float = 30.0) -> None:
    print("| Hospitals, vehicles | Method | Finish | Bound | Gap | Minutes on rounds | CPU seconds |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for hospitals, vehicles, centres, mean_kg in CITIES:
        city = invent_city(hospitals, vehicles, centres, mean_kg, seconds)
        catalogue = build_catalogue(city.day.inputs, city.day.settings)
        bound = None
        for method in "epirelief", "epirelief, centres fixed", "OR-Tools, centres fixed":
            began = time.process_time()
            if method.startswith("epirelief"):
                output = dispatch(city.day, city.deliveries.assign(pinned="fixed" in method), catalogue)
                tables, deliveries, bound = output.tables, output.value.deliveries, output.solves[0].bound
            else:
                tables, deliveries = or_tools(city, seconds), city.deliveries
            cpu = time.process_time() - began
            finish, minutes = _audited(city, tables, deliveries)
            figures = f"{finish:.0f} | {bound:.0f} | {1 - bound / finish:.0%} | {minutes:,.0f} | {cpu:.0f}"
            print(f"| {hospitals}, {vehicles} | {method} | {figures} |", flush=True)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
