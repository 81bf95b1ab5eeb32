"""Weekly forecasts as the forecast hubs take them, and how they are scored."""

import datetime as dt

import numpy as np

from planner.epidemic.fit import Fit
from planner.epidemic.given import PASSED, Given
from planner.epidemic.repair import spread_back
from planner.epidemic.reports import Reports, window
from planner.epidemic.trend import weekly
from planner.epidemic.uncertainty import HUB_LEVELS, Paths, path_quantiles
from planner.records import Floats

WEEKS = 4
_SATURDAY = 5


def first_sunday(date: dt.date) -> int:
    """Days from the date to the start of the week that ends on the next Saturday: -5 to 1."""
    return (_SATURDAY - date.weekday() - 1) % 7 - 5


def weekly_quantiles(fit: Fit, paths: Paths) -> Floats:
    """[area, week, level]. The days of the first week that have passed count as they are known."""
    start = 7 + first_sunday(fit.reports.end)
    passed = (fit.counts.cases + fit.counts.backlog)[:, -7:]
    blocks = []
    for areas in paths.blocks(range(len(passed))):
        ahead = paths.draw(areas)
        days = np.concatenate([np.broadcast_to(passed[areas], (*ahead.shape[:2], 7)), ahead], axis=-1)
        blocks.append(path_quantiles(weekly(days[..., start : start + 7 * WEEKS]), HUB_LEVELS))
    return np.moveaxis(np.concatenate(blocks, axis=1), 0, -1).round()


def given_quantiles(fit: Fit, given: Given) -> Floats:
    """The same for a given forecast, as it was given. NaN in the weeks that it does not cover."""
    start = PASSED + first_sunday(fit.reports.end)
    days = np.where(given.covered[:, None], given.cases[:, 1:-1], np.nan)
    passed = (fit.counts.cases + fit.counts.backlog)[:, None, -PASSED:]
    days[..., :PASSED] = np.where(np.isnan(days[..., :PASSED]), passed, days[..., :PASSED])
    return weekly(days[..., start : start + 7 * WEEKS]).swapaxes(1, 2).round(6)


def weekly_outcomes(reports: Reports, dates: list[dt.date]) -> Floats:
    """[date, area, week]: cases as reported, unrepaired. NaN if a day is missing or excluded."""
    daily = spread_back(reports.cases / reports.covers, reports.covers)
    back = np.array([(reports.end - date).days - first_sunday(date) - 7 * WEEKS for date in dates])
    return weekly(window(np.where(reports.excluded, np.nan, daily), back, 7 * WEEKS)).clip(0).round(6)


def interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score of [..., level]: twice the mean pinball loss."""
    levels, error = np.array(HUB_LEVELS), observed[..., None] - quantiles
    score: Floats = 2 * np.maximum(levels * error, (levels - 1) * error).mean(axis=-1)
    return score
