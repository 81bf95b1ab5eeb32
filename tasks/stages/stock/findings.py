"""What a reader of the plan should know about the morning's stock and orders."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from data_contracts.as_of.stock import PLACE, counts_by
from data_contracts.validation.rules import among
from data_contracts.wording import counted, listed
from planner.inventory.events import NEVER, UNNAMED, Batch, date_of
from planner.inventory.orders import MOVING
from planner.records import Check
from planner.rows import totals_of
from tasks.day import Day
from tasks.report.goods import Goods
from tasks.stages.stock.rolling import Rolled

_FINDINGS = {
    "late": "These orders are still in transit after their day: {}. The plan does not rely on them. Record "
    "them with `epirelief receive`, or give a new day with `epirelief change`.",
    "overdue": "These approved orders were due before the plan date: {}. They count as having arrived when "
    "due, so a later stock count is taken to include them. Record what came with `epirelief receive`.",
    "in_the_count": "These orders are marked delivered but due on or after the plan date: {}. The undated "
    "stock counts are taken to include them. If they do not, give the counts their date.",
    "not_in_the_count": "These orders arrived the day before a count with no row for their item: {}. "
    "None of it is taken to be left. If some is, add its row to the count.",
    "unbacked": "By the old stock counts, the senders of these orders had too little: {}. They count as "
    "sent in full. Correct the orders, or give fresh counts.",
    "listed_twice": "These orders have the same goods on two rows with different statuses: {}. Both count. "
    'If one row replaces the other, remove the old one, or give the source duplicates = "last".',
    "on_hold": "These goods are on hold, and are neither used nor sent: {}.",
    "expired_since_count": "These goods have expired since they were counted, and are written off: {}.",
    "undated_ignored": "These have both a dated and an undated count: {}. The dated one is used. Remove the "
    "other, or give it its date.",
    "lots_vanished": "These lots are missing from the latest count, and use does not explain it: {}. They "
    "are taken to be gone. If lots are counted on different days, set ledger.lots_counted_apart = true.",
}


def about_the_morning(rolled: Rolled) -> Iterator[Check]:
    counts, today = rolled.counts, rolled.today
    if rolled.first < today and (old := counts["date"][counts["date"] < today]).size:
        message = (
            f"{len(old):,} stock counts are older than the plan date, the oldest from {old.min():%Y-%m-%d}. "
            "They were rolled forward by the orders and the demand known since. Fresh counts are safer."
        )
        yield Check("stock", "rolled_forward", "warning", len(old), message)
    if counts.empty and rolled.ledger.totals().size:
        message = "No stock count is dated on or before the plan date, so every site starts with nothing."
        yield Check("stock", "no_counts", "warning", 0, message)

    if len(rolled.orders):
        yield from _about_orders(rolled)
    yield from _findings(
        "stock",
        on_hold=goods(rolled.held, rolled.day),
        expired_since_count=goods(pd.DataFrame(rolled.ledger.written_off), rolled.day),
    )


def _about_orders(rolled: Rolled) -> Iterator[Check]:
    counts, orders, today = rolled.counts, rolled.orders, rolled.today
    late = totals_of(orders[rolled.late], "order", "destination", "item", "arrives")
    moving = orders["status"].isin(MOVING)
    has_row = among(orders.assign(site=orders["destination"]), counts, PLACE)
    days_to_count = (rolled.counted_on(orders, "destination") - orders["arrives"]).dt.days
    eve_of_count, of_late = days_to_count == 1, days_to_count <= rolled.day.settings.plan.horizon_days
    unbacked = [
        n for n, one in rolled.movements.items() if one.lacking > 1e-6 and one.origin not in rolled.sellers
    ]
    yield from _findings(
        "orders",
        late=[
            f"{order} ({units:,.10g} {item} for {site}, {counted((today - arrives).days, 'day')} late)"
            for (order, site, item, arrives), units in sorted(late.items())
        ],
        overdue=_ids(orders, (orders["status"] == "approved") & (orders["arrives"] < today) & of_late),
        in_the_count=_ids(orders, rolled.in_the_count),
        not_in_the_count=_ids(
            orders, moving & ~rolled.late & (orders["status"] != "lost") & ~has_row & eve_of_count
        ),
        unbacked=_ids(orders, orders.index.isin(unbacked)),
    )


def about_counts_set_aside(day: Day, stock: pd.DataFrame) -> Iterator[Check]:
    """Compares the counts that the day is planned from with the rest of `stock`."""
    if len(standing := day.inputs["stock"]) == len(stock):
        return
    counts = counts_by(stock, pd.Timestamp(day.date))
    beaten = stock[stock["date"].isna()].merge(standing.dropna(subset="date")[PLACE])[PLACE].drop_duplicates()
    yield from _findings("stock", undated_ignored=[f"{item} at {site}" for site, item in beaten.to_numpy()])
    if day.settings.ledger.lots_counted_apart:
        return
    older = counts[counts["date"] < counts.groupby(PLACE)["date"].transform("max")]
    before = older[older["date"] == older.groupby(PLACE)["date"].transform("max")]
    lot = [*PLACE, "batch", "expires"]
    gone = before.dropna(subset=["batch", "expires"], how="all").merge(standing[lot], "left", indicator=True)
    if len(before := before.merge(gone.loc[gone["_merge"] == "left_only", PLACE].drop_duplicates())):
        both = pd.concat([before, standing], ignore_index=True)
        rolled = Rolled(replace(day, inputs={**day.inputs, "stock": both}))
        vanished = [
            f"{units:,.0f} {count.place[1]} at {count.place[0]} ({described(batch)})"
            for count, expected in rolled.recounts
            for batch, units in _vanished(expected, count.lots).items()
        ]
        yield from _findings("stock", lots_vanished=vanished)


def about_rows_listed_twice(orders: pd.DataFrame) -> Iterator[Check]:
    rows = orders[orders["status"].isin(MOVING)]
    twice = rows.duplicated(["order", "item", "batch", "expires", "departs", "quantity"])
    return _findings("orders", listed_twice=_ids(rows, twice))


def _vanished(expected: Mapping[Batch, float], found: Mapping[Batch, float]) -> dict[Batch, float]:
    """Staff may use lots in another order, so a lot has vanished only if the total misses most of it too."""
    missing = sum(expected.values()) - sum(found.values())
    gone = {batch: units for batch, units in expected.items() if batch != UNNAMED and batch not in found}
    return gone if missing >= max(1, sum(gone.values()) / 2) else {}


def described(batch: Batch) -> str:
    expiry = "" if batch.last_day == NEVER else f"expires {date_of(batch.last_day):%Y-%m-%d}"
    return ", ".join(filter(None, [batch.name and f"batch {batch.name}", expiry]))


def goods(lots: pd.DataFrame, day: Day) -> list[str]:
    """Such as "500 cartons of masks at ward", the most first."""
    if lots.empty:
        return []
    totals = lots.groupby(PLACE)["quantity"].sum().sort_values(ascending=False, kind="stable").reset_index()
    phrase = Goods.of(day.inputs, named=False).phrase
    return [
        f"{phrase(item, round(units))} at {site}" for site, item, units in totals.to_numpy() if units >= 0.5
    ]


def _ids(orders: pd.DataFrame, which: ArrayLike) -> list[str]:
    return list(dict.fromkeys(compress(orders["order"].tolist(), np.asarray(which))))


def _findings(table: str, **found: Sequence[str]) -> Iterator[Check]:
    for check, subjects in found.items():
        if subjects:
            yield Check(table, check, "warning", len(subjects), _FINDINGS[check].format(listed(subjects)))
