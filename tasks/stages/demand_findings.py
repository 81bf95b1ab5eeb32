"""What a reader of the plan should know about its demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.wording import listed, shown
from planner.demand.forecast import UseForecast
from planner.demand.observed import WEEK, Observed, at
from planner.demand.stated import rated_items
from planner.demand.usage import Catchments, days_after, given_demand, places
from planner.epidemic.findings import listing
from planner.records import Check
from planner.rows import rows_of
from tasks.day import Day
from tasks.stages.demand_sources import named

SEVERALFOLD = 3
_ENOUGH_UNITS = 20
"""Fewer than this in a week can differ severalfold by chance."""
_PAIR = ["site", "item"]


def left_out(day: Day) -> Iterator[Check]:
    """Where the inputs leave need out of the plan, perhaps by oversight."""
    areas, sites, items, rows = (day.inputs[name] for name in ("areas", "sites", "items", "demand"))
    rated = rated_items(day.inputs)
    needed = rated & (len(areas) + len(day.inputs["occupancy"]) > 0)
    needed |= items["item"].isin(pd.concat([rows["item"], day.inputs["usage"]["item"]]).unique()).to_numpy()
    catchments = Catchments.of(day.inputs)
    served = np.bincount(catchments.area + 1, catchments.share, len(areas) + 1)[1:]
    given, offsets = given_demand(day.inputs, day.date, 0)[0][..., 0], days_after(day.date, rows["date"])
    within = (offsets >= 0) & (offsets < day.settings.plan.horizon_days)
    given[places(rows["site"], sites)[within], places(rows["item"], items)[within]] = False
    outside = named(day, *np.nonzero(given))
    notes = {
        ("sites", "demand_not_served"): (
            "The sites' shares add up to less than 1, so some demand is not planned for",
            areas["name"].fillna(areas["area"])[(served < 0.995) & rated.any() & (len(sites) > 0)].tolist(),
        ),
        ("items", "no_demand"): (
            "Without `usage` or `demand` rows, or both a rate and an epidemic, these items are never needed",
            items["item"][~needed].tolist(),
        ),
        ("demand", "demand_outside_horizon"): (
            "These have `demand` rows, which replace the forecast, but none in the plan's days",
            [" ".join(pair) for pair in sorted(zip(*outside.values(), strict=True))],
        ),
    }
    for (table, check), (note, names) in notes.items():
        if names:
            yield Check(table, check, "warning", len(names), f"{note}: {listing(names, len(names))}.")


def about_learning(day: Day, forecast: UseForecast, sources: pd.DataFrame) -> Iterator[Check]:
    if day.inputs["usage"].empty:
        return
    own = sources[sources["source"] != "given"]
    findings = {
        "use_far_from_rates": (
            _far_from_rates(own),
            f"Use is over {SEVERALFOLD} times more, or less, than the stated rates give: {{}}. The plan "
            "follows use. Check that both are in the same unit, such as pieces and not boxes.",
        ),
        "use_without_days": (
            _without_days(day),
            "These report once a week or less often, and each report is read as one day's use: {}. If they "
            'are totals, give their `days`, or put period = "week" or "month" under [sources.usage].',
        ),
        "use_jumped": (
            _jumped(day, forecast.observed),
            "The latest report is far from those before it, and moves the plan: {}. Correct it if it is a "
            "mistake. If the site ran out, give its `stockout_days`.",
        ),
        "use_is_old": (
            _overdue(day),
            "Reports are overdue, so demand is less sure: {}. If use has ended, report a quantity of 0.",
        ),
        "need_unknown": (
            _never_in_stock(day, forecast),
            "These had no stock in any report, and neither rates nor other sites tell their need, so none "
            "is planned: {}. Give them `demand` rows until they have reported some use.",
        ),
        "demand_borrowed": (
            [shown(site) for site in own.loc[own["source"] == "borrowed", "site"].unique()],
            "Where no use is known, demand is estimated from the sites that report: {}. "
            "If a site does not use an item, report a quantity of 0.",
        ),
    }
    for check, (names, message) in findings.items():
        if names:
            yield Check("usage", check, "warning", len(names), message.format(listed(names, 3)))


def _far_from_rates(sources: pd.DataFrame) -> list[str]:
    used, stated = sources["recent_use"], sources["stated_use"]
    # Routine use beside a few stray cases is no sign of a wrong rate.
    more = (used > SEVERALFOLD * stated) & (WEEK * stated >= 1) & (WEEK * used >= _ENOUGH_UNITS)
    fewer = (stated > SEVERALFOLD * used) & (WEEK * stated >= _ENOUGH_UNITS)
    apart = sources[more | fewer].sort_values("recent_use", ascending=False)
    return _described(apart, "({recent_use:,.1f} a day, not {stated_use:,.1f})")


def _without_days(day: Day) -> list[str]:
    rows, items = day.inputs["usage"], day.inputs["items"]
    rows = rows[(rows["days"] == 1) & ~rows["item"].isin(items.loc[items["durable"], "item"])]
    closest = rows.assign(gap=rows.groupby(_PAIR)["date"].diff().dt.days).groupby(_PAIR)["gap"].min()
    return _described(closest[closest >= WEEK].reset_index())


def _jumped(day: Day, observed: Observed) -> list[str]:
    """Far outside all that the four weeks before it showed, or the four reports if they are longer."""
    last = observed.last_known[:, -1:].clip(0)
    latest, begins, covers = at(observed.rate, last), at(observed.begins, last), at(observed.covers, last)
    back = begins - np.arange(observed.length)
    before = (observed.in_stock > 0) & (back > 0) & (back <= 4 * np.maximum(covers, WEEK))
    most = observed.rate.max(axis=1, where=before, initial=0, keepdims=True)
    least = observed.rate.min(axis=1, where=before, initial=np.inf, keepdims=True)
    rose = (latest > SEVERALFOLD * most) & (covers * latest >= _ENOUGH_UNITS)
    fell = (least > SEVERALFOLD * latest) & (least >= _ENOUGH_UNITS / covers.clip(1))
    rows = pd.DataFrame({**named(day, observed.site, observed.item), "latest": latest[:, 0]})
    return _described(rows[(rose | fell)[:, 0] & (before.sum(axis=1) >= WEEK)], "({latest:,.1f} a day)")


def _overdue(day: Day) -> list[str]:
    """A week is allowed for the next report, after the days that it would cover."""
    rows = day.inputs["usage"].drop_duplicates(_PAIR, keep="last")
    rows = rows[(pd.Timestamp(day.date) - rows["date"]).dt.days > rows["days"] + WEEK]
    ended = (rows["quantity"] == 0) & (rows["stockout_days"] == 0)
    return _described(rows[~ended], "(last on {date:%Y-%m-%d})")


def _never_in_stock(day: Day, forecast: UseForecast) -> list[str]:
    here = forecast.observed.site, forecast.observed.item
    rated = forecast.use.drivers.stated[here].any(axis=1)
    given = given_demand(day.inputs, day.date, 1)[0][..., 0]
    return _described(pd.DataFrame(named(day, *here))[~(forecast.use.informed[here] | rated | given[here])])


def _described(rows: pd.DataFrame, detail: str = "") -> list[str]:
    return [
        f"{shown(row['item'])} at {shown(row['site'])} {detail.format_map(row)}".rstrip()
        for row in rows_of(rows)
    ]
