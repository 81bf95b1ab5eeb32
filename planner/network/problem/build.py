"""From input tables to the network of one plan."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.demand.needs import Needs
from planner.demand.usage import given_demand, places
from planner.dispatch.settings import DispatchSettings
from planner.network.problem.binding import honouring
from planner.network.problem.legs import lane_legs, last_mile_legs
from planner.network.problem.network import Capacities, Items, Leg, Lot, Network, PurchaseOrder, Sites
from planner.network.problem.orders import lot_of, open_orders
from planner.network.settings import PlanSettings
from planner.records import Floats, Tables


def build_network(
    inputs: Tables,
    date: dt.date,
    needs: Needs,
    rules: PlanSettings,
    shift: DispatchSettings,
    reuse_durables: bool = True,
) -> Network:
    """`inputs["stock"]` must be the count on the morning of `date`."""
    items = _items(inputs["items"], needs, reuse_durables)
    legs = [*lane_legs(inputs, date, rules, items), *last_mile_legs(inputs, rules, shift, items)]
    legs = honouring(legs, inputs, date, items)
    orders = open_orders(inputs, date, rules, items, legs)
    ordered = {order.leg for order in orders}
    offer, price, lead_days, min_order = _offers(inputs["supply"], date, needs)
    purchases = _purchase_orders(inputs["purchase_orders"], date, needs)
    for purchase in purchases:
        if 0 <= purchase.day < rules.horizon_days:
            offer[purchase.site, purchase.item, purchase.day] -= purchase.quantity
    if rules.purchase_budget is not None:
        left = max(0.0, rules.purchase_budget - sum(purchase.cost for purchase in purchases))
        rules = rules.model_copy(update={"purchase_budget": left})
    sites = _sites(inputs, needs, rules)
    longest = max((leg.arrives - leg.day for leg in legs), default=0) * 2 + lead_days.max(initial=0)
    days_after = int(longest + sites.cover_days.max(initial=0) + max(rules.delivery_days, rules.max_days)) + 7
    return Network(
        date,
        rules,
        sites,
        items,
        _capacities(inputs, rules, shift),
        _stock(inputs["stock"], date, needs, rules.horizon_days),
        np.where(offer >= min_order, offer, 0.0),
        price,
        lead_days.astype(int),
        min_order,
        needs.planned,
        _demand_after(inputs, date, needs, days_after, rules),
        [leg for leg in legs if leg.carries or leg in ordered],
        orders,
        purchases,
    )


def staying_close_to(network: Network, shipments: pd.DataFrame) -> Network:
    """The network, knowing what an earlier plan's `shipments` meant to send on our days."""
    if shipments.empty:
        return network
    days = (shipments["departs"] - pd.Timestamp(network.date)).dt.days
    ahead = shipments.assign(day=days)[days >= 0]
    if ahead.empty:
        return network
    meant = ahead.groupby(["origin", "destination", "mode", "day", "item"])["quantity"].sum().to_dict()
    sites, items = network.sites.names, network.items.names
    earlier: dict[tuple[Leg, int], float] = {}
    for leg in network.legs:
        for item in leg.carries:
            if quantity := meant.get(
                (sites[leg.origin], sites[leg.destination], leg.mode, leg.day, items[item])
            ):
                earlier[leg, item] = quantity
    return replace(network, earlier=earlier, earlier_days=int(ahead["day"].max()) + 1)


def _items(items: pd.DataFrame, needs: Needs, reuse_durables: bool) -> Items:
    highest = np.maximum(needs.planned, needs.quantiles[-1])
    site_days = (highest > 0).sum(axis=(0, 2))
    pack_size = items["pack_size"].to_numpy(float)
    return Items(
        needs.items,
        items["weight_kg"].to_numpy(float),
        items["volume_m3"].to_numpy(float),
        pack_size,
        items["durable"].to_numpy(bool) & reuse_durables,
        items["cold"].to_numpy(bool),
        np.array([needs.coefficients[item] for item in needs.items]),
        typical=np.maximum(highest.sum(axis=(0, 2)) / np.maximum(site_days, 1), pack_size),
    )


def _capacities(inputs: Tables, rules: PlanSettings, shift: DispatchSettings) -> Capacities:
    sites, vehicles, budget = inputs["sites"], inputs["vehicles"], rules.daily_transport_budget
    on_shift = (shift.shift_minutes - vehicles["available_after_minutes"]).clip(lower=0)
    fleets = np.bincount(places(vehicles["site"], sites), vehicles["capacity_kg"] * on_shift, len(sites))

    def daily(limit: ArrayLike) -> Floats:
        limit = np.asarray(limit, float)
        return np.repeat(np.where(np.isnan(limit), inf, limit)[:, None], rules.horizon_days, axis=1)

    return Capacities(
        trips=daily(sites["trips_per_day"]),
        units=daily(sites["units_per_day"]),
        kg_minutes=daily(fleets),
        transport_budget=np.full(rules.horizon_days, inf if budget is None else budget),
    )


def _sites(inputs: Tables, needs: Needs, rules: PlanSettings) -> Sites:
    sites, storage = inputs["sites"], inputs["storage"]
    serves = (sites["kind"] == "hospital") | ((sites["kind"] == "depot") & sites["area"].notna())

    def stored(column: str, blank: float) -> Floats:
        values = np.full(needs.planned.shape[:2], blank)
        values[_cells(storage, needs)] = storage[column].fillna(blank)
        return values

    return Sites(
        needs.sites,
        has_patients=serves.to_numpy(bool) | (needs.planned + needs.quantiles[-1]).any(axis=(1, 2)),
        capacity_units=sites["capacity_units"].fillna(inf).to_numpy(float),
        safety_stock=stored("safety_stock", 0.0),
        max_stock=stored("max_stock", inf),
        holding_cost=stored("holding_cost", 0.0),
        cover_days=stored(
            "cover_days", rules.chosen_policy.cover_days if rules.cover_days is None else rules.cover_days
        ),
    )


def _demand_after(inputs: Tables, date: dt.date, needs: Needs, days: int, rules: PlanSettings) -> Floats:
    """Given rows where there are any. Otherwise the last week goes on: it is too far off to trend."""
    given, quantity = given_demand(inputs, date + dt.timedelta(rules.horizon_days), days)
    going_on = np.minimum(needs.planned[..., -7:].mean(axis=2), needs.planned[..., -3:].mean(axis=2))
    return np.where(given & (rules.chosen_policy.plans_for != "last_week"), quantity, going_on[..., None])


def _stock(stock: pd.DataFrame, date: dt.date, needs: Needs, days: int) -> dict[tuple[int, Lot], float]:
    held: dict[tuple[int, Lot], float] = defaultdict(float)
    for site, item, quantity, expires in zip(
        *_cells(stock, needs), stock["quantity"], stock["expires"], strict=True
    ):
        held[site, lot_of(item, expires, date, days)] += quantity
    return dict(held)


def _offers(supply: pd.DataFrame, date: dt.date, needs: Needs) -> Floats:
    """[term, site, item, day]: the quantity, the price, the lead time and the minimum order."""
    terms = ["quantity", "price", "lead_time_days", "min_order"]
    offers = np.zeros((*needs.planned.shape, len(terms)))
    if supply.empty:
        return np.moveaxis(offers, -1, 0)
    days = (supply["date"] - pd.Timestamp(date)).dt.days
    every_day, dated = supply[days.isna()], days.between(0, offers.shape[2] - 1)
    offers[_cells(every_day, needs)] = every_day[terms].to_numpy(float)[:, None]
    offers[(*_cells(supply[dated], needs), days[dated].astype(int))] = supply[dated][terms]
    return np.moveaxis(offers, -1, 0)


def _purchase_orders(rows: pd.DataFrame, date: dt.date, needs: Needs) -> list[PurchaseOrder]:
    """Those that have yet to arrive. `arrives` must be filled in."""
    if (rows := rows[rows["arrives"] >= pd.Timestamp(date)]).empty:
        return []
    day, arrives = ((rows[column] - pd.Timestamp(date)).dt.days for column in ("placed_on", "arrives"))
    cost = rows["quantity"] * rows["price"] * (day >= 0)
    return list(map(PurchaseOrder, rows["order"], *_cells(rows, needs), rows["quantity"], day, arrives, cost))


def _cells(rows: pd.DataFrame, needs: Needs) -> tuple[Sequence[int], Sequence[int]]:
    """The site and item number of each row."""
    sites, items = (
        {name: number for number, name in enumerate(names)} for names in (needs.sites, needs.items)
    )
    return [sites[site] for site in rows["site"].tolist()], [items[item] for item in rows["item"].tolist()]
