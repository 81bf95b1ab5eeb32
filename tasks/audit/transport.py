"""Every shipment has a lane and a vehicle, within their limits, at their cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.weekdays import weekdays
from tasks.audit.books import Books, differs, exceeds, group_totals, in_force, in_rows

_LANE = ["origin", "destination", "mode"]
_LEG = [*_LANE, "departs"]


def faults(books: Books) -> Iterator[str]:
    for name in ("shipments", "trips"):
        rows = books.tables[name]
        yield from in_rows(
            name, "is wrongly marked firm", rows, rows["firm"] != books.is_firm(rows["departs"])
        )
        yield from in_rows(name, "leaves after the horizon", rows, ~(rows["departs"] <= books.dates[-1]))
    lanes = _lanes(books, books.leaving)
    yield from _shipments(books, lanes)
    if len(books.tables["trips"]):
        yield from _trips(books)
    if len(books.tables["trips"]) or lanes["free"].any():
        yield from _free_loads(books, lanes)
    if len(books.inputs["schemes"]) or books.tables["trips"]["scheme"].notna().any():
        yield from _schemes(books, lanes)


def _lanes(books: Books, rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's lane on its day, with its true hours and whether it has vehicles."""
    given, rules = books.inputs["lanes"], books.rules
    lanes = in_force(rows.assign(date=rows["departs"]), given[given["item"].isna()], _LANE)
    hours = lanes["hours"] * (1 + rules.congestion_factor * lanes["traffic_ratio"] ** rules.congestion_power)
    on_its_day = [
        pd.isna(days) or date.weekday() in weekdays(days)
        for date, days in zip(rows["departs"], lanes["weekdays"], strict=True)
    ]
    is_open = lanes["found"].notna() & (lanes["trips_per_day"] != 0) & np.array(on_its_day, bool)
    by_scheme = is_open & rows["mode"].isin(books.inputs["schemes"]["mode"])
    return lanes.assign(
        hours=hours,
        arrives=rows["departs"] + pd.to_timedelta((hours + 12) // 24, unit="D"),
        open=is_open,
        by_scheme=by_scheme,
        free=is_open & ~by_scheme & (lanes["capacity_kg"].notna() | lanes["capacity_m3"].notna()),
    )


def _shipments(books: Books, lanes: pd.DataFrame) -> Iterator[str]:
    rows = books.leaving
    chosen, by_road = rows["order"].isna(), rows["mode"] == "last_mile"
    yield from in_rows("shipments", "has no open lane", rows, chosen & ~by_road & ~lanes["open"])
    spoils = (books.of_item(rows, "cold") > 0) & ~by_road & ~lanes["cold"].eq(True)
    yield from in_rows("shipments", "breaks the cold chain", rows, chosen & spoils)
    arrives = lanes["arrives"].where(~by_road, rows["departs"])
    yield from in_rows("shipments", "arrives on the wrong day", rows, chosen & (rows["arrives"] != arrives))
    may_send = np.isin(books.of_origin(rows, "kind"), books.rules.senders)
    yield from in_rows("shipments", "comes from a site that may not send", rows, chosen & ~may_send)
    no_fleet = by_road & ~rows["origin"].isin(books.inputs["vehicles"]["site"])
    yield from in_rows("shipments", "is a last mile from a site without vehicles", rows, no_fleet)
    packs = rows["quantity"] / books.of_item(rows, "pack_size")
    broken = chosen & ~lanes["by_scheme"] & differs(packs, packs.round())
    yield from in_rows("shipments", "is not whole packs", rows, broken)
    price, given = lanes["cost_per_unit"], books.inputs["lanes"]
    if (of_items := given["item"].notna()).any():
        special = in_force(rows.assign(date=rows["departs"]), given[of_items], [*_LANE, "item"])
        price = special["cost_per_unit"].fillna(price)
    price = price.where(lanes["open"], 0.0)
    yield from in_rows(
        "shipments", "has the wrong cost", rows, differs(rows["cost"], rows["quantity"] * price)
    )


def _trips(books: Books) -> Iterator[str]:
    rows, rules = books.tables["trips"], books.rules
    calls, rows = rows[rows["mode"] == "last_mile"], rows[rows["mode"] != "last_mile"]
    yield from in_rows(
        "trips", "counts one of today's rounds again", calls, calls["departs"] <= books.dates[0]
    )
    lanes = _lanes(books, rows)
    yield from in_rows("trips", "has no lane with vehicles", rows, ~(lanes["free"] | lanes["by_scheme"]))
    yield from in_rows("trips", "arrives on the wrong day", rows, rows["arrives"] != lanes["arrives"])
    yield from in_rows(
        "trips",
        "is not whole vehicles",
        rows,
        differs(rows["vehicles"], rows["vehicles"].round()),
    )
    on_lane = group_totals(rows, "vehicles", _LEG)
    yield from in_rows(
        "trips", "is over its lane's trips_per_day", rows, exceeds(on_lane, lanes["trips_per_day"])
    )
    from_site = group_totals(rows, "vehicles", ["origin", "departs"])
    fleet = books.of_origin(rows, "trips_per_day")
    yield from in_rows("trips", "is over its site's trips_per_day", rows, exceeds(from_site, fleet))
    on_time = np.inf if rules.late_after_hours is None else rules.late_after_hours
    late = (lanes["hours"] - on_time).clip(lower=0) * rules.late_cost_per_hour
    price = lanes["cost_per_trip"] + lanes["hours"] * lanes["cost_per_hour"] + late
    yield from in_rows("trips", "has the wrong cost", rows, differs(rows["cost"], rows["vehicles"] * price))


def _free_loads(books: Books, lanes: pd.DataFrame) -> Iterator[str]:
    trips = books.tables["trips"]
    rows = books.leaving.assign(
        by_weight=books.leaving["quantity"]
        * books.of_item(books.leaving, "weight_kg")
        / lanes["capacity_kg"],
        by_volume=books.leaving["quantity"]
        * books.of_item(books.leaving, "volume_m3")
        / lanes["capacity_m3"],
    )[lanes["free"]]
    vehicle = _LEG if books.rules.mixed_loads else [*_LEG, "item"]
    filled = (
        rows.groupby(vehicle)[["by_weight", "by_volume"]].sum().max(axis=1).rename("filled").reset_index()
    )
    sent = (
        trips[trips["scheme"].isna() & (trips["mode"] != "last_mile")]
        .groupby(vehicle, dropna=False)["vehicles"]
        .sum()
        .reset_index()
    )
    both = filled.merge(sent, "outer", vehicle).fillna({"vehicles": 0.0})
    needed = np.ceil(both["filled"] - 1e-6).clip(lower=1)
    yield from in_rows("trips", "does not match its load", both, differs(both["vehicles"], needed))


def _schemes(books: Books, lanes: pd.DataFrame) -> Iterator[str]:
    trips, schemes = books.tables["trips"].dropna(subset="scheme"), books.inputs["schemes"]
    room = trips.drop(columns="item").merge(schemes, "left", ["mode", "scheme"])
    yield from in_rows("trips", "has an unknown scheme", room, room["item"].isna())
    room = (
        room.assign(room=room["vehicles"] * room["quantity"])
        .groupby([*_LEG, "item"])["room"]
        .sum()
        .reset_index()
    )
    rows = books.leaving[lanes["by_scheme"]]
    both = room.merge(rows.groupby([*_LEG, "item"])["quantity"].sum().reset_index(), "outer").fillna(0.0)
    journey = ["origin", "destination", "departs"]
    ordered = books.open_orders[journey]
    with_order = pd.MultiIndex.from_frame(both[journey]).isin(pd.MultiIndex.from_frame(ordered))
    slack = books.slack[books.items.index.get_indexer(pd.Index(both["item"])), 0] + 1e-7 * both["room"].max()
    wrong = np.where(
        with_order, both["quantity"] > both["room"] + slack, differs(both["quantity"], both["room"], slack)
    )
    yield from in_rows("trips", "does not carry exactly its schemes", both, wrong)
