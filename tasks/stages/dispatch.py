"""Hands today's last-mile shipments to dispatch, and takes what the rounds carry back into the plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.tables import PUBLISHED
from data_contracts.validation.rules import among
from planner.inventory.orders import decided_lines
from planner.network.explain import frames
from planner.network.problem.network import LAST_MILE, Decisions, Network, Shipment
from planner.records import Tables
from tasks.day import Day, Output
from tasks.last_mile import rounds
from tasks.runner import Runner

_MARGIN = 0.98
"""Tightening aims just inside the shift, since rounds come in whole loads."""


@dataclass(frozen=True)
class Delivered:
    decisions: Decisions
    overrun: Mapping[int, float]
    """For each centre whose last vehicle is back after the shift, the share of its work that would fit."""
    stranded: frozenset[int]
    """The centres that are left with goods which no vehicle can bring."""
    cost: float
    """Of today's rounds."""


@dataclass
class Dispatching:
    """Plans the rounds for today's last-mile shipments. It can begin before the later days are stowed."""

    day: Day
    network: Network
    catalogue: Tables
    under_way: Tables | None
    within_shift: bool
    runner: Runner
    _begun: tuple[list[Shipment], Callable[[], Output[rounds.Dispatched]]] | None = field(
        default=None, init=False
    )

    def begin(self, likely: Decisions) -> None:
        if (today := _last_mile_today(likely)) and self.under_way is None:
            self._begun = today, self.runner.beside(partial(self._rounds, today))

    def finish(self, today: list[Shipment]) -> Output[rounds.Dispatched]:
        return self._begun[1]() if self._begun and self._begun[0] == today else self._rounds(today)

    def _rounds(self, today: list[Shipment]) -> Output[rounds.Dispatched]:
        day, wanted = self.day, PUBLISHED["shipments"].conform(frames.shipments(self.network, today))
        pinned = wanted["order"].notna() | wanted["expires"].notna()
        # Drawing from another centre could overrule a person's decision.
        decided = decided_lines(day.inputs["orders"], pd.Timestamp(day.date))
        pinned |= among(wanted, decided, ["departs", "destination", "item"])
        planned = rounds.dispatch(
            day, wanted.assign(pinned=pinned), self.catalogue, self.under_way, within_shift=self.within_shift
        )
        return replace(planned, tables={**planned.tables, "consignments": wanted})


def dispatch(dispatching: Dispatching, decisions: Decisions) -> Output[Delivered]:
    day, network, today = dispatching.day, dispatching.network, _last_mile_today(decisions)
    if not (today or day.settings.dispatch.fleet_changes):
        return Output(Delivered(decisions, {}, frozenset(), 0.0))
    dispatched = dispatching.finish(today)
    number, shift = network.sites.names.index, day.settings.dispatch.shift_minutes
    delivered = Delivered(
        replace(
            decisions, shipments=[*_others(decisions), *_as_shipments(network, dispatched.value.deliveries)]
        ),
        {
            number(centre): shift / back
            for centre, back in dispatched.value.finish_by_centre.items()
            if back > shift + 1e-6
        },
        frozenset(map(number, dispatched.value.undelivered["origin"])),
        float(dispatched.tables["rounds"]["cost"].sum()),
    )
    tables = {**dispatched.tables, "undelivered": dispatched.value.undelivered}
    return Output(delivered, tables, dispatched.checks, dispatched.solves)


def tightened(network: Network, decisions: Decisions, overrun: Mapping[int, float]) -> Network:
    """The network in which each centre that overran is given only the work that would have fitted."""
    fleets = network.capacities.kg_minutes.copy()
    for centre, share in overrun.items():
        work = sum(
            quantity * network.items.chargeable_kg(leg)[lot.item] * leg.round_minutes
            for leg, lot, quantity, *_ in decisions.shipments
            if leg.origin == centre and leg.day == 0
        )
        fleets[centre] = np.minimum(fleets[centre], work or np.inf) * share * _MARGIN
    return replace(network, capacities=replace(network.capacities, kg_minutes=fleets))


def as_decided(network: Network, plan: Tables) -> Decisions:
    """A published plan's decisions, as they stood before dispatch."""
    decisions = frames.read_decisions(network, plan)
    return replace(decisions, shipments=[*_others(decisions), *_as_shipments(network, plan["consignments"])])


def _last_mile_today(decisions: Decisions) -> list[Shipment]:
    return [row for row in decisions.shipments if row.leg.mode == LAST_MILE and row.leg.day == 0]


def _others(decisions: Decisions) -> list[Shipment]:
    return [row for row in decisions.shipments if row.leg.mode != LAST_MILE or row.leg.day != 0]


def _as_shipments(network: Network, deliveries: pd.DataFrame) -> list[Shipment]:
    date = pd.Timestamp(network.date)
    rows = PUBLISHED["shipments"].conform(deliveries.assign(departs=date, arrives=date, mode=LAST_MILE))
    return frames.read_shipments(network, rows)
