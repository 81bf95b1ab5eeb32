"""Each vehicle's journeys on the plan date, with the lots that it carries to each stop."""

import datetime as dt
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf
from typing import Any

import pandas as pd

from planner.dispatch.roads import ARROW
from planner.network.problem.legs import days_on_the_way, travel_hours
from planner.network.problem.network import LAST_MILE
from planner.rows import rows_of
from planner.travel.estimate import MODE as ESTIMATED
from tasks.day import Day
from tasks.report import packing
from tasks.report.names import clock
from tasks.report.packing import CRUMB, Load
from tasks.stages.scenario import with_scenario
from warehouse import Draft

Row = dict[Any, Any]
Lane = tuple[str, str, str]
"""Origin, destination and mode."""

_LONGEST_CONVOY = 200
"""More vehicles than this on one lane, as a mistaken capacity gives, share one sheet."""


@dataclass(frozen=True)
class LotLine:
    item: str
    quantity: float
    batch: str | None = None
    expires: dt.date | None = None
    order: str | None = None
    number: int | None = None
    """Its line in `epirelief approve`, if it is only proposed."""


@dataclass(frozen=True)
class Stop:
    site: str
    due: dt.datetime | dt.date
    """Only the day, where an order sets one that its lane does not give."""
    lines: list[LotLine]


@dataclass(frozen=True)
class Journey:
    """A round, or a trip along a lane."""

    leaves: dt.datetime
    places: list[str]
    stops: list[Stop]
    estimated: bool
    back: dt.datetime | None = None
    overloaded: bool = False
    planned_vehicles: int | None = None
    """How many the plan counted on its lane, if whole packs need more."""

    @property
    def lines(self) -> list[LotLine]:
        return [line for stop in self.stops for line in stop.lines]

    @property
    def picks(self) -> list[LotLine]:
        """A line for each lot, whichever stops it is for."""
        lots: dict[LotLine, float] = defaultdict(float)
        for line in sorted(self.lines, key=lambda line: (line.item, line.expires or dt.date.max)):
            lots[LotLine(line.item, 0, line.batch, line.expires)] += line.quantity
        return [replace(lot, quantity=units) for lot, units in lots.items()]


@dataclass(frozen=True)
class VehicleDay:
    name: str
    sender: str
    journeys: list[Journey] = field(default_factory=list)
    on_rounds: bool = False


def vehicles(plan: Draft) -> list[VehicleDay]:
    """Those that leave on the plan date, sender by sender."""
    today = _Today(plan)
    return sorted([*today.on_rounds(), *today.on_lanes()], key=lambda vehicle: vehicle.sender)


class _Today:
    def __init__(self, plan: Draft) -> None:
        self.plan, self.date = plan, pd.Timestamp(plan.date)
        self.inputs = with_scenario(Day(plan.date, plan.settings, plan.inputs)).inputs
        self.items = self.inputs["items"].set_index("item").to_dict("index")
        self.lots: dict[tuple[Lane, str], deque[LotLine]] = defaultdict(deque)
        for lane, picks in self._leaving("picks").items():
            for pick in sorted(picks, key=lambda pick: pick["expires"] or pd.Timestamp.max):
                expires = pick["expires"] and pick["expires"].date()
                line = LotLine(
                    pick["item"], pick["quantity"], pick["batch"], expires, pick["order"], pick["line"]
                )
                self.lots[lane, line.item].append(line)

    def on_rounds(self) -> list[VehicleDay]:
        roads = self.inputs["roads"]
        estimated = set(map(frozenset, roads[roads["estimated"]][["origin", "destination"]].values))
        drops: dict[tuple[str, int], dict[int, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for drop in _records(self.plan.tables["stops"].sort_values(["stop", "item"])):
            drops[drop["vehicle"], drop["round"]][drop["stop"]].append(drop)
        fleet: dict[str, VehicleDay] = {}
        # In order of leaving, so that a replan leaves the lots of rounds that have gone as they were.
        for row in _records(self.plan.tables["rounds"].sort_values(["start_minute", "vehicle", "round"])):
            name, places, stops = row["vehicle"], row["path"].split(ARROW), []
            for rows in drops[name, row["round"]].values():
                site, load = rows[0]["site"], {drop["item"]: drop["quantity"] for drop in rows}
                lines = self._take((places[0], site, LAST_MILE), load)
                stops.append(Stop(site, clock(self.plan, rows[0]["arrive_minute"]), lines))
            leaves, back = clock(self.plan, row["start_minute"]), clock(self.plan, row["end_minute"])
            guessed = not estimated.isdisjoint(map(frozenset, pairwise(places)))
            vehicle = fleet.setdefault(name, VehicleDay(name, places[0], on_rounds=True))
            vehicle.journeys.append(Journey(leaves, places, stops, guessed, back))
        return [fleet[name] for name in sorted(fleet)]

    def on_lanes(self) -> Iterator[VehicleDay]:
        rows = self.inputs["lanes"].fillna({"capacity_kg": inf, "capacity_m3": inf})
        rows = rows[rows["item"].isna() & (rows["date"].isna() | (rows["date"] == self.date))]
        lanes, trips = _by_lane(rows.sort_values("date", na_position="first")), self._leaving("trips")
        for lane, shipped in sorted(self._leaving("shipments").items()):
            origin, destination, mode = lane
            if mode == LAST_MILE:
                continue
            terms, its_trips = lanes[lane][-1] if lane in lanes else None, trips.get(lane, [])
            goods: Load = defaultdict(float)
            for row in shipped:
                goods[row["item"]] += row["quantity"]
            due, count = self._due(terms, shipped), round(sum(trip["vehicles"] for trip in its_trips))
            convoy = count > _LONGEST_CONVOY
            loads = [dict(goods)] if convoy else self._loads(dict(goods), terms, its_trips)
            for number, load in enumerate(loads, 1):
                stop = Stop(destination, due, self._take(lane, load))
                journey = Journey(clock(self.plan, 0), [*lane[:2]], [stop], mode == ESTIMATED)
                if terms and not convoy and any(trip["scheme"] is None for trip in its_trips):
                    full = packing.fullness(load, {item: self._room(item, terms) for item in load})
                    fewer = count if 0 < count < len(loads) else None
                    journey = replace(journey, overloaded=full > 1 + CRUMB, planned_vehicles=fewer)
                which = f"{count:,} vehicles" if convoy else f"vehicle {number} of {len(loads)}"
                yield VehicleDay(f"{mode}, {which}" if convoy or len(loads) > 1 else mode, origin, [journey])

    def _due(self, terms: Row | None, shipped: list[Row]) -> dt.datetime | dt.date:
        arrives: dt.date = max(row["arrives"] for row in shipped).date()
        if terms is None:
            return arrives
        hours = travel_hours(terms["hours"], terms["traffic_ratio"], self.plan.settings.plan)
        as_the_lane_takes = (arrives - self.plan.date).days == days_on_the_way(hours)
        return clock(self.plan, 60 * hours) if as_the_lane_takes else arrives

    def _loads(self, goods: Load, terms: Row | None, trips: list[Row]) -> list[Load]:
        if terms is None or not trips:
            return [goods]
        if trips[0]["scheme"]:
            rows = self.inputs["schemes"][self.inputs["schemes"]["mode"] == terms["mode"]]
            schemes = {name: dict(its[["item", "quantity"]].values) for name, its in rows.groupby("scheme")}
            fleet = [schemes[trip["scheme"]] for trip in trips for _ in range(round(trip["vehicles"]))]
            return packing.by_scheme(goods, fleet)
        packs = {item: self.items[item]["pack_size"] for item in goods}
        room = {item: self._room(item, terms) for item in goods}
        counts: dict[str | None, float] = defaultdict(float)  # By their one item, if loads may not be mixed.
        for trip in trips:
            counts[trip["item"]] += trip["vehicles"]
        parts: dict[str | None, Load] = defaultdict(dict)
        for item, units in goods.items():
            parts[item if item in counts else None][item] = units
        return [
            load
            for key, part in parts.items()
            for load in packing.shared(part, round(counts[key]), packs, room)
        ]

    def _room(self, item: str, terms: Row) -> list[float]:
        sizes = self.items[item]["weight_kg"], self.items[item]["volume_m3"]
        limits = terms["capacity_kg"], terms["capacity_m3"]
        return [size / max(limit, CRUMB) for size, limit in zip(sizes, limits, strict=True)]

    def _take(self, lane: Lane, load: Load) -> list[LotLine]:
        """The load's lines, from the lots that no earlier vehicle has taken."""
        lines = []
        for item, wanted in sorted(load.items()):
            lots = self.lots[lane, item]
            while wanted > CRUMB:
                lot = lots.popleft() if lots else LotLine(item, wanted)
                if lot.quantity > wanted + CRUMB:
                    lots.appendleft(replace(lot, quantity=lot.quantity - wanted))
                lines.append(replace(lot, quantity=min(wanted, lot.quantity)))
                wanted -= lot.quantity
        return lines

    def _leaving(self, table: str) -> dict[Lane, list[Row]]:
        rows = self.plan.tables[table]
        return _by_lane(rows[rows["departs"] == self.date])


def _by_lane(rows: pd.DataFrame) -> dict[Lane, list[Row]]:
    lanes: dict[Lane, list[Row]] = defaultdict(list)
    for row in _records(rows):
        lanes[row["origin"], row["destination"], row["mode"]].append(row)
    return dict(lanes)


def _records(rows: pd.DataFrame) -> list[Row]:
    """With None for every blank."""
    return [{name: cell if cell == cell else None for name, cell in row.items()} for row in rows_of(rows)]
