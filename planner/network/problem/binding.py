"""What people's decisions leave the plan free to do."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from planner.inventory.orders import ROUTE, decided_lines
from planner.network.problem.network import Items, Leg
from planner.records import Tables


def honouring(legs: list[Leg], inputs: Tables, date: dt.date, items: Items) -> list[Leg]:
    """The legs, each carrying only what people's decisions leave the plan free to send.

    On its day, a decided line binds its item on every way to its receiver. A cut or rejected one also binds
    every way from its sender to a site that could pass the goods on. A bound leg carries at most what was
    `proposed` for it when the decision was made.
    """
    orders, today = inputs["orders"], pd.Timestamp(date)
    decided = decided_lines(orders, today)
    if decided.empty:
        return legs
    sites = list(inputs["sites"]["site"])
    number = {name: index for index, name in enumerate(sites)}
    bound: dict[tuple[int, int, int], set[int]] = defaultdict(set)
    senders = _senders(legs)
    for row in decided.to_dict("records"):
        origin, destination = number[row["origin"]], number[row["destination"]]
        ways = {(sender, destination) for sender in senders[destination]}
        if row["cut"]:
            ways |= {(origin, relay) for relay in _upstream(destination, senders, origin)}
        for way in ways:
            bound[*way, (row["departs"] - today).days].add(items.names.index(row["item"]))
    proposed = orders[orders["status"] == "proposed"].groupby(ROUTE)["quantity"].sum().to_dict()

    def narrowed(leg: Leg, these: Iterable[int]) -> Leg:
        route = today + pd.Timedelta(days=leg.day), sites[leg.origin], sites[leg.destination], leg.mode
        most = {item: proposed.get((*route, items.names[item]), 0.0) for item in these}
        carries = tuple(item for item in leg.carries if most.get(item) != 0)
        return replace(leg, carries=carries, at_most={item: most[item] for item in carries if item in most})

    return [
        narrowed(leg, these) if (these := bound.get((leg.origin, leg.destination, leg.day))) else leg
        for leg in legs
    ]


def _senders(legs: Sequence[Leg]) -> dict[int, set[int]]:
    senders = defaultdict(set)
    for leg in legs:
        if leg.carries:
            senders[leg.destination].add(leg.origin)
    return senders


def _upstream(site: int, senders: dict[int, set[int]], avoiding: int) -> set[int]:
    """The sites from which goods can reach this one."""
    found, new = {avoiding}, {site}
    while new:
        found |= new
        new = {sender for receiver in new for sender in senders[receiver]} - found
    return found
