"""The ensemble's members, and what is known of the state in which they forecast."""

from dataclasses import dataclass

import numpy as np

from planner.epidemic.evidence import FIT_DAYS
from planner.epidemic.prior import MEMBERS, RISKS, SIGNS, STATES
from planner.epidemic.signals import Signals
from planner.epidemic.trend import carried, log_cases, weekly
from planner.epidemic.waves import EarlierWeeks, saturation
from planner.records import Floats

_FURTHEST_FALL, _FURTHEST_RISE = -3, 2.5


@dataclass(frozen=True)
class Members:
    """Arrays are [origin, area, ..., member]."""

    logs: Floats
    """[origin, area, week, member]: log cases."""
    support: Floats
    """From 0 to 1: whether the history has what the member needs."""
    state: Floats
    """[origin, area, state]: what favours one member over another."""
    signs: Floats
    """[origin, area, sign]: signs of a turn that the members miss."""
    risks: Floats
    """[origin, area, week, risk]: what makes any forecast less sure."""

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
        facts: dict[str, Floats | float] = {"always": 1.0, "young": history.youth, **signals.risks()}
        risks = {name: np.expand_dims(values, -1) for name, values in facts.items()}
        risks |= {"far": np.log(ahead), "far_and_few": np.log(ahead) * risks["few"]}
        signs = {**signals.heading(), "this_date": history.seasonal_surprise() * signals.say}
        bounded = _side_by_side([changes[name] for name in MEMBERS]).clip(_FURTHEST_FALL, _FURTHEST_RISE)
        return cls(
            logs=last[..., None] + bounded,
            support=np.broadcast_to(_side_by_side(support), (*last.shape[:2], len(MEMBERS))),
            state=_side_by_side([facts[name] for name in STATES]),
            signs=_side_by_side([signs[name] for name in SIGNS]),
            risks=_side_by_side([risks[name] for name in RISKS]),
        )


def _side_by_side(arrays: list[Floats | float]) -> Floats:
    return np.stack(np.broadcast_arrays(*arrays), axis=-1)


def _at(changes: Floats, ahead: Floats) -> Floats:
    """Changes by whole weeks, read at weeks that need not be whole."""
    changes = np.broadcast_to(changes, (*ahead.shape[:-1], changes.shape[-1]))
    low, high = (np.take_along_axis(changes, at.astype(int) - 1, -1) for at in (ahead, np.ceil(ahead)))
    between: Floats = low + (high - low) * (ahead % 1)
    return between
