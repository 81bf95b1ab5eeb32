"""A small chart of use against its forecast, as coordinates that a template draws."""

import math
from dataclasses import dataclass

import pandas as pd

WIDTH, HEIGHT = 300, 80
"""Of the plot in site.html."""
_LATELY = pd.Timedelta(days=28)


@dataclass(frozen=True)
class UseChart:
    first: pd.Timestamp
    last: pd.Timestamp
    top: float
    today: float
    reports: list[tuple[float, float, bool]]
    """x, y and whether the site ran out."""
    expected: str
    band: str
    """The 90% interval, or nothing if demand is given."""


def use_chart(
    today: pd.Timestamp, durable: bool, usage: pd.DataFrame, forecast: pd.DataFrame, balances: pd.DataFrame
) -> UseChart | None:
    """The rows are those of one site and item. A store that uses nothing itself has no chart."""
    usage = usage[usage["date"] >= today - _LATELY]
    used = usage["quantity"] if durable else usage["quantity"] / usage["days"]
    ahead = (forecast if len(forecast) else balances.assign(median=balances["demand"])).sort_values("date")
    most = pd.concat([used, ahead["median"], forecast["upper_90"]]).max()
    if not most > 0:
        return None
    step = 10 ** math.floor(math.log10(most)) / 2
    top, dates = math.ceil(most / step) * step, pd.concat([usage["date"], ahead["date"]])
    first, last = dates.min(), dates.max()

    def x(date: pd.Timestamp) -> float:
        return float(round(WIDTH * (date - first).days / max((last - first).days, 1), 1))

    def y(units: float) -> float:
        return float(round(HEIGHT * (1 - units / top), 1))

    def points(rows: pd.DataFrame, column: str) -> list[str]:
        return [f"{x(date)},{y(units)}" for date, units in zip(rows["date"], rows[column], strict=True)]

    band = [*points(ahead, "upper_90"), *points(ahead, "lower_90")[::-1]] if len(forecast) else []
    reports = zip(map(x, usage["date"]), map(y, used), usage["stockout_days"] > 0, strict=True)
    return UseChart(
        first, last, top, x(today), list(reports), " ".join(points(ahead, "median")), " ".join(band)
    )
