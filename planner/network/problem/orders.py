"""When orders arrive, and which leg each travels on."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.inventory.orders import OPEN
from planner.network.problem.legs import days_on_the_way, travel_hours
from planner.network.problem.network import KEEPS, LAST_MILE, Items, Leg, Lot, Order
from planner.network.settings import PlanSettings
from planner.records import Tables

OFF_LANE = "off_lane"
"""The mode of an order that no open lane carries."""


def dated_orders(inputs: Tables, rules: PlanSettings) -> pd.DataFrame:
    """The orders, each with its day of arrival: as given, or by its quickest lane."""
    orders = inputs["orders"].copy()
    lanes = inputs["lanes"][inputs["lanes"]["item"].isna()]
    for index, order in orders[orders["arrives"].isna()].to_dict("index").items():
        ways = lanes[(lanes["origin"] == order["origin"]) & (lanes["destination"] == order["destination"])]
        ways = ways[ways["date"].isna() | (ways["date"] == order["departs"])]
        ways = ways.sort_values("date").drop_duplicates("mode")
        if isinstance(order["mode"], str):
            ways = ways[ways["mode"] == order["mode"]]
        hours = [travel_hours(*way, rules) for way in zip(ways["hours"], ways["traffic_ratio"], strict=True)]
        arrives = order["departs"] + pd.Timedelta(days=days_on_the_way(min(hours, default=0)))
        orders.loc[orders.index == index, "arrives"] = arrives
    return orders


def lot_of(item: int, expires: pd.Timestamp, date: dt.date, days: int) -> Lot:
    last_day = KEEPS if pd.isna(expires) else (expires.date() - date).days
    return Lot(item, last_day if last_day < days else KEEPS)


def open_orders(
    inputs: Tables, date: dt.date, rules: PlanSettings, items: Items, legs: Sequence[Leg]
) -> list[Order]:
    """The orders that leave or arrive within the horizon. Batches of one lot are joined."""
    orders = dated_orders(inputs, rules)
    orders = orders[orders["status"].isin(OPEN) & (orders["arrives"] >= pd.Timestamp(date))]
    if orders.empty:
        return []
    site_number = {name: number for number, name in enumerate(inputs["sites"]["site"])}
    ways = defaultdict(list)
    for leg in legs:
        ways[leg.origin, leg.destination, leg.day].append(leg)
    stock, supply = inputs["stock"], inputs["supply"]
    sold = set(zip(supply["site"], supply["item"], strict=True))
    held = set(zip(stock["site"], stock["item"], stock["expires"], strict=True))

    found: dict[Order, float] = defaultdict(float)
    for order in orders.to_dict("records"):
        day, arrives = ((order[end].date() - date).days for end in ("departs", "arrives"))
        if day >= rules.horizon_days:
            continue
        ends = site_number[order["origin"]], site_number[order["destination"]]
        mode = order["mode"] if isinstance(order["mode"], str) else None
        usable = [leg for leg in ways[(*ends, day)] if mode in (None, leg.mode)]
        usable = [leg for leg in usable if leg.mode != LAST_MILE or arrives == day]
        off_lane = Leg(
            *ends, (day < 0 and mode) or OFF_LANE, day, arrives, 0.0, np.zeros(len(items.names)), ()
        )
        leg = min(usable, key=lambda leg: leg.hours, default=off_lane)
        place = order["origin"], order["item"]
        # What a seller must first buy is in no lot yet.
        unbought = day >= 0 and place in sold and (*place, order["expires"]) not in held
        lot = lot_of(items.names.index(order["item"]), order["expires"], date, rules.horizon_days)
        lot = Lot(lot.item) if unbought else lot
        any_lot = unbought or (pd.isna(order["expires"]) and pd.isna(order["decided_by"]))
        found[Order(order["order"], leg, lot, 0.0, arrives, any_lot)] += order["quantity"]
    return [order._replace(quantity=quantity) for order, quantity in found.items()]
