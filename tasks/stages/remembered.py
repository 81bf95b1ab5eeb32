"""Lets a process that plans one day again and again forecast it only once."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from tasks.day import Day
from tasks.stages.demand import demand
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast
from warehouse.identity import decisive_settings

P = ParamSpec("P")
R = TypeVar("R")

_UNREAD = ("stock", "orders", "purchase_orders", "supply", "storage")
"""What decisions, receipts and counts change. No forecast of cases or of use reads it."""


class Remembered:
    """The outputs of the fit, forecast and demand stages for the last day that they were given."""

    def __init__(self) -> None:
        self._day: Day | None = None
        self._outputs: dict[object, Any] = {}

    def stage(self, work: Callable[P, R]) -> Callable[P, R]:
        def once(*args: P.args, **kwargs: P.kwargs) -> R:
            day = cast(Day, args[0])
            if day is not self._day and not (self._day and _alike(day, self._day)):
                self._outputs = {}
            self._day = day
            if work not in self._outputs:
                self._outputs[work] = work(*args, **kwargs)
            return cast(R, self._outputs[work])

        return once if cast(object, work) in (fit, forecast, demand) else work


def _alike(one: Day, other: Day) -> bool:
    return (
        one.date == other.date
        and decisive_settings(one.settings) == decisive_settings(other.settings)
        and all(rows.equals(other.inputs[name]) for name, rows in one.inputs.items() if name not in _UNREAD)
    )
