"""A plan's decisions and ledger as the rows that are published, and back."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, repeat
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.network.explain.lines import Purpose
from planner.network.explain.reasons import Reason
from planner.network.problem.balances import Balances
from planner.network.problem.network import KEEPS, Decisions, Leg, Network, PurchaseOrder, Shipment, Trip
from planner.network.problem.orders import lot_of
from planner.records import Tables
from planner.rows import rows_of

_JOURNEY = ["departs", "arrives", "origin", "destination", "mode", "firm"]


def purchases(network: Network, decisions: Decisions) -> pd.DataFrame:
    chosen = [
        PurchaseOrder("", site, item, units, day, day + network.lead_days[cell], units * network.price[cell])
        for site, item, day in np.argwhere(decisions.bought > 0).tolist()
        for cell in [(site, item, day)]
        for units in [decisions.bought[cell]]
    ]
    placed = [one for one in (*network.purchase_orders, *chosen) if one.day < network.days]
    return pd.DataFrame(
        [
            {
                **one._asdict(),
                "date": network.date + dt.timedelta(int(one.day)),
                "arrives": network.date + dt.timedelta(int(one.arrives)),
                "site": network.sites.names[one.site],
                "item": network.items.names[one.item],
                "order": one.name or None,
            }
            for one in sorted(placed, key=attrgetter("day", "site", "item"))
        ]
    )


def shipments(
    network: Network, shipped: Iterable[Shipment], purposes: Iterable[Purpose] = ()
) -> pd.DataFrame:
    rows = [
        (
            *_journey(network, leg, arrives),
            network.items.names[lot.item],
            quantity,
            quantity * leg.unit_cost[lot.item],
            np.nan if lot.last_day == KEEPS else lot.last_day,
            order,
            *purpose,
        )
        for (leg, lot, quantity, arrives, order), purpose in zip(
            shipped, chain(purposes, repeat(Purpose())), strict=False
        )
    ]
    return _dated(network, rows, ["item", "quantity", "cost", "expires", "order", *Purpose._fields])


def trips(network: Network, decisions: Decisions) -> pd.DataFrame:
    names = network.items.names
    rows = [
        (
            *_journey(network, leg, leg.arrives),
            scheme,
            None if item is None else names[item],
            count,
            count * leg.trip_cost,
        )
        for leg, count, scheme, item in decisions.trips
    ]
    return _dated(network, rows, ["scheme", "item", "vehicles", "cost"])


def balances(
    network: Network, decisions: Decisions, ledger: Balances, reasons: Mapping[tuple[int, int, int], Reason]
) -> pd.DataFrame:
    explained = np.full((*network.demand.shape, len(Reason._fields)), None)
    for cell, reason in reasons.items():
        explained[cell] = reason
    return _by_cell(
        network,
        opening_stock=ledger.opening,
        bought=network.received(decisions.bought),
        arrived=ledger.arrived,
        sent=ledger.sent,
        demand=network.demand,
        served=ledger.served,
        shortage=ledger.shortage,
        expired=ledger.expired,
        closing_stock=ledger.closing,
        shortage_cause=explained[..., 0],
        shadow_price=explained[..., 1],
        shortage_reason=explained[..., 2],
    )


def read_decisions(network: Network, tables: Tables) -> Decisions:
    """The decisions behind published `purchases`, `shipments` and `trips` of this network."""
    site_number = {name: number for number, name in enumerate(network.sites.names)}
    bought = np.zeros_like(network.offer)
    for row in rows_of(tables["purchases"][tables["purchases"]["order"].isna()]):
        day = (row["date"].date() - network.date).days
        bought[site_number[row["site"]], network.items.names.index(row["item"]), day] = row["quantity"]
    driven = [
        Trip(
            leg,
            row["vehicles"],
            _text(row["scheme"]),
            None if item is None else network.items.names.index(item),
        )
        for leg, row in _on_legs(network, tables["trips"])
        for item in [_text(row["item"])]
    ]
    return Decisions(bought, read_shipments(network, tables["shipments"]), driven)


def read_shipments(network: Network, rows: pd.DataFrame) -> list[Shipment]:
    return [
        Shipment(
            leg,
            lot_of(network.items.names.index(row["item"]), row["expires"], network.date, network.days),
            row["quantity"],
            (row["arrives"].date() - network.date).days,
            _text(row["order"]),
        )
        for leg, row in _on_legs(network, rows)
    ]


def _on_legs(network: Network, rows: pd.DataFrame) -> Iterable[tuple[Leg, Mapping[Any, Any]]]:
    """Each row with its leg. Dispatch may pair a centre and a hospital that the network did not."""
    if rows.empty:
        return
    names, free = network.sites.names, np.zeros(len(network.items.names))
    legs = {
        (names[leg.origin], names[leg.destination], leg.mode, leg.day): leg
        for leg in (*network.legs, *(order.leg for order in network.orders))
    }
    for row in rows_of(rows):
        origin, destination, mode = row["origin"], row["destination"], row["mode"]
        day = (row["departs"].date() - network.date).days
        leg = legs.get((origin, destination, mode, day))
        yield leg or Leg(names.index(origin), names.index(destination), mode, day, day, 0.0, free, ()), row


def _text(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _journey(network: Network, leg: Leg, arrives: int) -> tuple[object, ...]:
    names = network.sites.names
    return leg.day, arrives, names[leg.origin], names[leg.destination], leg.mode, network.is_firm(leg.day)


def _dated(network: Network, rows: list[Any], columns: list[str]) -> pd.DataFrame:
    """The rows in order of departure, with day numbers turned into dates."""
    names = [*_JOURNEY, *columns]
    ordered = sorted(rows, key=itemgetter(0, 2, 3, 4))
    cells = zip(names, map(list, zip(*ordered, strict=True) if rows else [()] * len(names)), strict=True)
    return pd.DataFrame(
        {
            name: _dates(network, one) if name in ("departs", "arrives", "expires") else one
            for name, one in cells
        }
    )


def _dates(network: Network, days: ArrayLike) -> np.ndarray:
    return np.asarray(np.datetime64(network.date, "s") + np.asarray(days, float).astype("timedelta64[D]"))


def _by_cell(network: Network, **columns: np.ndarray) -> pd.DataFrame:
    return by_cell(network.dates, network.sites.names, network.items.names, **columns)


def by_cell(
    dates: Collection[Any], sites: Collection[str], items: Collection[str], **columns: np.ndarray
) -> pd.DataFrame:
    """A row for each day, site and item, from arrays by [site, item, day]."""
    axes: list[Any] = [pd.to_datetime(list(dates)), list(sites), list(items)]
    index: pd.Index = pd.MultiIndex.from_product(axes, names=["date", "site", "item"])
    return pd.DataFrame(
        {name: values.transpose(2, 0, 1).ravel() for name, values in columns.items()}, index
    ).reset_index()
