"""The ensemble's members, and the weight that each has before any of them has been scored."""

from dataclasses import dataclass

import numpy as np

from planner.epidemic.evidence import FIT_DAYS
from planner.epidemic.signals import Signals
from planner.epidemic.trend import carried, log_cases, weekly
from planner.epidemic.waves import EarlierWeeks, saturation
from planner.records import Floats

_PRIOR = {
    # The log of a member's weight: to start with, and more or less when cases are few, the outbreak is
    # young, growth is unsteady, cases are rising, and growth has just jumped.
    "level": (-0.2, 0.7, 0.9, 0.05, 0.25, 0.45),
    "trend": (-0.5, -0.15, 0, -0.5, -0.2, -0.3),
    "seiar": (-0.4, 0, 0.1, -0.1, 0, -0.4),
    "shared_trend": (-0.8, 0, 0, -0.25, -0.25, -0.2),
    "saturation": (1.25, 0.1, 0.05, 0, -0.35, 0.1),
    "seasons": (0, 0.1, 0, 0.15, 0, 0.15),
    "waves": (0.65, 0.25, 0, 0.65, 0.6, 0.2),
}
MEMBERS = tuple(_PRIOR)
_USUAL_TURN = {
    # What each sign adds to log cases a week, until the workspace's own errors say otherwise.
    "last_days": 0.09,
    "earlier_growth": 0.18,
    "blip": -0.08,
    "ahead_of_others": -0.32,
    "all_speeding_up": 0.17,
    "all_surging": -0.1,
    "all_risen": -0.17,
    "this_date": 0.13,
}
_FURTHEST_FALL, _FURTHEST_RISE = -3, 2.5


@dataclass(frozen=True)
class Members:
    """Arrays are [origin, area, ..., member]."""

    logs: Floats
    """[origin, area, week, member]: log cases."""
    support: Floats
    """From 0 to 1: whether the history has what the member needs."""
    prior: Floats
    signs: Floats
    """[origin, area, sign]: signs of a turn that the members miss."""

    @property
    def usual_turn(self) -> Floats:
        turn: Floats = self.signs @ np.array(list(_USUAL_TURN.values()))
        return turn

    @classmethod
    def of(cls, signals: Signals, history: EarlierWeeks, trend: Floats, mechanistic: Floats) -> "Members":
        """`trend` and `mechanistic` are those models' daily forecasts."""
        last, weeks = signals.logs[..., -1:], trend.shape[-1] // 7
        ahead, length = signals.weeks_ahead(weeks), weeks + FIT_DAYS // 7
        precedents = {"seasons": history.earlier_seasons(length), "waves": history.earlier_waves(length)}
        changes = {
            "level": log_cases(signals.weeks[..., -4:] @ [0.15, 0.2, 0.25, 0.4])[..., None] - last,
            "shared_trend": signals.common(signals.growth)[..., -1:] * carried(0.7, ahead),
            "saturation": _at(saturation(signals, history.peak, length), ahead),
            "trend": log_cases(weekly(trend)) - last,
            "seiar": log_cases(weekly(mechanistic)) - last,
            **{name: _at(precedent.change, ahead) for name, precedent in precedents.items()},
        }
        support = [precedents[name].support if name in precedents else 1.0 for name in MEMBERS]
        growth = signals.growth
        state: list[Floats | float] = [
            1.0,
            signals.few,
            history.youth,
            signals.unsteady,
            growth[..., -2:].mean(axis=-1),
            np.abs(growth[..., -1] - growth[..., -2]).clip(max=1),
        ]
        signs = {**signals.heading(), "this_date": history.seasonal_surprise() * signals.say}
        bounded = _side_by_side([changes[name] for name in MEMBERS]).clip(_FURTHEST_FALL, _FURTHEST_RISE)
        return cls(
            logs=last[..., None] + bounded,
            support=np.broadcast_to(_side_by_side(support), (*last.shape[:2], len(MEMBERS))),
            prior=_side_by_side(state) @ np.array(list(_PRIOR.values())).T,
            signs=_side_by_side([signs[name] for name in _USUAL_TURN]),
        )


def _side_by_side(arrays: list[Floats | float]) -> Floats:
    return np.stack(np.broadcast_arrays(*arrays), axis=-1)


def _at(changes: Floats, ahead: Floats) -> Floats:
    """Changes by whole weeks, read at weeks that need not be whole."""
    changes = np.broadcast_to(changes, (*ahead.shape[:-1], changes.shape[-1]))
    low, high = (np.take_along_axis(changes, at.astype(int) - 1, -1) for at in (ahead, np.ceil(ahead)))
    between: Floats = low + (high - low) * (ahead % 1)
    return between
