"""What a reader of the plan should know about its demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.wording import listed, shown
from planner.demand.forecast import UseForecast
from planner.demand.observed import WEEK
from planner.demand.stated import rated_items
from planner.demand.usage import Catchments
from planner.epidemic.findings import listing
from planner.records import Check
from tasks.day import Day

SEVERALFOLD = 3
_ENOUGH_UNITS = 20
"""Fewer than this in a week can differ severalfold by chance."""


def left_out(day: Day) -> Iterator[Check]:
    """Where the inputs leave need out of the plan, perhaps by oversight."""
    areas, sites, items, rows = (day.inputs[name] for name in ("areas", "sites", "items", "demand"))
    rated = rated_items(day.inputs)
    needed = rated & (len(areas) + len(day.inputs["occupancy"]) > 0)
    needed |= items["item"].isin(pd.concat([rows["item"], day.inputs["usage"]["item"]])).to_numpy()
    catchments = Catchments.of(day.inputs)
    served = np.bincount(catchments.area + 1, catchments.share, len(areas) + 1)[1:]
    offsets = (rows["date"] - pd.Timestamp(day.date)).dt.days
    days = offsets.between(0, day.settings.plan.horizon_days - 1).groupby([rows["site"], rows["item"]]).sum()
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
            [" ".join(pair) for pair in days.index[days == 0]],
        ),
    }
    for (table, check), (note, names) in notes.items():
        if names:
            yield Check(table, check, "warning", len(names), f"{note}: {listing(names, len(names))}.")


def about_learning(forecast: UseForecast, sources: pd.DataFrame) -> Iterator[Check]:
    used, stated = sources["recent_use"], sources["stated_use"]
    # Routine use beside a few stray cases is no sign of a wrong rate.
    more = (used > SEVERALFOLD * stated) & (WEEK * stated >= 1) & (WEEK * used >= _ENOUGH_UNITS)
    fewer = (stated > SEVERALFOLD * used) & (WEEK * stated >= _ENOUGH_UNITS)
    if len(apart := sources[more | fewer]):
        examples = [
            f"{shown(row['item'])} at {shown(row['site'])} "
            f"({row['recent_use']:,.1f} a day, not {row['stated_use']:,.1f})"
            for row in apart.sort_values("recent_use", ascending=False).to_dict("records")
        ]
        message = (
            f"Use is over {SEVERALFOLD} times more, or less, than the stated rates give: "
            f"{listed(examples, 3)}. The plan follows use. "
            "Check that both are in the same unit, such as pieces and not boxes."
        )
        yield Check("usage", "use_far_from_rates", "warning", len(apart), message)
    if len(borrowed := sources[sources["source"] == "borrowed"]):
        sites = listed([shown(site) for site in borrowed["site"].unique()])
        message = (
            f"With no use reported, demand at {sites} is estimated from the sites that report. "
            "If a site does not use an item, report a quantity of 0."
        )
        yield Check("usage", "demand_borrowed", "warning", len(borrowed), message)
