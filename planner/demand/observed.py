"""Reports of use, or of patients, laid out by day. A series is one site's reports of one item or level."""

import datetime as dt
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.epidemic.reports import Flags, Whole
from planner.records import Floats

WEEK = 7
_Number = TypeVar("_Number", np.float64, np.int64)


@dataclass(frozen=True)
class Observed:
    """Arrays are [series] or [series, day]. A report is spread evenly over the days that it covers."""

    site: Whole
    item: Whole
    """Its place among the items, or among the levels of care."""
    rate: Floats
    """Units a day while there was stock. Zero where `in_stock` is."""
    in_stock: Floats
    """The share of the day that tells of need: zero if unreported, or out of stock throughout."""
    at_least: Floats
    """What was used on a day that was too short of stock to tell more."""
    begins: Whole
    """The first day of the report that covers the day."""
    covers: Whole
    """How many days that report covers. Zero if there is none."""

    @classmethod
    def of(cls, rows: pd.DataFrame, end: dt.date, length: int) -> "Observed":
        """The `length` days before `end`. Rows are as in `usage`, with numbered sites and items, and `held`.

        Where reports overlap, the shorter one stands.
        """
        if rows.empty:
            nobody, never = np.zeros(0, int), np.zeros((0, length), int)
            return cls(nobody, nobody, never * 0.0, never * 0.0, never * 0.0, never, never)
        rows = rows.assign(last=(rows["date"] - pd.Timestamp(end)).dt.days + length)
        rows = rows[rows["last"].between(0, length - 1)].sort_values(
            ["days", "last"], ascending=[False, True]
        )
        series = rows.groupby(["site", "item"]).ngroup().to_numpy()
        quantity, out, held = (rows[name].to_numpy() for name in ("quantity", "stockout_days", "held"))
        days, last = rows["days"].to_numpy(int), rows["last"].to_numpy(int)
        # Machines in use while more were wanted say only that the need was no less.
        in_stock = np.where(held, out == 0, (1 - out / days).clip(0))
        daily = np.where(held, quantity, quantity / days)
        report = np.repeat(np.arange(len(rows)), days)
        day = np.arange(len(report)) - days.cumsum()[report] + last[report] + 1
        of_day = np.full((series.max(initial=-1) + 1, length), -1)
        np.maximum.at(of_day, (series[report][day >= 0], day[day >= 0]), report[day >= 0])
        one_each = np.unique(series, return_index=True)[1]
        return cls(
            rows["site"].to_numpy(int)[one_each],
            rows["item"].to_numpy(int)[one_each],
            rate=np.append(ratio(daily, in_stock), 0)[of_day],
            in_stock=np.append(in_stock, 0.0)[of_day],
            at_least=np.append(daily * (in_stock == 0), 0)[of_day],
            begins=np.append(last - days + 1, 0)[of_day],
            covers=np.append(days, 0)[of_day],
        )

    def only(self, series: Flags | Whole) -> "Observed":
        return replace(self, **{field.name: getattr(self, field.name)[series] for field in fields(self)})

    @property
    def length(self) -> int:
        return int(self.rate.shape[1])

    @property
    def informative(self) -> Flags:
        """[series]: whether it had stock on any reported day."""
        return any_along(self.in_stock > 0, 1)

    @cached_property
    def last_known(self) -> Whole:
        """[series, day]: the last day up to this one that ends a report with stock, or -1."""
        ends = (np.diff(self.begins, append=0) != 0) | (np.diff(self.covers, append=0) != 0)
        return np.maximum.accumulate(np.where(ends & (self.in_stock > 0), np.arange(self.length), -1), axis=1)

    def as_reported(self, values: Floats) -> Floats:
        """Daily values as the reports would have shown them: the mean over each report's days."""
        if self.covers.max(initial=0) <= 1:
            return values
        so_far = running_total(values)
        first, after = self.begins.clip(0), self.begins + self.covers
        return ratio(at(so_far, after) - at(so_far, first), after - first)

    def window(self, last: Whole, days: Floats | float, before: Floats | float = 0) -> "Window":
        """The latest `days` with stock up to each day `last` [series, ...], but for the last `before`."""
        so_far = running_total(self.in_stock)
        end = (at(so_far, last + 1) - before).clip(0)
        bounds = np.stack([(end - days).clip(0), end], axis=1)
        # Raising each series above the one before lets one search serve them all.
        row = np.arange(len(so_far))[:, None]
        step = so_far.max(initial=0) + 1
        found = np.searchsorted((so_far + step * row).ravel(), bounds + step * row[..., None], "right")
        day = (found - 1 - so_far.shape[1] * row[..., None]).clip(0, self.length - 1)
        return Window(self.in_stock, day, bounds - at(so_far, day), end - bounds[:, 0])

    def latest(self, days: float) -> Floats:
        """[series]: the mean of the latest `days` with stock, and no less than was used without since."""
        mean = self.window(self.last_known[:, -1:], days).mean(self.rate)[:, 0]
        return np.maximum(mean, self.least_now)

    @cached_property
    def least_now(self) -> Floats:
        """[series]: what the latest report used, if it was short of stock."""
        last = self.length - 1 - (self.covers[:, ::-1] > 0).argmax(axis=1)
        return at(self.at_least, last[:, None])[:, 0]

    def filled(self) -> Floats:
        """[series, day]: need, with straight lines over gaps, and the last week's mean after the last report.

        It is NaN before the first report.
        """
        known, day = self.in_stock > 0, np.arange(self.length)
        last = self.last_known[:, -1:]
        need = np.where(day > last, self.latest(WEEK)[:, None], bridged(self.rate, known))
        started = np.maximum.accumulate(self.covers > 0, axis=1)
        return np.where(started, np.maximum(need, self.at_least), np.nan)


@dataclass(frozen=True)
class Window:
    """Stretches of time with stock, [series, stretch], over which to take means."""

    in_stock: Floats
    day: Whole
    """[series, start or end, stretch]."""
    part: Floats
    """How much of that day comes before the start or the end."""
    days: Floats

    def mean(self, values: Floats) -> Floats:
        so_far = at(running_total(values * self.in_stock), self.day) + self.part * at(values, self.day)
        return ratio(np.maximum(so_far[:, 1] - so_far[:, 0], 0), self.days)


def at(values: NDArray[_Number], day: Whole) -> NDArray[_Number]:
    """Each series' values on its own days, [series, ...]."""
    return values[np.arange(len(values)).reshape(-1, *[1] * (day.ndim - 1)), day]


def any_along(flags: Flags, axis: int) -> Flags:
    return np.asarray(flags.any(axis=axis))


def running_total(values: Floats | Flags) -> Floats:
    """The total before each day, and after the last."""
    return np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1, dtype=float)


def ratio(above: Floats | Whole, below: Floats | Whole, otherwise: Floats | float = 0.0) -> Floats:
    return np.where(below > 1e-12, above / np.maximum(below, 1e-12), otherwise)


def bridged(values: Floats, known: Flags) -> Floats:
    """Straight lines between the known days, level before the first and after the last."""
    day = np.arange(values.shape[1])
    before = np.maximum.accumulate(np.where(known, day, -1), axis=1)
    after = np.minimum.accumulate(np.where(known, day, len(day))[:, ::-1], axis=1)[:, ::-1]
    before = np.where(before < 0, after, before).clip(max=len(day) - 1)
    after = np.where(after == len(day), before, after)
    first, second = at(values, before), at(values, after)
    line: Floats = first + ratio(day - before, after - before) * (second - first)
    return line
