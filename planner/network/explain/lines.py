"""Why each firm shipment goes, and what it does for its site's cover."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.network.problem.balances import Balances
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import KEEPS, Network, Shipment

_WEEK = 7


class Purpose(NamedTuple):
    reason: str | None = None
    cover_before: float = np.nan
    cover_after: float = np.nan


def purposes(network: Network, shipments: Sequence[Shipment], ledger: Balances) -> list[Purpose]:
    """One for each shipment. Lines that leave for one site on one day with one item share their cover."""
    lines = _Lines(network, shipments, ledger)
    return [
        lines.purpose(line) if 0 <= line.leg.day < network.rules.firm_days else Purpose()
        for line in shipments
    ]


class _Lines:
    def __init__(self, network: Network, shipments: Sequence[Shipment], ledger: Balances) -> None:
        self._network, chain = network, SupplyChain.of(network)
        days = np.arange(float(min(network.days, network.rules.firm_days)))
        week = network.use_before(days + _WEEK) - network.use_before(days)
        days_of_use = sum(
            network.use_before(days + n + 1) > network.use_before(days + n) for n in range(_WEEK)
        )
        # A store's stock covers the use of all that it supplies.
        self._daily = chain.with_downstream(week / np.maximum(days_of_use, 1))
        self._needed = chain.with_downstream(network.demand)
        self._added, self._held = (
            np.zeros_like(week),
            (ledger.opening - ledger.sent).clip(0)[..., : len(days)],
        )
        for leg, lot, quantity, arrives, _ in shipments:
            self._held[leg.destination, lot.item, max(leg.day + 1, 0) : arrives + 1] += quantity
            if 0 <= leg.day < len(days):
                self._added[leg.destination, lot.item, leg.day] += quantity

    def purpose(self, line: Shipment) -> Purpose:
        cell = line.leg.destination, line.lot.item, line.leg.day
        held, added, daily = self._held[cell], self._added[cell], self._daily[cell]
        why = f"It is order {line.order}" if line.order else self._why(line, held, daily)
        if self._network.items.durable[line.lot.item] or not daily:
            return Purpose(f"{why}; its stock goes from {held:,.0f} to {held + added:,.0f}.")
        before, after = held / daily, (held + added) / daily
        return Purpose(f"{why}; cover goes from {before:,.1f} to {after:,.1f} days.", before, after)

    def _why(self, line: Shipment, held: float, daily: float) -> str:
        network, sites, (leg, lot, *_) = self._network, self._network.sites, line
        site, name = leg.destination, sites.names[leg.destination]
        days = held / daily if daily else np.inf
        if not sites.has_patients[site] and daily:
            why = f"It restocks {name} for the sites that it supplies"
        elif network.items.durable[lot.item] and (most := self._needed[site, lot.item, leg.day :].max()):
            why = (
                f"{name} is expected to need up to {most:,.0f} at once"
                if most >= 1
                else f"{name} may need one"
            )
        elif days < line.arrives - leg.day + 1:
            runs_out = network.date + dt.timedelta(leg.day + int(days))
            why = f"{name} {'is out of stock' if held < daily / 100 else f'would run out on {runs_out}'}"
        elif held - daily * (line.arrives - leg.day + 1) < sites.safety_stock[site, lot.item]:
            why = f"{name} would be under its safety stock of {sites.safety_stock[site, lot.item]:,.0f}"
        elif days - (line.arrives - leg.day + 1) < (cover := sites.cover_days[site, lot.item]):
            why = f"{name} would be under its {cover:g} days of cover when this arrives"
        elif leg.has_vehicles or leg.round_minutes:
            why = f"{name} will need it, and sending it now saves a later trip"
        else:
            why = f"{name} will need it"
        if lot.last_day != KEEPS:
            why += f", and this lot expires on {network.dates[lot.last_day]}"
        return why
