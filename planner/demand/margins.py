"""From paths of demand, [path, ..., day], to one figure a day."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from planner.demand.settings import Margin
from planner.epidemic.uncertainty import path_quantiles
from planner.records import Floats


def quantiles(paths: Floats, levels: Sequence[float], *, held: bool) -> Floats:
    """[level, ..., day]. For an item that is used up, the days add up to the quantile of the total so far."""
    if held:
        return path_quantiles(paths, levels)
    totals = path_quantiles(paths.cumsum(axis=-1), levels)
    middle = int(np.abs(np.array(levels) - 0.5).argmin())
    daily, so_far = np.empty_like(totals), np.zeros(totals.shape[:-1])
    for day in range(totals.shape[-1]):
        # Two quantiles of the total can draw closer, which would put the day's levels out of order.
        # The one further from the median then gives way, and makes it up on later days.
        due = np.maximum(totals[..., day] - so_far, 0)
        daily[middle:, ..., day] = np.maximum.accumulate(due[middle:])
        daily[middle::-1, ..., day] = np.minimum.accumulate(due[middle::-1])
        so_far += daily[..., day]
    return daily


def with_margin(paths: Floats, margin: Margin, service_level: float, *, held: bool) -> Floats:
    if margin == "quantile":
        figure: Floats = quantiles(paths, [service_level], held=held)[0]
    elif margin == "normal":
        figure = _normal(paths, service_level, held=held)
    else:
        # The centroid of a triangle is the mean of its corners: mode + (Δ₂ − Δ₁)/3.
        corners = (1 - service_level, 0.5, service_level)
        figure = np.mean([quantiles(paths, [corner], held=held)[0] for corner in corners], axis=0)
    return figure


def _normal(paths: Floats, service_level: float, *, held: bool) -> Floats:
    """Hou's mean·L + z·σ·√L over the first L days, with σ² the mean of those days' sample variances."""
    mean, variance = paths.mean(axis=0), paths.var(axis=0, ddof=1)
    deviation = np.sqrt(variance) if held else np.diff(np.sqrt(variance.cumsum(axis=-1)), prepend=0)
    figure: Floats = np.maximum(mean + NormalDist().inv_cdf(service_level) * deviation, 0)
    return figure
