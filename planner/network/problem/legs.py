"""From the lanes, schemes, roads and vehicles tables to the legs of each day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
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
        fitting: dict[int, tuple[int, ...]] = {}
        for day in range(rules.horizon_days):
            today = {item: by_day.get(day, by_day.get(None)) for item, by_day in by_item.items()}
            lane = today.get(None)
            if lane is None or lane["trips_per_day"] == 0:
                continue
            if isinstance(lane["weekdays"], str) and (date.weekday() + day) % 7 not in weekdays(
                lane["weekdays"]
            ):
                continue
            loads = _permitted(schemes[mode], lane, items) if mode in schemes else None
            if loads == {}:
                continue
            if id(lane) not in fitting:
                fitting[id(lane)] = _what_fits(lane, loads, items)
            hours = travel_hours(lane["hours"], lane["traffic_ratio"], rules)
            arrives = day + days_on_the_way(hours)
            late = rules.hours_late(hours)
            useful = may_send[site_number[origin]]
            yield Leg(
                site_number[origin],
                site_number[destination],
                mode,
                day,
                arrives,
                hours,
                unit_cost=np.array([(today.get(item) or lane)["cost_per_unit"] for item in items.names]),
                carries=fitting[id(lane)] if useful else (),
                trip_cost=lane["cost_per_trip"]
                + hours * lane["cost_per_hour"]
                + late * rules.late_cost_per_hour,
                capacity_kg=lane["capacity_kg"],
                capacity_m3=lane["capacity_m3"],
                trips=lane["trips_per_day"],
                schemes=loads or {},
            )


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
