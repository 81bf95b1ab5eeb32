"""Which legs stay open after the firm days, in a model too large to consider them all."""

from dataclasses import replace

import numpy as np

from planner.network.model.program import ABSENT, Matrix
from planner.network.model.variables import Model
from planner.network.problem.network import Flags
from planner.network.solve.calendars import large_arrivals
from planner.network.solve.reduction import Calendar
from planner.network.solve.room import NEARLY
from planner.records import Floats

_CHANCES = 4
"""A lane is open on this many days for each trip that the allocation expects of it."""
_SLIGHT = 0.05
"""So small a part of a trip does not begin one."""


def in_turn_only(model: Model, matrix: Matrix, calendar: Calendar) -> Matrix:
    """The programme without the legs that go out of turn, where their period has a better day for the lane.

    A period's flows are the same on each of its open days, so all of them would pay for those that are not.
    """
    legs, thrift = model.legs, model.pricing.thrift
    assert thrift
    weight = thrift.out_of_turn[legs.destination, legs.day] * model.goods.usual
    period = legs.lane * model.network.days + calendar.first[legs.origin, legs.day]
    least = np.full(period.max(initial=0) + 1, np.inf)
    np.minimum.at(least, period, weight)
    return _without(model, matrix, weight > least[period])


def timetabled(model: Model, matrix: Matrix, values: Floats, calendar: Calendar | None) -> Matrix:
    """The programme with only the legs on which trips are expected. `values` are whole on the firm days."""
    legs, firm_days = model.legs, model.network.rules.firm_days
    unused = (matrix.columns.day < firm_days) & (values < NEARLY * matrix.step)
    closed = (legs.day >= firm_days) & ~legs.has_schemes & ~_expected(model, values, calendar)
    return _without(model, replace(matrix, upper=np.where(unused, 0.0, matrix.upper)), closed)


def _without(model: Model, matrix: Matrix, closed: Flags) -> Matrix:
    """A leg stays open if it needs no vehicle of its own, or has an order."""
    legs, upper = model.legs, matrix.upper.copy()
    closed = closed & (model.vehicles != ABSENT).any(axis=1) & ~legs.goes_anyway & ~legs.is_merged
    closed[model.order_legs] = False
    for columns in model.flows.column[closed[model.flows.leg]], model.vehicles[closed], model.calls[closed]:
        upper[columns[columns != ABSENT]] = 0
    for gates in model.gates:
        upper[gates.column] *= matrix.terms[gates.sent_row].maximum(0) @ (upper > 0) > 0
    return replace(matrix, upper=upper)


def _expected(model: Model, values: Floats, calendar: Calendar | None) -> Flags:
    """[leg]. Where trips are weighed, a lane's parts of trips add up, and a chance comes as each begins.

    A lane that is used at all has another on the day after its store is restocked.
    """
    legs, values = model.legs, np.append(values, 0.0)
    if model.pricing.thrift is None:
        return np.asarray(values[model.vehicles].sum(axis=1) > 1e-9)
    calls = values[model.calls] * (legs.day >= model.network.rules.firm_days)
    if calendar:
        calls = _through_the_period(model, calls, calendar)
    chances = np.zeros((legs.lane.max(initial=0) + 1, model.network.days))
    chances[legs.lane, legs.day] = (calls * _CHANCES).clip(max=1)
    begun = np.diff(np.ceil(chances.cumsum(axis=1) - _SLIGHT * _CHANCES), prepend=0) > 0
    restocked = (
        np.roll(large_arrivals(model), 1, axis=1)[legs.origin, legs.day] & begun.any(axis=1)[legs.lane]
    )
    return np.asarray(begun[legs.lane, legs.day] | restocked)


def _through_the_period(model: Model, calls: Floats, calendar: Calendar) -> Floats:
    """[leg]: the calls that arrive within one period of a site, spread evenly over its turns.

    The site uses their goods all through the period, though they may have been sent on its last day.
    """
    legs, days, thrift = model.legs, model.network.days, model.pricing.thrift
    assert thrift
    period = legs.lane * days + calendar.first[legs.destination, legs.arrives.clip(max=days - 1)]
    in_turn = thrift.out_of_turn[legs.destination, legs.day] * model.goods.usual == 0
    in_turn &= (legs.day >= model.network.rules.firm_days) & (legs.arrives < days)
    total, turns = (np.bincount(period, figure)[period] for figure in (calls, in_turn))
    return np.where(turns > 0, in_turn * total / turns.clip(1), calls)
