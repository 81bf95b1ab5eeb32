"""Each item's stock against its demand, day by day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tasks.report import summary
from tasks.report.briefing import Listing
from tasks.report.canvas import INK, MID_BLUE, VERMILION, DayChart, Panel
from tasks.report.lettering import shortened
from warehouse import Draft

_MOST_CHARTS = 12
_MOST_ROWS = 60


@dataclass(frozen=True)
class Stocks:
    totals: Listing
    panels: list[Panel]
    """Empty for a plan of one day, where the totals say it all."""
    durables: list[str]


def stocks(plan: Draft) -> Stocks:
    balances = plan.tables["balances"]
    in_use = balances.groupby(["site", "item"])["demand"].transform("sum") > 0
    daily = (
        balances.assign(at_hand=balances["closing_stock"].where(in_use, 0))
        .groupby(["item", "date"])[["opening_stock", "bought", "demand", "served", "at_hand"]]
        .sum()
    )
    totals = summary.by_item(plan).set_index("item")
    totals.insert(0, "in stock", daily["opening_stock"].groupby("item").first())
    totals.insert(1, "to buy", daily["bought"].groupby("item").sum())
    totals = totals.iloc[(-totals["short"] / totals["demand"]).fillna(1).to_numpy().argsort(kind="stable")]
    items = plan.inputs["items"].set_index("item")
    units = ("unit: " + items["unit"]).fillna("units")
    charted = totals[totals["demand"] > 0].head(_MOST_CHARTS if plan.settings.plan.horizon_days > 1 else 0)
    panels = [
        _panel(pd.Timestamp(plan.date), item, units[item], served, daily.loc[[item]])
        for item, served in zip(charted.index, charted["served"], strict=True)
    ]
    return Stocks(
        Listing.of("Items", totals.reset_index(), _MOST_ROWS), panels, list(items.index[items["durable"]])
    )


def _panel(today: pd.Timestamp, item: str, unit: str, served: str, daily: pd.DataFrame) -> Panel:
    days = np.arange(len(daily))
    chart = DayChart(today, 0, len(days), daily[["demand", "at_hand"]].to_numpy().max(), shortened(unit))
    chart.bars(days + 0.12, days + 0.88, 0, daily["served"], MID_BLUE)
    chart.bars(days + 0.12, days + 0.88, daily["served"], daily["demand"], VERMILION)
    chart.lines(days + 0.5, daily["at_hand"], INK, 1.6)
    return Panel(item, f"{served} of demand served", chart.svg(f"Demand and stock of {item} by day"))
