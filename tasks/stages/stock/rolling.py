"""Rolls the stock counts forward to the morning of the plan date."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.inventory.events import UNNAMED, Batch, Count, Movement, Place
from planner.inventory.ledger import Ledger
from planner.inventory.orders import MOVING, OPEN, SETTLED, as_orders, is_late, with_terms
from planner.network.problem.orders import dated_orders
from tasks.day import Day
from tasks.stages.demand import demand_that_followed


def empty_ledger(day: Day) -> Ledger:
    items = day.inputs["items"]
    durable = items["durable"] & day.settings.demand.reuse_durables
    return Ledger(list(day.inputs["sites"]["site"]), list(items["item"]), list(durable))


def every_order(day: Day) -> pd.DataFrame:
    """Orders and purchase orders together, each with its day of arrival."""
    purchases = as_orders(with_terms(day.inputs["purchase_orders"], day.inputs["supply"]))
    shipments = dated_orders(day.inputs, day.settings.plan)
    shipments = shipments.assign(due_as_given=day.inputs["orders"]["arrives"])
    rows = pd.concat([shipments, purchases.assign(due_as_given=purchases["arrives"])], ignore_index=True)
    # A batch has one expiry, whichever row gives it.
    named = pd.concat([day.inputs["stock"], rows]).groupby(["item", "batch"])["expires"].min()
    expires = named.reindex(pd.MultiIndex.from_frame(rows[["item", "batch"]])).set_axis(rows.index)
    return rows.assign(expires=rows["expires"].fillna(expires))


class Rolled:
    """The ledger on the morning of the plan date, and what was found on the way there."""

    def __init__(self, day: Day) -> None:
        self.day, self.today, self.ledger = day, pd.Timestamp(day.date), empty_ledger(day)
        counts = day.inputs["stock"]
        self.counts = counts.assign(quantity=counts["quantity"] * counts["pack_size"].fillna(1))
        self.held = self.counts[counts["on_hold"] & (counts["quantity"] > 0)]
        self.orders = every_order(day)
        self._counted = self._count_dates()
        self.first = min(self.today, self._counted.min()) if len(self._counted) else self.today
        self._settle_statuses()
        self.recounts: list[tuple[Count, dict[Batch, float]]] = []
        """Each count of a shelf that was counted before, with what the ledger had expected."""
        self.movements = dict(self._movements())
        self._roll()

    def counted_on(self, rows: pd.DataFrame, site: str) -> "pd.Series[pd.Timestamp]":
        return self._counted.reindex(pd.MultiIndex.from_frame(rows[[site, "item"]])).set_axis(rows.index)

    def still_to_come(self) -> pd.DataFrame:
        """The orders that are due today or later. What has left is listed by the lots on board."""
        orders = self.orders.assign(status=self._status)
        is_open = orders["status"].isin(OPEN) & (orders["arrives"] >= self.today)
        shipped = orders["origin"].notna()
        left = is_open & shipped & (orders["departs"] < self.today)
        aboard = [
            {**row, **batch.columns, "quantity": units}
            for number, row in orders[left].to_dict("index").items()
            for batch, units in self.movements[number].aboard.items()
        ]
        # What has left keeps its day of arrival, whatever a scenario does to its lane. The rest does not.
        ahead = orders[~left & (is_open | (shipped & (orders["departs"] >= self.today)))]
        ahead = ahead.assign(arrives=ahead["due_as_given"])
        return pd.concat([INPUTS["orders"].conform(aboard), ahead], ignore_index=True)

    def _count_dates(self) -> "pd.Series[pd.Timestamp]":
        """When each shelf was first counted. What has no row was none at the oldest count that stands."""
        counts, inputs = self.counts, self.day.inputs
        dates = counts["date"].fillna(self.today)
        every = pd.MultiIndex.from_product([inputs["sites"]["site"], inputs["items"]["item"]])
        own = dates.groupby([counts["site"], counts["item"]]).min().reindex(every)
        whole = dates.mask(counts["spot_check"])
        of_site = whole.groupby(counts["site"]).min().reindex(every.get_level_values(0)).set_axis(every)
        oldest = min(whole.dropna() if whole.notna().any() else dates, default=self.today)
        # Others' counts say nothing of what was bought at a site that is never counted.
        bought = self.orders[self.orders["origin"].isna() & self.orders["status"].isin(MOVING)]
        first_bought = bought.groupby(["destination", "item"])["arrives"].min().reindex(every)
        return own.fillna(of_site).fillna(first_bought.where(first_bought < oldest)).fillna(oldest)

    def _settle_statuses(self) -> None:
        """A count that is dated before a delivery cannot include it. One without a date may."""
        orders, counts = self.orders, self.counts
        dated = counts["date"].notna()
        of_shelf = dated.groupby([counts["site"], counts["item"]]).any()
        self._undated = {
            end: ~of_shelf.reindex(pd.MultiIndex.from_frame(orders[[end, "item"]]))
            .set_axis(orders.index)
            .fillna(orders[end].isin(counts["site"][dated].unique()))
            .astype(bool)
            for end in ("origin", "destination")
        }
        status = orders["status"].mask(
            orders["status"].isin(SETTLED) & (orders["departs"] > self.today), "approved"
        )
        early = (status == "delivered") & (orders["arrives"] >= self.today)
        self.in_the_count = early & self._undated["destination"] & ~orders["uncounted"]
        # A purchase can be sent on the day that it comes, so one that has come is simply on the shelf.
        self._shelved = early & orders["origin"].isna() & (orders["arrives"] == self.today)
        self._status = status.mask(early & ~self.in_the_count & ~self._shelved, "in_transit")
        self.late = is_late(orders, self.today)

    def _movements(self) -> Iterator[tuple[object, Movement]]:
        """What has left by this morning, by its row in `orders`."""
        orders, status, inputs = self.orders, self._status, self.day.inputs
        gone_today = (orders["departs"] == self.today) & status.isin(SETTLED)
        left = status.isin(MOVING) & ((orders["departs"] < self.today) | gone_today)
        lands = (orders["arrives"] < self.today) | (self._shelved & ~self.in_the_count)
        rows = orders.assign(
            lands=lands & ~self.late & (status != "lost"),
            draws=(self.counted_on(orders, "origin") <= orders["departs"])
            & ~(self.in_the_count & self._undated["origin"]),
        )[left & (orders["arrives"] >= self.first)]
        safety = inputs["storage"].set_index(["site", "item"])["safety_stock"].to_dict()
        at_once = inputs["supply"][inputs["supply"]["lead_time_days"] == 0]
        self.sellers: set[Place] = set(zip(at_once["site"], at_once["item"], strict=True))
        for number, row in rows.to_dict("index").items():
            origin, departs = (row["origin"], row["item"]), max(row["departs"], self.first).toordinal()
            yield (
                number,
                Movement(
                    row["quantity"],
                    origin if row["draws"] else None,
                    (row["destination"], row["item"]) if row["lands"] else None,
                    departs,
                    row["arrives"].toordinal(),
                    Batch.of(row),
                    # An order names its lot if that expires within the horizon of the plan that made it.
                    lasting=departs + self.day.settings.plan.horizon_days,
                    leaves=safety.get(origin, 0.0) if origin in self.sellers else 0.0,  # It buys the rest.
                ),
            )

    def _count_events(self) -> Iterator[Count]:
        lots: dict[tuple[Place, int], dict[Batch, float]] = {
            (place, date.toordinal()): {}  # type: ignore[misc]
            for place, date in self._counted[self._counted > self.first].items()
        }
        for row in self.counts.fillna({"date": self.today}).to_dict("records"):
            shelf = lots.setdefault(((row["site"], row["item"]), row["date"].toordinal()), {})
            batch = Batch.of(row)
            shelf[batch] = shelf.get(batch, 0.0) + (0.0 if row["on_hold"] else row["quantity"])
        seen: set[Place] = set()
        for (place, day), counted in sorted(lots.items()):
            apart = (
                self.day.settings.ledger.lots_counted_apart and place in seen and set(counted) != {UNNAMED}
            )
            yield Count(day, place, counted, whole=not apart)
            seen.add(place)

    def _roll(self) -> None:
        ledger, days = self.ledger, range(self.first.toordinal(), self.today.toordinal() + 1)
        ledger.post([*self._count_events(), *self.movements.values()])
        used, seen = np.zeros((0, 0, 0)), set[Place]()
        if len(days) > 1:
            used = demand_that_followed(self.day.inputs, self.day.settings, self.first.date(), len(days) - 1)
        for offset, day in enumerate(days):
            taken = ledger.open(day)
            self.recounts += [(count, expected) for count, expected in taken if count.place in seen]
            seen |= {count.place for count, _ in taken}
            ledger.move(day)
            if day < days[-1]:
                ledger.close(day, used[..., offset])
        self._name_ordered_lots()

    def _name_ordered_lots(self) -> None:
        """An order may name a lot that its sender's count does not. Then it tells what that stock is."""
        ordered: dict[tuple[Place, Batch], float] = defaultdict(float)
        coming = self.still_to_come().dropna(subset=["origin", "expires"])
        for row in coming[coming["status"].isin(OPEN)].to_dict("records"):
            ordered[(row["destination"], row["item"]), Batch.of(row)] -= row["quantity"]
            if row["departs"] >= self.today:
                ordered[(row["origin"], row["item"]), Batch.of(row)] += row["quantity"]
        for (place, batch), units in ordered.items():
            self.ledger.name(place, batch, units)
