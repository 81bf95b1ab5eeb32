"""What really lies at each site, and on the road, during a replay."""

from collections import defaultdict

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.inventory.shelf import Shelf
from planner.network.problem.orders import OPEN
from planner.records import Floats, Tables
from tasks.day import Day


class Stores:
    """What really lies at each site. It keeps every lot's true expiry, which a plan sees only when near."""

    def __init__(self, morning: Day) -> None:
        inputs = morning.inputs
        self._sites, self._items = list(inputs["sites"]["site"]), list(inputs["items"]["item"])
        self._durable = list(inputs["items"]["durable"] & morning.settings.demand.reuse_durables)
        orders, first = inputs["orders"], pd.Timestamp(morning.date)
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
