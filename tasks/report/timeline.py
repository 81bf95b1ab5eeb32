"""The last-mile vehicles' day: a bar for each round and a mark for each stop."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from tasks.report.canvas import BLUE, MID_BLUE, NARROW, RULE, WIDE, Canvas, round_step
from tasks.report.lettering import Lettering, shortened, width_of
from tasks.report.names import Names, clock
from warehouse import Draft

_MOST_VEHICLES = 16
_ROW, _AXIS = 52, 36
_AROUND = [(0, -15), (0, 15), (-1, -15), (1, -15), (-1, 15), (1, 15)]


@dataclass(frozen=True)
class Timeline:
    wide: Markup
    narrow: Markup
    vehicles: int
    vehicles_drawn: int
    rounds: int
    last_back: dt.datetime


def timeline(plan: Draft, names: Names) -> Timeline | None:
    rounds = plan.tables["rounds"]
    if rounds.empty:
        return None
    back = rounds.groupby("vehicle", sort=False)["end_minute"].max()
    shown = back.index[back.index.isin(back.nlargest(_MOST_VEHICLES).index)]
    rows = pd.Series(_AXIS + _ROW * (np.arange(len(shown)) + 0.5), shown, name="y")
    stops = plan.tables["stops"].drop_duplicates(["vehicle", "round", "stop"])
    stops = stops.assign(site=stops["site"].map(names)).join(rows, "vehicle", "inner")
    drawn = rounds.join(rows, "vehicle", "inner")
    return Timeline(
        _draw(plan, rows, drawn, stops, WIDE),
        _draw(plan, rows, drawn, stops, NARROW),
        vehicles=len(back),
        vehicles_drawn=len(shown),
        rounds=len(rounds),
        last_back=clock(plan, back.max()),
    )


def _draw(
    plan: Draft, rows: "pd.Series[float]", rounds: pd.DataFrame, stops: pd.DataFrame, width: int
) -> Markup:
    canvas = Canvas(width, _AXIS + _ROW * len(rows))
    lettering = Lettering(canvas)
    vehicles = [shortened(vehicle, width / 4) for vehicle in rows.index]
    left = max(map(width_of, vehicles)) + 16
    for vehicle, y in zip(vehicles, rows, strict=True):
        canvas.label(0, y, vehicle, style="name strong")
        lettering.reserve(0, y, left - 14, 7)

    last = max(rounds["end_minute"].max(), 1)
    step = np.ceil(round_step(last / (width // 70), (1, 1.2, 1.5, 3, 6)))
    minutes = step * np.arange(np.ceil(last / step) + 1)
    scale = (width - left - 16) / minutes[-1]
    canvas.label(left - 3, 7, "time of day")
    canvas.lines(left + minutes[:, None] * scale, [_AXIS - 4, canvas.height], RULE, 0.8)
    for minute in minutes:
        canvas.label(left + minute * scale, _AXIS - 12, f"{clock(plan, minute):%H:%M}", "middle")

    start, end = (left + rounds[column] * scale for column in ("start_minute", "end_minute"))
    canvas.bars(start + 1, end - 1, rounds["y"] - 6, rounds["y"] + 6, MID_BLUE)
    calls = left + stops["arrive_minute"] * scale
    canvas.bars(calls - 1.5, calls + 1.5, stops["y"] - 8, stops["y"] + 8, BLUE)
    for site, x, y in zip(stops["site"], calls, stops["y"], strict=True):
        lettering.place(shortened(site), x, y, _AROUND, "name")
    return canvas.svg("Each vehicle's rounds and stops through the shift")
