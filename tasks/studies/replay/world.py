"""Plans each day with what was known, carries out its first day, and meets the demand that followed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from data_contracts.as_of import as_of
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from planner.inventory.shelf import Shelf, rows_of
from planner.network.problem.orders import OPEN
from planner.records import Floats, Tables
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner, log
from tasks.stages.demand import demand_that_followed
from tasks.stages.pipeline import Carried, plan_day
from tasks.stages.scenario import with_scenario
from tasks.stages.stock import stock

_ROUTE = ["departs", "origin", "destination", "mode", "item"]


@dataclass(frozen=True)
class Replay:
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


@dataclass(frozen=True)
class Outcome:
    """Every array is [site, item, day]."""

    served: Floats
    closing: Floats
    cost: float
    plan_change: float | None = None


def day_by_day(replay: Replay) -> Outcome:
    stores = _Stores(replay)
    carried = Carried(build_catalogue(replay.inputs, replay.settings))
    orders = replay.first_morning.inputs["orders"]
    served, closing = np.zeros((2, *replay.demand.shape))
    cost, changes = 0.0, []
    for offset, date in enumerate(replay.dates):
        today = pd.Timestamp(date)
        inputs = {
            **as_of(replay.inputs, date),
            "stock": INPUTS["stock"].conform(rows_of(stores.shelves)),
            "orders": orders,
        }
        planned = plan_day(Day(date, replay.settings, inputs), carried, Runner())
        audit(planned.morning, planned.tables)
        shipments = planned.tables["shipments"]
        cost += stores.move(planned.tables, today)
        served[..., offset], closing[..., offset] = stores.serve(replay.demand[..., offset], today)
        cost += _holding_cost(planned.morning.inputs, closing[..., offset])
        if offset:
            changes.append(_moved_share(carried.earlier, shipments, today))
        carried = replace(carried, earlier=shipments)
        still_to_leave = orders[orders["status"].isin(OPEN) & (orders["departs"] > today)]
        orders = pd.concat([still_to_leave, stores.on_the_road()], ignore_index=True)
        log.info(
            "%s, %s: %s replayed (%d of %d)",
            replay.scenario,
            replay.policy,
            date,
            offset + 1,
            len(replay.dates),
        )
    return Outcome(served, closing, cost, float(np.mean(changes)) if changes else None)


class _Stores:
    """What really lies at each site. It keeps every lot's true expiry, which a plan sees only when near."""

    def __init__(self, replay: Replay) -> None:
        inputs = replay.first_morning.inputs
        self._sites, self._items = list(inputs["sites"]["site"]), list(inputs["items"]["item"])
        self._durable = list(inputs["items"]["durable"] & replay.settings.demand.reuse_durables)
        orders, first = inputs["orders"], pd.Timestamp(replay.dates[0])
        under_way = orders["status"].isin(OPEN) & (orders["departs"] < first) & (orders["arrives"] >= first)
        self._travelling = orders[under_way].to_dict("records")
        self.shelves: dict[tuple[str, str], Shelf] = defaultdict(Shelf)
        for row in inputs["stock"].to_dict("records"):
            self.shelves[row["site"], row["item"]].put(row["quantity"], row["expires"])

    def move(self, plan: Tables, today: pd.Timestamp) -> float:
        """Buys, sends and receives what the plan says for today, and returns what that costs."""
        bought = plan["purchases"][plan["purchases"]["date"] == today]
        for row in bought.to_dict("records"):
            self.shelves[row["site"], row["item"]].put(row["quantity"])
        moving, past_horizon = list(self._travelling), plan["balances"]["date"].max() + pd.Timedelta(days=1)
        for row in plan["shipments"][plan["shipments"]["departs"] == today].to_dict("records"):
            usable_on = row["expires"] if pd.notna(row["expires"]) else past_horizon
            lots = self.shelves[row["origin"], row["item"]].take(row["quantity"], usable_on)
            moving += [{**row, "expires": expires, "quantity": quantity} for expires, quantity in lots]
        self._travelling = [row for row in moving if row["arrives"] > today]
        for row in (row for row in moving if row["arrives"] == today):
            self.shelves[row["destination"], row["item"]].put(row["quantity"], row["expires"])
        transport = sum(
            plan[name]["cost"][plan[name]["departs"] == today].sum() for name in ("shipments", "trips")
        )
        return float(bought["cost"].sum() + transport)

    def serve(self, demand: Floats, today: pd.Timestamp) -> tuple[Floats, Floats]:
        """[site, item]: the units served, and those left that can still be used tomorrow."""
        served, closing = np.zeros((2, *demand.shape))
        for (site, item), wanted in np.ndenumerate(demand):
            shelf = self.shelves[self._sites[site], self._items[item]]
            served[site, item] = min(wanted, shelf.usable(today))
            if not self._durable[item]:
                shelf.take(wanted, today)
            shelf.write_off(today)
            closing[site, item] = shelf.usable(today)
        return served, closing

    def on_the_road(self) -> pd.DataFrame:
        """What has left and not yet arrived, as orders in transit."""
        rows = [
            {**row, "order": f"replay-{number}", "status": "in_transit"}
            for number, row in enumerate(self._travelling)
        ]
        return INPUTS["orders"].conform(pd.DataFrame(rows))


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
