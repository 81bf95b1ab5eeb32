"""Each area's forecast of new cases, as a fan that follows the reported counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tasks.report.briefing import Listing, text
from tasks.report.canvas import (
    BLUE,
    GREY,
    INK,
    MID_BLUE,
    PALE_BLUE,
    VERMILION,
    Anchor,
    DayChart,
    Panel,
    compact,
)
from tasks.report.names import Names, day
from tasks.report.summary import cases_expected
from warehouse import Draft

_MOST_FANS = 12
_MOST_ROWS = 48
_DAYS_BACK, _REPORTS_BACK = 28, 8


@dataclass(frozen=True)
class Fans:
    panels: list[Panel]
    others: Listing
    areas: int


def fans(plan: Draft, names: Names) -> Fans | None:
    forecasts, cases = plan.tables["forecasts"], plan.inputs["cases"]
    if forecasts.empty:
        return None
    expected = cases_expected(forecasts)
    # A row of empty charts says nothing.
    drawn = np.clip((expected["high"] > 0).sum(), 1, _MOST_FANS)
    shown, others = expected.iloc[:drawn], expected.iloc[drawn:]
    forecasts = forecasts[(forecasts["target"] == "new_cases") & forecasts["area"].isin(shown["area"])]
    levels = forecasts.pivot_table("value", ["area", "date"], "quantile")
    cases = cases[cases["area"].isin(shown["area"])].dropna(subset=["new_cases", "days"])
    cases, today = cases.assign(pace=cases["new_cases"] / cases["days"]), pd.Timestamp(plan.date)
    panels = [
        Panel(
            names[area],
            f"{text(median)} ({text(low)} to {text(high)})",
            fan(today, cases[cases["area"] == area], levels.loc[[area]], "new cases a day").svg(
                f"New cases a day in {names[area]}, reported and forecast"
            ),
        )
        for area, median, low, high in shown.itertuples(index=False)
    ]
    others = others.assign(area=others["area"].map(names))
    return Fans(panels, Listing.of("Other areas", others, _MOST_ROWS), len(expected))


def fan(today: pd.Timestamp, reports: pd.DataFrame, levels: pd.DataFrame, unit: str) -> DayChart:
    """`reports` have a date, days, a daily pace and perhaps `ran_out`. `levels` has a column a quantile."""
    ends, covered = (reports["date"] - today).dt.days.to_numpy() + 1, reports["days"].to_numpy()
    usual = np.median(covered[-_REPORTS_BACK:]) if len(reports) else 1
    first = -int(max(_DAYS_BACK, _REPORTS_BACK * usual, len(levels)))
    recent = ends > first
    pace = reports["pace"].to_numpy().clip(0)[recent]
    starts, ends = (ends - covered).clip(first)[recent], ends[recent]

    # One dump of late reports, or the fan's far tail, must not flatten everything else.
    reported = min(pace.max(initial=0), 1.5 * np.sort(np.r_[0, pace])[-3:].min())
    most = max(reported, min(levels[0.95].max(), 3 * levels[0.75].max()))
    chart = DayChart(today, first, len(levels), most, unit)
    gap = 0.1 * -first / _DAYS_BACK
    chart.bars(starts + gap, ends - gap, 0, pace.clip(max=chart.top), GREY)
    if "ran_out" in reports:
        out = reports["ran_out"].to_numpy()[recent]
        chart.bars(starts[out], ends[out], -0.04 * chart.top, 0, VERMILION)
    if (over := pace > chart.top).any():
        chart.bars(starts[over], ends[over], 0.9 * chart.top, 0.93 * chart.top, "white")
        peak = pace.argmax()
        anchor: Anchor
        x, anchor = (starts[peak], "end") if starts[peak] > first / 2 else (ends[peak], "start")
        chart.label(x, 0.96 * chart.top, f" {compact(pace[peak])} ", anchor, "name")

    days = np.r_[0, np.arange(len(levels)) + 0.5, len(levels)]
    band = {level: np.pad(levels[level].to_numpy().clip(max=chart.top), 1, "edge") for level in levels}
    chart.band(days, band[0.05], band[0.95], PALE_BLUE)
    chart.band(days, band[0.25], band[0.75], MID_BLUE)
    chart.lines(days, band[0.5], BLUE, 1.8)
    if levels[0.95].max() > chart.top:
        chart.label(len(levels), 0.93 * chart.top, f"{compact(levels[0.95].max())}↑", "end", "name")
    chart.lines(0, [0, chart.heading_y], INK, 0.6)
    chart.label(0, chart.heading_y, f" {day(today)}")
    return chart
