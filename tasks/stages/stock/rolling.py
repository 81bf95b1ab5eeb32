"""Rolls the stock counts forward to the morning of the plan date."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.inventory.events import UNNAMED, Batch, Count, Movement, Place, Row
from planner.inventory.ledger import Ledger
from planner.inventory.orders import MOVING, OPEN, SETTLED, as_orders, is_late, with_terms
from planner.network.problem.orders import dated_orders
from planner.rows import cells_of, labelled_rows, rows_of
from tasks.day import Day
from tasks.stages.demand import demand_that_followed

Key = TypeVar("Key")

_NO_DATE = np.datetime64("NaT", "s")


def empty_ledger(day: Day) -> Ledger:
    items = day.inputs["items"]
    durable = items["durable"] & day.settings.demand.reuse_durables
    return Ledger(list(day.inputs["sites"]["site"]), list(items["item"]), list(durable))


def every_order(day: Day) -> pd.DataFrame:
    """Orders and purchase orders together, each with its day of arrival."""
    inputs = day.inputs
    undated = inputs["orders"]["arrives"].hasnans
    rows = dated_orders(inputs, day.settings.plan) if undated else inputs["orders"]
    rows = rows.assign(due_as_given=inputs["orders"]["arrives"], price=np.nan, known_on=_NO_DATE)
    if len(inputs["purchase_orders"]):
        purchases = as_orders(with_terms(inputs["purchase_orders"], inputs["supply"]))
        rows = pd.concat([rows, purchases.assign(due_as_given=purchases["arrives"])])
    rows = rows.reset_index(drop=True)
    if not (rows["batch"].notna() & rows["expires"].isna()).any():
        return rows
    # A batch has one expiry, whichever row gives it.
    lots = (lot for table in (inputs["stock"], rows) for lot in cells_of(table, "item", "batch", "expires"))
    named = _earliest(((item, batch), expires) for item, batch, expires in lots if isinstance(batch, str))
    return rows.assign(expires=rows["expires"].fillna(_dates(named, rows, "item", "batch")))


def _earliest(dates: Iterable[tuple[Key, pd.Timestamp]]) -> dict[Key, pd.Timestamp]:
    """The first date of each key that has one."""
    first: dict[Key, pd.Timestamp] = {}
    for key, date in dates:
        if date <= first.get(key, date):
            first[key] = date
    return first


def _dates(known: Mapping[Any, pd.Timestamp], rows: pd.DataFrame, *key: str) -> "pd.Series[pd.Timestamp]":
    return pd.Series([known.get(cells) for cells in cells_of(rows, *key)], rows.index, "datetime64[s]")


class Rolled:
    """The ledger on the morning of the plan date, and what was found on the way there."""

    def __init__(self, day: Day) -> None:
        self.day, self.today, self.ledger = day, pd.Timestamp(day.date), empty_ledger(day)
        counts = day.inputs["stock"]
        self.counts = counts.assign(quantity=counts["quantity"] * counts["pack_size"].fillna(1))
        self.held = self.counts[counts["on_hold"] & (counts["quantity"] > 0)]
        self.orders = every_order(day)
        self._counts = rows_of(self.counts)
        self._counted = self._count_dates()
        self.first = min([self.today, *self._counted.values()])
        self._settle_statuses()
        self.recounts: list[tuple[Count, dict[Batch, float]]] = []
        """Each count of a shelf that was counted before, with what the ledger had expected."""
        at_once = cells_of(day.inputs["supply"], "site", "item", "lead_time_days")
        self.sellers: set[Place] = {(site, item) for site, item, days in at_once if days == 0}
        self.movements = dict(self._movements()) if len(self.orders) else {}
        self._roll()

    def counted_on(self, rows: pd.DataFrame, site: str) -> "pd.Series[pd.Timestamp]":
        return _dates(self._counted, rows, site, "item")

    @cached_property
    def still_to_come(self) -> pd.DataFrame:
        """The orders that are due today or later. What has left is listed by the lots on board."""
        if self.orders.empty:
            return self.orders
        orders = self.orders.assign(status=self._status)
        is_open = orders["status"].isin(OPEN) & (orders["arrives"] >= self.today)
        shipped = orders["origin"].notna()
        left = is_open & shipped & (orders["departs"] < self.today)
        aboard = [
            {**row, **batch.columns, "quantity": units}
            for number, row in labelled_rows(orders[left])
            for batch, units in self.movements[number].aboard.items()
        ]
        # What has left keeps its day of arrival, whatever a scenario does to its lane. The rest does not.
        ahead = orders[~left & (is_open | (shipped & (orders["departs"] >= self.today)))]
        ahead = ahead.assign(arrives=ahead["due_as_given"])
        return pd.concat([INPUTS["orders"].conform(aboard), ahead] if aboard else [ahead], ignore_index=True)

    def _count_dates(self) -> dict[Place, pd.Timestamp]:
        """When each shelf was first counted. What has no row was none at the oldest count that stands."""
        counts, inputs = [(row, self._date_of(row)) for row in self._counts], self.day.inputs
        own = _earliest(((row["site"], row["item"]), date) for row, date in counts)
        of_site = _earliest((row["site"], date) for row, date in counts if not row["spot_check"])
        oldest = min((of_site or own).values(), default=self.today)
        # Others' counts say nothing of what was bought at a site that is never counted.
        orders = cells_of(self.orders, "origin", "status", "destination", "item", "arrives")
        bought = _earliest(
            ((site, item), arrives)
            for origin, status, site, item, arrives in orders
            if pd.isna(origin) and status in MOVING and arrives < oldest
        )
        return {
            place: own.get(place) or of_site.get(place[0]) or bought.get(place, oldest)
            for place in product(inputs["sites"]["site"].tolist(), inputs["items"]["item"].tolist())
        }

    def _date_of(self, count: Row) -> pd.Timestamp:
        return self.today if count["date"] is pd.NaT else count["date"]

    def _undated(self, end: str) -> "pd.Series[bool]":
        """Whether each order's shelf at that end has no dated count. One with no row goes by its site."""
        shelves = {(row["site"], row["item"]) for row in self._counts}
        dated = {(row["site"], row["item"]) for row in self._counts if row["date"] is not pd.NaT}
        sites = {site for site, _ in dated}
        places = cells_of(self.orders, end, "item")
        undated = [place not in dated if place in shelves else place[0] not in sites for place in places]
        return pd.Series(undated, self.orders.index, bool)

    def _settle_statuses(self) -> None:
        """A count that is dated before a delivery cannot include it. One without a date may."""
        orders = self.orders
        status = orders["status"].mask(
            orders["status"].isin(SETTLED) & (orders["departs"] > self.today), "approved"
        )
        early = (status == "delivered") & (orders["arrives"] >= self.today)
        self.in_the_count = early & self._undated("destination") & ~orders["uncounted"]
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
            & ~(self.in_the_count & self._undated("origin")),
        )[left & (orders["arrives"] >= self.first)]
        safety = {
            (site, item): units
            for site, item, units in cells_of(inputs["storage"], "site", "item", "safety_stock")
        }
        for number, row in labelled_rows(rows):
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
            (place, date.toordinal()): {} for place, date in self._counted.items() if date > self.first
        }
        for row in self._counts:
            shelf = lots.setdefault(((row["site"], row["item"]), self._date_of(row).toordinal()), {})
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
        for row in rows_of(self.still_to_come):
            if pd.isna(row["origin"]) or pd.isna(row["expires"]) or row["status"] not in OPEN:
                continue
            ordered[(row["destination"], row["item"]), Batch.of(row)] -= row["quantity"]
            if row["departs"] >= self.today:
                ordered[(row["origin"], row["item"]), Batch.of(row)] += row["quantity"]
        for (place, batch), units in ordered.items():
            self.ledger.name(place, batch, units)
