"""The stock stage: what each site holds on the morning of the plan date, and what is on its way."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from data_contracts.tables import INPUTS
from data_contracts.wording import listed
from planner.inventory.shelf import Shelf, rows_of
from planner.network.problem.orders import OPEN, dated_orders
from planner.records import Check
from tasks.day import Day, Output
from tasks.stages.demand import demand_that_followed

Place = tuple[str, str]
"""A site and an item."""


def stock(day: Day) -> Output[Day]:
    """Rolls each count older than the plan date forward, by the orders and demand known since."""
    today, counts = pd.Timestamp(day.date), day.inputs["stock"]
    orders, counted = dated_orders(day.inputs, day.settings.plan), _count_dates(day)

    # A count that is dated before a delivery cannot include it. One without a date may.
    early = (orders["status"] == "delivered") & (orders["arrives"] >= today)
    uncounted = early & orders["destination"].isin(counts.dropna(subset="date")["site"])
    overdue = orders["status"].isin(OPEN) & (orders["arrives"] < today)
    checks = list(_about_orders(overdue=orders[overdue], in_the_count=orders[early & ~uncounted]))
    checks += _taken_as_none(day, orders, counted)
    # What has left keeps its day of arrival, whatever a scenario does to its lane.
    known = orders.assign(
        status=orders["status"].mask(uncounted, "in_transit"),
        arrives=orders["arrives"].where(orders["departs"] < today, day.inputs["orders"]["arrives"]),
    )
    inputs = {**day.inputs, "orders": known}

    if (first := min(counted.values(), default=today)) < today:
        shelves, unbacked = _roll(day, orders, counted, pd.date_range(first, today, inclusive="left"))
        inputs["stock"] = INPUTS["stock"].conform(rows_of(shelves))
        old = int((counts["date"] < today).sum())
        message = (
            f"{old:,} stock counts are older than the plan date, the oldest from {first:%Y-%m-%d}. "
            "They were rolled forward by the orders and the demand known since. Fresh counts are safer."
        )
        checks = [
            Check("stock", "rolled_forward", "warning", old, message),
            *checks,
            *_about_orders(unbacked=unbacked),
        ]
    return Output(replace(day, inputs=inputs), checks=checks)


def _count_dates(day: Day) -> dict[Place, pd.Timestamp]:
    """When each site and item was counted. What has no row was none at the oldest count that stands."""
    counts, today = day.inputs["stock"], pd.Timestamp(day.date)
    dates = counts["date"].fillna(today)
    every = pd.MultiIndex.from_product([day.inputs["sites"]["site"], day.inputs["items"]["item"]])
    of_site = dates.groupby(counts["site"]).min().reindex(every.get_level_values(0)).set_axis(every)
    counted = dates.groupby([counts["site"], counts["item"]]).max().reindex(every)
    return dict(zip(every, counted.fillna(of_site).fillna(dates.min() if len(dates) else today), strict=True))


def _taken_as_none(day: Day, orders: pd.DataFrame, counted: dict[Place, pd.Timestamp]) -> Iterator[Check]:
    """Warns where having no row in `stock` is more likely an oversight than an empty shelf."""
    counts = day.inputs["stock"]
    if counts.empty and counted:
        message = "No stock count is dated on or before the plan date, so every site starts with nothing."
        yield Check("stock", "no_counts", "warning", 0, message)
    has_row = set(zip(counts["site"], counts["item"], strict=True))
    places = zip(orders["destination"], orders["item"], orders["arrives"], strict=True)
    lost = [
        (site, item) not in has_row and (counted[site, item] - arrives).days == 1
        for site, item, arrives in places
    ]
    yield from _about_orders(not_in_the_count=orders.loc[lost])


def _roll(
    day: Day, orders: pd.DataFrame, counted: dict[Place, pd.Timestamp], days: pd.DatetimeIndex
) -> tuple[dict[Place, Shelf], pd.DataFrame]:
    """The shelves after these days, and the orders that their senders cannot have had."""
    shelves: dict[Place, Shelf] = defaultdict(Shelf)
    for row in day.inputs["stock"].to_dict("records"):
        shelves[row["site"], row["item"]].put(row["quantity"], row["expires"])
    used = demand_that_followed(day.inputs, day.settings, days[0].date(), len(days))
    if day.settings.demand.reuse_durables:
        used = used * ~day.inputs["items"]["durable"].to_numpy(bool)[:, None]
    sells = set(zip(day.inputs["supply"]["site"], day.inputs["supply"]["item"], strict=True))
    safety = day.inputs["storage"].set_index(["site", "item"])["safety_stock"].to_dict()

    unbacked = []
    for offset, date in enumerate(days):
        # Arrivals come first, so that an order passed on the same day is not sent out of nothing.
        for order in orders[orders["arrives"] == date].to_dict("records"):
            if counted[place := (order["destination"], order["item"])] <= date:
                shelves[place].put(order["quantity"], order["expires"])
        for order in orders[orders["departs"] == date].sort_values("expires").to_dict("records"):
            if counted[place := (order["origin"], order["item"])] <= date:
                quantity, shelf = order["quantity"], shelves[place]
                if place in sells:  # It buys what it cannot spare.
                    quantity = min(quantity, shelf.usable(date) - safety.get(place, 0.0))
                # A plan names the lot of whatever expires within its horizon.
                lasts = (
                    date + pd.Timedelta(days=day.settings.plan.horizon_days)
                    if pd.isna(order["expires"])
                    else order["expires"]
                )
                if shelf.send(quantity, lasts, date) < quantity - 1e-6:
                    unbacked.append(order)
        for (place, since), quantity in zip(counted.items(), used[..., offset].ravel().tolist(), strict=True):
            if since <= date and quantity:
                shelves[place].take(quantity, date)
    return shelves, pd.DataFrame(unbacked)


_FINDINGS = {
    "overdue": "These open orders were due before the plan date: {}. They count as having arrived when due, "
    "so a later stock count is taken to include them. Mark them delivered, or give a later `arrives`.",
    "in_the_count": "These orders are marked delivered but due on or after the plan date: {}. The undated "
    "stock counts are taken to include them. If they do not, give the counts their date.",
    "not_in_the_count": "These orders arrived the day before a count with no row for their item: {}. "
    "None of it is taken to be left. If some is, add its row to the count.",
    "unbacked": "By the old stock counts, the senders of these orders had too little: {}. They count as "
    "sent in full. Correct the orders, or give fresh counts.",
}


def _about_orders(**found: pd.DataFrame) -> Iterator[Check]:
    for check, orders in found.items():
        if len(orders):
            yield Check(
                "orders",
                check,
                "warning",
                len(orders),
                _FINDINGS[check].format(listed(list(orders["order"]))),
            )
