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
_UNIT_WIDTH = 125
_LATELY = pd.Timedelta(days=28)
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
    reporting = sources[sources["source"].isin(["learned", "blended"])]
    if (reporting := reporting.merge(forecasts[_PAIR].drop_duplicates())).empty:
        return None
    shown, today = _foremost(plan, reporting), pd.Timestamp(plan.date)
    reports = _reports(plan, shown[_PAIR]).groupby(_PAIR)
    levels = forecasts.merge(shown[_PAIR]).groupby(_PAIR)
    units = ("unit: " + plan.inputs["items"].set_index("item")["unit"]).fillna("units")
    items, panels = Names.of(plan.inputs["items"], "item"), []
    for site, item, recent, stated in shown[[*_PAIR, "recent_use", "stated_use"]].itertuples(index=False):
        band = levels.get_group((site, item)).sort_values("date")[list(BAND)].rename(columns=BAND)
        chart = fan(today, reports.get_group((site, item)), band, shortened(units[item], _UNIT_WIDTH))
        title = f"{items[item]}, {names[site]}"
        svg = chart.svg(f"Use of {title}, reported and forecast")
        panels.append(Panel(title, _caption(recent, stated), svg))
    counts, total = sources["source"].value_counts(), len(sources)
    came = [f"{words} ({counts[name]:,} of {total:,})" for name, words in _SOURCES.items() if name in counts]
    return Use(panels, len(reporting), came)


def _foremost(plan: Draft, reporting: pd.DataFrame) -> pd.DataFrame:
    """Items differ in unit, so each item's first site comes before any item's second."""
    usage = plan.inputs["usage"]
    lately = usage["date"] >= pd.Timestamp(plan.date) - _LATELY
    ran_out = usage.loc[lately & (usage["stockout_days"] > 0), _PAIR].drop_duplicates().assign(ran_out=1)
    rows = reporting.merge(ran_out, "left").sort_values(["ran_out", "recent_use"], ascending=False)
    rows = rows.assign(rank=rows.groupby("item").cumcount())
    return rows.nsmallest(_MOST_CHARTS, "rank").sort_values(["item", "rank"])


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
    return f"{text(recent)} a day in its last week" + (f"; stated rates: {text(stated)}" if stated else "")
