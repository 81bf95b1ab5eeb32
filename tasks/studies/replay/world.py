"""Plans each day with what was known, carries out its first day, and meets the demand that followed."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.settings import Settings
from planner.records import Floats, Tables
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner, log
from tasks.stages.demand import demand_that_followed
from tasks.stages.pipeline import Carried, plan_day
from tasks.stages.scenario import with_scenario
from tasks.stages.stock import stock
from tasks.studies.replay.haulage import Haulage, days_late, haulage
from tasks.studies.replay.stores import Stores

_ROUTE = ["departs", "origin", "destination", "mode", "item"]


class World(Protocol):
    """What a replay meets each day."""

    def known(self, date: dt.date) -> Tables:
        """The inputs of that morning."""

    def need(self, date: dt.date) -> Floats:
        """[site, item]."""

    def met(self, date: dt.date, served: Floats) -> None:
        """Learns how much of that need was served."""


@dataclass(frozen=True)
class Replay:
    """As a `World`, it is the recorded past."""

    inputs: Tables
    """Every row, not only those known on some date."""
    settings: Settings
    dates: Sequence[dt.date]
    scenario: str
    policy: str

    @cached_property
    def first_morning(self) -> Day:
        counted = stock(Day(self.dates[0], self.settings, as_of(self.inputs, self.dates[0])))
        for check in counted.checks:
            log.warning("On the first day: %s", check.message)
        return counted.value

    @cached_property
    def demand(self) -> Floats:
        """[site, item, day]: the demand that followed, the same for every policy."""
        inputs = with_scenario(Day(self.dates[0], self.settings, self.inputs)).inputs
        return demand_that_followed(inputs, self.settings, self.dates[0], len(self.dates))

    def known(self, date: dt.date) -> Tables:
        return as_of(self.inputs, date)

    def need(self, date: dt.date) -> Floats:
        return self.demand[..., self.dates.index(date)]

    def met(self, date: dt.date, served: Floats) -> None:
        """The recorded past does not answer to a shortage."""


@dataclass(frozen=True)
class Outcome:
    served: Floats
    """[site, item, day], as is the next."""
    closing: Floats
    expired: Floats
    """[item]."""
    cost: float
    haulage: Haulage | None = None
    plan_change: float | None = None


def day_by_day(replay: Replay, world: World | None = None) -> Outcome:
    world = world or replay
    stores = Stores(replay.first_morning, partial(days_late, replay.settings.replay))
    carried = Carried(build_catalogue(replay.inputs, replay.settings))
    served, closing = np.zeros(
        (2, len(replay.inputs["sites"]), len(replay.inputs["items"]), len(replay.dates))
    )
    cost, hauled, changes = 0.0, [], []
    for offset, date in enumerate(replay.dates):
        today = pd.Timestamp(date)
        inputs = {**world.known(date), **stores.known(today)}
        planned = plan_day(Day(date, replay.settings, inputs), carried, Runner(), replayed=True)
        audit(planned.morning, planned.tables)
        shipments = planned.tables["shipments"]
        hauled.append(haulage(planned.morning.inputs, planned.tables, date))
        cost += stores.move(planned.tables, today) + hauled[-1].cost
        served[..., offset], closing[..., offset] = stores.serve(world.need(date), today)
        world.met(date, served[..., offset])
        cost += _holding_cost(planned.morning.inputs, closing[..., offset])
        if offset:
            changes.append(_moved_share(carried.earlier, shipments, today))
        carried = replace(carried, earlier=shipments)
        log.info(
            "%s, %s: %s replayed (%d of %d)",
            replay.scenario,
            replay.policy,
            date,
            offset + 1,
            len(replay.dates),
        )
    in_all, change = Haulage(*np.sum(hauled, axis=0)), float(np.mean(changes)) if changes else None
    return Outcome(served, closing, stores.expired.sum(axis=0), cost, in_all, change)


def _holding_cost(inputs: Tables, closing: Floats) -> float:
    rates = inputs["storage"].pivot_table("holding_cost", "site", "item")
    return float(
        np.nansum(
            rates.reindex(index=inputs["sites"]["site"], columns=inputs["items"]["item"]).to_numpy(float)
            * closing
        )
    )


def _moved_share(before: pd.DataFrame, after: pd.DataFrame, today: pd.Timestamp) -> float:
    """Σ |after − before| ÷ Σ (after + before) over the days both plan, as the mean over items."""
    ends = before["departs"].max()
    planned = [
        rows[rows["departs"].between(today, ends)].groupby(_ROUTE)["quantity"].sum()
        for rows in (before, after)
    ]
    both = pd.concat(planned, axis=1).fillna(0.0)
    if both.empty:
        return 0.0
    moved = (both.iloc[:, 0] - both.iloc[:, 1]).abs()
    return float((moved.groupby("item").sum() / both.sum(axis=1).groupby("item").sum()).mean())
