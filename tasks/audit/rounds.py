"""Drives every published round again, on paper. It shares no arithmetic with the code that planned them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise
from math import inf, isclose
from typing import Any

import pandas as pd

from planner.records import Tables
from tasks.day import Day

Row = dict[Any, Any]


def faults(day: Day, tables: Tables) -> Iterator[str]:
    if (
        tables["rounds"].empty
        and tables["stops"].empty
        and not (tables["shipments"]["mode"] == "last_mile").any()
    ):
        return
    stops = defaultdict(list)
    for stop in tables["stops"].sort_values("stop").to_dict("records"):
        stops[stop["vehicle"], stop["round"]].append(stop)
    given = {(r["origin"], r["destination"]): r["minutes"] for r in day.inputs["roads"].to_dict("records")}
    roads = {(b, a): minutes for (a, b), minutes in given.items()} | given
    items = day.inputs["items"].set_index("item").to_dict("index")
    fleet = _fleet(day)
    for name, rows in tables["rounds"].sort_values("round").groupby("vehicle", dropna=False):
        if name not in fleet:
            yield f"rounds: {name} is not a vehicle of the fleet"
            continue
        rounds = rows.to_dict("records")
        yield from _working_day(day, fleet[name], rounds)
        for trip in rounds:
            made = stops.pop((name, trip["round"]), [])
            load, drive = _load(fleet[name], trip, made, items), _drive(day, trip, made, roads)
            for fault in (*load, *drive, *_cost(day, trip)):
                yield f"rounds: round {trip['round']} of {name} {fault}"
    for name, number in stops:
        yield f"stops: round {number} of {name} is not in rounds"
    yield from _agreement(day, tables)


def _same(a: float, b: float) -> bool:
    return isclose(a, b, rel_tol=1e-9, abs_tol=1e-5)


def _no_more(a: float, b: float) -> bool:
    """False for a blank, like `_same`."""
    return a <= b or _same(a, b)


def _fleet(day: Day) -> dict[Any, Row]:
    """The first description of a vehicle holds all day."""
    joined = {
        change.vehicle: asdict(change) | {"capacity_m3": change.capacity_m3 or inf}
        for change in reversed(day.settings.dispatch.changes)
        if change.site
    }
    listed = day.inputs["vehicles"].fillna({"capacity_m3": inf}).to_dict("records")
    return joined | {vehicle["vehicle"]: vehicle for vehicle in listed}


def _on_duty(day: Day, vehicle: Row, minute: float) -> bool:
    """The latest word on the vehicle decides; before any, the vehicles table does."""
    for change in reversed(day.settings.dispatch.changes):
        if change.vehicle == vehicle["vehicle"] and change.minute <= minute:
            return change.joins
    return "available_after_minutes" in vehicle and _no_more(vehicle["available_after_minutes"], minute)


def _working_day(day: Day, vehicle: Row, rounds: list[Row]) -> Iterator[str]:
    name, shift = vehicle["vehicle"], day.settings.dispatch.shift_minutes
    if [trip["round"] for trip in rounds] != list(range(1, len(rounds) + 1)):
        yield f"rounds: the rounds of {name} are not numbered from 1 without a gap"
    for earlier, later in pairwise(rounds):
        if not _no_more(earlier["end_minute"], later["start_minute"]):
            yield f"rounds: {name} starts round {later['round']} before it is back from the one before"
    for trip in rounds:
        if not _on_duty(day, vehicle, trip["start_minute"]):
            yield f"rounds: {name} starts a round at minute {trip['start_minute']:g}, when it is not on duty"
        if not _no_more(trip["end_minute"], shift):
            yield f"rounds: {name} is back at minute {trip['end_minute']:g}, after the shift of {shift:g}"


def _load(vehicle: Row, trip: Row, stops: list[Row], items: Row) -> Iterator[str]:
    if trip["centre"] != vehicle["site"]:
        yield f"loads at {trip['centre']}, but the vehicle belongs to {vehicle['site']}"
    if not stops:
        yield "delivers nothing"
    for stop in stops:
        if stop["item"] not in items or not stop["quantity"] > 0:
            yield f"unloads {stop['quantity']:g} of {stop['item']}, which is no quantity of a known item"
    known = [(stop, items[stop["item"]]) for stop in stops if stop["item"] in items]
    for unit, size in ("kg", "weight_kg"), ("m3", "volume_m3"):
        on_board = sum(stop["quantity"] * item[size] for stop, item in known)
        said, capacity = trip[f"load_{unit}"], vehicle[f"capacity_{unit}"]
        if not _same(on_board, said):
            yield f"says that it carries {said:g} {unit}, but its stops add up to {on_board:g}"
        if not _no_more(on_board, capacity):
            yield f"carries {on_board:g} {unit} in a vehicle for {capacity:g}"
    if not vehicle["cold"]:
        for name in sorted({stop["item"] for stop, item in known if item["cold"]}):
            yield f"carries the cold item {name} in a vehicle that is not cold"


def _cost(day: Day, trip: Row) -> Iterator[str]:
    hours = (trip["end_minute"] - trip["start_minute"]) / 60
    if not _same(cost := hours * day.settings.dispatch.cost_per_hour, trip["cost"]):
        yield f"says that it costs {trip['cost']:g}, but its hours cost {cost:g}"


def _drive(day: Day, trip: Row, stops: list[Row], roads: dict[tuple[str, str], float]) -> Iterator[str]:
    """Follows the path road by road, and stops wherever the next call is due."""
    path = str(trip["path"]).split(" → ")
    if not path[0] == path[-1] == trip["centre"]:
        yield f"does not start and end at {trip['centre']}"
    calls = list(dict.fromkeys((stop["stop"], stop["site"], stop["arrive_minute"]) for stop in stops))
    if [number for number, _, _ in calls] != list(range(1, len(calls) + 1)):
        yield "does not number its stops from 1, each with one site and one time"
    minute = trip["start_minute"]
    for here, there in pairwise(path):
        if (here, there) not in roads:
            yield f"drives from {here} to {there}, where there is no road"
            return
        minute += roads[here, there]
        if calls and calls[0][1] == there and _same(calls[0][2], minute):
            calls.pop(0)
            minute += day.settings.dispatch.stop_minutes
    if calls:
        yield f"is not at {calls[0][1]} at minute {calls[0][2]:g}"
    elif not _same(minute, trip["end_minute"]):
        yield f"is back at minute {minute:g}, not {trip['end_minute']:g}"


def _agreement(day: Day, tables: Tables) -> Iterator[str]:
    """The stops add up to today's last-mile shipments, and break no pack."""
    shipments = tables["shipments"]
    today = shipments[(shipments["mode"] == "last_mile") & (shipments["departs"] == pd.Timestamp(day.date))]
    shipped: defaultdict[tuple[str, str, str], float] = defaultdict(float)
    for row in today.to_dict("records"):
        shipped[row["origin"], row["destination"], row["item"]] += row["quantity"]
    unloaded = defaultdict(list)
    for row in tables["stops"].merge(tables["rounds"], on=["vehicle", "round"]).to_dict("records"):
        unloaded[row["centre"], row["site"], row["item"]].append(row["quantity"])
    pack_size = day.inputs["items"].set_index("item")["pack_size"].to_dict()
    for key in dict.fromkeys([*shipped, *unloaded]):
        origin, destination, item = key
        what = f"{item} from {origin} to {destination}"
        if not _same(sum(unloaded[key]), shipped[key]):
            yield f"stops: {sum(unloaded[key]):g} of {what} are unloaded, but shipments has {shipped[key]:g}"
        # An order need not be whole packs. Its odd units then travel together.
        elif _broken(unloaded[key], pack_size.get(item, 1.0)) > _broken(
            [shipped[key]], pack_size.get(item, 1.0)
        ):
            yield f"stops: a pack of {what} is split between rounds"


def _broken(quantities: list[float], pack_size: float) -> int:
    return sum(not _same(quantity / pack_size, round(quantity / pack_size)) for quantity in quantities)
