"""From the lanes, schemes, roads and vehicles tables to the legs of each day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import floor, inf, isnan
from typing import Any

import numpy as np
import pandas as pd

from planner.dispatch.roads import shortest_minutes
from planner.dispatch.settings import DispatchSettings
from planner.network.problem.network import LAST_MILE, Items, Leg
from planner.network.settings import PlanSettings
from planner.records import Floats, Tables
from planner.weekdays import weekdays

Row = Mapping[Any, Any]


def travel_hours(hours: float, traffic_ratio: float, rules: PlanSettings) -> float:
    return float(hours * (1 + rules.congestion_factor * traffic_ratio**rules.congestion_power))


def days_on_the_way(hours: float) -> int:
    """What arrives within half a day can be used the same day."""
    return floor((hours + 12) / 24)


def lane_legs(inputs: Tables, date: dt.date, rules: PlanSettings, items: Items) -> Iterator[Leg]:
    """Every lane that is open on each of the days."""
    site_number = {name: number for number, name in enumerate(inputs["sites"]["site"])}
    may_send = inputs["sites"]["kind"].isin(rules.senders).to_numpy()
    schemes = _schemes_by_mode(inputs["schemes"], items)
    limits = dict.fromkeys(("capacity_kg", "capacity_m3", "trips_per_day"), inf)
    lanes = inputs["lanes"].fillna(limits).assign(day=(inputs["lanes"]["date"] - pd.Timestamp(date)).dt.days)

    # rows[lane][item or None][day or None]
    rows: dict[tuple[str, str, str], dict[str | None, dict[int | None, Row]]] = defaultdict(dict)
    for row in lanes.to_dict("records"):
        item = row["item"] if isinstance(row["item"], str) else None
        by_day = rows[row["origin"], row["destination"], row["mode"]].setdefault(item, {})
        by_day[None if isnan(row["day"]) else int(row["day"])] = row

    for (origin, destination, mode), by_item in sorted(rows.items()):
        ends, dated = (site_number[origin], site_number[destination]), set().union(*by_item.values())
        alike: dict[int | None, tuple[Leg | None, Collection[int]]] = {}
        for day in range(rules.horizon_days):
            if (like := day if day in dated else None) not in alike:
                today = {item: by_day.get(like, by_day.get(None)) for item, by_day in by_item.items()}
                alike[like] = _first_leg(ends, today, schemes.get(mode), may_send[ends[0]], rules, items)
            leg, open_on = alike[like]
            if leg and (date.weekday() + day) % 7 in open_on:
                yield leg.later(day)


def _first_leg(
    ends: tuple[int, int],
    rows: Mapping[str | None, Row | None],
    schemes: dict[str, Floats] | None,
    may_send: bool,
    rules: PlanSettings,
    items: Items,
) -> tuple[Leg | None, Collection[int]]:
    """The leg that a lane's rows, by item, would give on day 0; and the weekdays on which it runs."""
    lane = rows.get(None)
    if lane is None or lane["trips_per_day"] == 0:
        return None, ()
    if (loads := schemes and _permitted(schemes, lane, items)) == {}:
        return None, ()
    hours = travel_hours(lane["hours"], lane["traffic_ratio"], rules)
    late_cost = rules.hours_late(hours) * rules.late_cost_per_hour
    leg = Leg(
        *ends,
        lane["mode"],
        0,
        days_on_the_way(hours),
        hours,
        unit_cost=np.array([(rows.get(item) or lane)["cost_per_unit"] for item in items.names]),
        carries=_what_fits(lane, loads, items) if may_send else (),
        trip_cost=lane["cost_per_trip"] + hours * lane["cost_per_hour"] + late_cost,
        capacity_kg=lane["capacity_kg"],
        capacity_m3=lane["capacity_m3"],
        trips=lane["trips_per_day"],
        schemes=loads or {},
    )
    return leg, weekdays(lane["weekdays"]) if isinstance(lane["weekdays"], str) else range(7)


def last_mile_legs(
    inputs: Tables, rules: PlanSettings, shift: DispatchSettings, items: Items
) -> Iterator[Leg]:
    """From each site with vehicles to each hospital that one of them can reach and return from in a shift."""
    sites, minutes = inputs["sites"], shortest_minutes(inputs["roads"])
    site_number = {name: number for number, name in enumerate(sites["site"])}
    hospitals = sites["site"][(sites["kind"] == "hospital") & sites["site"].isin(minutes.index)]
    free = np.zeros(len(items.names))
    for centre, fleet in inputs["vehicles"].groupby("site"):
        if centre not in minutes.index:
            continue
        origin = site_number[centre]
        kg, m3, cold = (fleet[[name]].to_numpy() for name in ("capacity_kg", "capacity_m3", "cold"))
        fits_in = (items.weight_kg * items.pack_size <= kg) & ~(items.volume_m3 * items.pack_size > m3)
        fits_in &= cold | ~items.cold
        kg_per_m3 = kg.sum() / max(np.nan_to_num(m3, nan=inf).sum(), 1e-9)
        there, back = minutes.loc[str(centre)].to_dict(), minutes[centre].to_dict()
        for hospital in hospitals[hospitals != centre]:
            round_minutes = there[hospital] + shift.stop_minutes + back[hospital]
            in_time = fleet["available_after_minutes"] + round_minutes <= shift.shift_minutes
            if not in_time.any():
                continue
            fits = fits_in[in_time.to_numpy()].any(axis=0)
            carries = (
                tuple(np.flatnonzero(fits).tolist()) if sites["kind"].iloc[origin] in rules.senders else ()
            )
            for day in range(rules.horizon_days):
                ends = origin, site_number[hospital]
                yield Leg(
                    *ends,
                    LAST_MILE,
                    day,
                    day,
                    there[hospital] / 60,
                    free,
                    carries,
                    trip_cost=shift.cost_per_hour * round_minutes / 60,
                    round_minutes=round_minutes,
                    round_kg=float(kg[in_time.to_numpy()].max()),
                    kg_per_m3=float(kg_per_m3),
                )


def _schemes_by_mode(schemes: pd.DataFrame, items: Items) -> dict[str, dict[str, Floats]]:
    loads: dict[str, dict[str, Floats]] = defaultdict(dict)
    for row in schemes.sort_values(["mode", "scheme"]).to_dict("records"):
        load = loads[row["mode"]].setdefault(row["scheme"], np.zeros(len(items.names)))
        load[items.names.index(row["item"])] = row["quantity"]
    return dict(loads)


def _permitted(schemes: dict[str, Floats], lane: Row, items: Items) -> dict[str, Floats]:
    """A scheme that holds a cold item needs a cold lane."""
    if lane["cold"] or not items.cold.any():
        return schemes
    return {name: load for name, load in schemes.items() if not load[items.cold].any()}


def _what_fits(lane: Row, schemes: Mapping[str, Floats] | None, items: Items) -> tuple[int, ...]:
    if schemes:
        fits = np.sum(list(schemes.values()), axis=0) > 0
    else:
        fits = items.weight_kg * items.pack_size <= lane["capacity_kg"]
        fits &= items.volume_m3 * items.pack_size <= lane["capacity_m3"]
    return tuple(np.flatnonzero(fits & (lane["cold"] | ~items.cold)).tolist())
