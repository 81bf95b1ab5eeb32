"""Prepares the route catalogue, which outlives any one day's plan."""

import hashlib
import json

from data_contracts.settings import Settings
from data_contracts.tables.last_mile import ROUTES
from planner.dispatch.catalogue import listed_tours
from planner.dispatch.roads import ARROW, road_map
from planner.records import Tables
from warehouse import Warehouse


def catalogue_id(inputs: Tables, settings: Settings) -> str:
    """Changes only with the roads, or with which sites on them are centres and hospitals."""
    roads = sorted(inputs["roads"][["origin", "destination", "minutes"]].itertuples(index=False, name=None))
    return hashlib.sha256(json.dumps([roads, *_ends(inputs)]).encode()).hexdigest()[:16]


def build_catalogue(inputs: Tables, settings: Settings) -> Tables:
    roads = road_map(inputs["roads"])
    centres, hospitals = _ends(inputs)
    routes = [
        {
            "centre": centre,
            "hospitals": ARROW.join(calls),
            "calls": len(calls),
            "minutes": roads.tour_minutes(centre, calls),
            "path": roads.path(centre, calls),
        }
        for centre in centres
        for calls in listed_tours(roads, centre, hospitals)
    ]
    return {"routes": ROUTES.conform(routes)}


def route_catalogue(inputs: Tables, settings: Settings, warehouse: Warehouse | None) -> Tables:
    """The stored catalogue or, if the roads have changed, a new one."""
    stored = warehouse.study(catalogue_id(inputs, settings)) if warehouse else None
    return build_catalogue(inputs, settings) if stored is None else stored


def stored_routes(inputs: Tables, settings: Settings, warehouse: Warehouse) -> Tables:
    """The route catalogue, which is stored if it is new."""
    catalogue = route_catalogue(inputs, settings, warehouse)
    if not inputs["roads"].empty:
        warehouse.record(catalogue_id(inputs, settings), catalogue)
    return catalogue


def _ends(inputs: Tables) -> tuple[list[str], list[str]]:
    """The centres and the hospitals that lie on the roads."""
    sites = inputs["sites"]
    on_roads = {*inputs["roads"]["origin"], *inputs["roads"]["destination"]}
    hospitals = sites.loc[sites["kind"] == "hospital", "site"]
    return sorted(on_roads.intersection(inputs["vehicles"]["site"])), sorted(on_roads.intersection(hospitals))
