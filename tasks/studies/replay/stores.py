"""What really lies at each site, and on the road, during a replay."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.inventory.events import Batch, Movement, Row
from planner.inventory.orders import OPEN
from planner.records import Floats, Tables
from planner.rows import rows_of
from tasks.day import Day
from tasks.stages.lots import shipped, stocked_ledger

Delay = Callable[[Row], int]
"""The days by which a row of `shipments` will be late."""


class Stores:
    """Each day: plan from `known`, then `move`, then `serve`."""

    def __init__(self, morning: Day, delay: Delay = lambda _: 0) -> None:
        """`morning` comes from the stock stage."""
        self._morning, self._delay, self._ledger = morning, delay, stocked_ledger(morning)
        self.expired: Floats = np.zeros((len(morning.inputs["sites"]), len(morning.inputs["items"])))
        """[site, item]: the units written off so far."""
        orders = morning.inputs["orders"]
        left = orders["departs"] < pd.Timestamp(morning.date)
        self._to_leave = orders[~left]
        self._on_the_road = [
            (row, shipped(row, morning, Batch.of(row)))
            for row in rows_of(orders[left & orders["status"].isin(OPEN)])
        ]
        self._ledger.post(movement for _, movement in self._on_the_road)
        self._purchases: list[Row] = []
        for row in rows_of(morning.inputs["purchase_orders"]):
            self._buy(row)

    def known(self, today: pd.Timestamp) -> Tables:
        """A fresh count, and the orders with their promised days: no delay shows until one is overdue."""
        on_the_road = [
            {**row, **batch.columns, "order": f"replay-{number}", "status": "in_transit", "quantity": units}
            for number, (row, movement) in enumerate(self._on_the_road)
            for batch, units in (movement.aboard or {movement.batch: movement.quantity}).items()
        ]
        orders = [self._to_leave[self._to_leave["departs"] >= today], INPUTS["orders"].conform(on_the_road)]
        purchases = INPUTS["purchase_orders"].conform(self._purchases)
        # Every shelf has a row, so that no past purchase is added to the count.
        sites, items = (self._morning.inputs[name][name[:-1]] for name in ("sites", "items"))
        bare = pd.merge(sites, items, "cross").assign(quantity=0.0)
        stock = pd.concat(
            [INPUTS["stock"].conform(rows) for rows in (self._ledger.lots(), bare)], ignore_index=True
        )
        return {
            "stock": stock,
            "orders": pd.concat(orders, ignore_index=True),
            "purchase_orders": purchases.assign(
                status=purchases["status"].mask(purchases["arrives"] < today, "delivered")
            ),
        }

    def move(self, plan: Tables, today: pd.Timestamp) -> float:
        """Buys, sends and receives what the plan says for today, and returns what the purchases cost."""
        bought = plan["purchases"][plan["purchases"]["date"] == today]
        for row in rows_of(bought[bought["order"].isna()]):
            name = f"replay-purchase-{len(self._purchases)}"
            self._buy({**row, "order": name, "placed_on": today, "price": row["cost"] / row["quantity"]})
        morning = replace(self._morning, date=today.date())
        for row in rows_of(plan["shipments"][plan["shipments"]["departs"] == today]):
            movement = shipped(row, morning)
            movement = replace(movement, arrives=movement.arrives + self._delay(row), certain=False)
            self._ledger.post([movement])
            self._on_the_road.append((row, movement))
        self._ledger.move(today.toordinal())
        self._on_the_road = [
            (row, one) for row, one in self._on_the_road if one.arrives > today.toordinal() and one.aboard
        ]
        return float(bought["cost"].sum())

    def serve(self, demand: Floats, today: pd.Timestamp) -> tuple[Floats, Floats]:
        """[site, item]: the units served, and those left that can still be used tomorrow."""
        served, expired = self._ledger.close(today.toordinal(), demand)
        self.expired = self.expired + expired
        return served, self._ledger.totals().reshape(demand.shape)

    def _buy(self, row: Row) -> None:
        day = row["arrives"].toordinal()
        self._ledger.post(
            [Movement(row["quantity"], None, (row["site"], row["item"]), day, day, Batch.of(row))]
        )
        self._purchases.append(row)
