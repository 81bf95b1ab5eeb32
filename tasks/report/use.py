"""Reported use of each item, and the forecast that follows it."""

from dataclasses import dataclass

import pandas as pd

from data_contracts.tables.use import BAND
from tasks.report.briefing import text
from tasks.report.canvas import Panel
from tasks.report.fans import fan
from tasks.report.lettering import shortened
from tasks.report.names import Names
from warehouse import Draft

_MOST_CHARTS = 12
_PAIR = ["site", "item"]
_SOURCES = {
    "learned": "from its own use",
    "blended": "from a few reports and the stated rates",
    "borrowed": "from other sites’ use",
    "occupancy": "from reported patients",
    "stated": "from the stated rates",
    "given": "from given demand",
}


@dataclass(frozen=True)
class Use:
    panels: list[Panel]
    reporting: int
    """How many could be drawn."""
    sources: list[str]


def use(plan: Draft, names: Names) -> Use | None:
    sources, forecasts = plan.tables["demand_sources"], plan.tables["demand_forecasts"]
    reporting = sources[sources["source"].isin(["learned", "blended"])].merge(
        forecasts[_PAIR].drop_duplicates()
    )
    if reporting.empty:
        return None
    # Items have different units, so each item's largest user comes before any item's second largest.
    rank = reporting.groupby("item")["recent_use"].rank(method="first", ascending=False, na_option="bottom")
    shown = reporting.assign(rank=rank).nsmallest(_MOST_CHARTS, "rank").sort_values(["item", "rank"])
    reports, levels = (
        _reports(plan, shown[_PAIR]).groupby(_PAIR),
        forecasts.merge(shown[_PAIR]).groupby(_PAIR),
    )
    items = plan.inputs["items"].set_index("item")
    units, titles = ("unit: " + items["unit"]).fillna("units"), Names.of(plan.inputs["items"], "item")
    panels = []
    for site, item, recent, stated in shown[[*_PAIR, "recent_use", "stated_use"]].itertuples(index=False):
        band = levels.get_group((site, item)).sort_values("date")[list(BAND)].rename(columns=BAND)
        chart = fan(
            pd.Timestamp(plan.date), reports.get_group((site, item)), band, shortened(units[item], 75)
        )
        title = f"{titles[item]}, {names[site]}"
        panels.append(
            Panel(title, _caption(recent, stated), chart.svg(f"Use of {title}, reported and forecast"))
        )
    counts = sources["source"].value_counts()
    return Use(
        panels,
        len(reporting),
        [f"{words} for {counts[name]:,}" for name, words in _SOURCES.items() if name in counts],
    )


def _reports(plan: Draft, pairs: pd.DataFrame) -> pd.DataFrame:
    rows = (
        plan.inputs["usage"].merge(pairs).merge(plan.inputs["items"][["item", "durable"]]).sort_values("date")
    )
    in_stock = (rows["days"] - rows["stockout_days"]).mask(rows["durable"], 1)
    pace = (rows["quantity"] / in_stock.where(in_stock > 0)).fillna(rows["quantity"] / rows["days"])
    return rows.assign(pace=pace, ran_out=rows["stockout_days"] > 0)


def _caption(recent: float, stated: float) -> str:
    if pd.isna(recent):
        return "never had enough to show its need"
    return f"lately {text(recent)} a day" + (f"; the stated rates give {text(stated)}" if stated else "")
