"""What the ensemble expects before a workspace has a past of its own.

The figures were fitted to past epidemics by `python -m benchmarks.forecast_prior`, which prints these tables.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from planner.epidemic.trend import from_log
from planner.records import Floats

STATES = ("always", "few", "young", "unsteady")
# What each state adds to the log of a member's weight.
MEMBERS = {
    "level": (-0.71, 0.11, 0.18, 0.55),
    "trend": (-0.5, -0.09, -0.02, -0.45),
    "seiar": (0.09, 0.23, 0.29, -0.2),
    "shared_trend": (-0.52, -0.14, -0.16, -0.15),
    "saturation": (1.28, -0.37, -0.28, -0.08),
    "seasons": (-0.23, -0.01, 0.0, -0.08),
    "waves": (0.6, 0.26, -0.01, 0.41),
}
# What each sign of a turn adds to log cases in the first week.
SIGNS = {
    "last_days": 0.13,
    "earlier_growth": 0.28,
    "blip": -0.17,
    "ahead_of_others": -0.49,
    "all_speeding_up": 0.35,
    "all_surging": -0.47,
    "all_risen": 0.09,
    "this_date": 0.25,
}
# What each risk adds to the log of the size of errors, and to how much larger they are upward.
RISKS = {
    "always": (-1.77, 0.0),
    "few": (0.55, 0.07),
    "young": (0.26, -0.09),
    "unsteady": (0.07, -0.09),
    "changing": (0.2, -0.06),
    "all_changing": (0.35, 0.06),
    "last_days_differ": (0.23, -0.17),
    "scatter": (0.42, -0.01),
    "far": (0.66, 0.01),
    "far_and_few": (-0.04, 0.08),
}

SCORED_WEEKS = 4
"""At least these are forecast, so that a plan and a backtest learn alike and draw the same paths."""
_BEYOND_MEMBERS = 0.15
_REACH = 1.3
"""The most by which log cases exceed their median in the first week. It grows as the root of the weeks."""


@dataclass(frozen=True)
class Prior:
    weights: Floats
    """[state, member]."""
    turn: Floats
    """[sign]."""
    size: Floats
    """[risk], as is the next."""
    skew: Floats


PRIOR = Prior(
    np.array(list(MEMBERS.values())).T, np.array(list(SIGNS.values())), *np.array(list(RISKS.values())).T
)


def lasting(weeks: int) -> Floats:
    """[week]: how many times its first week's effect a sign has by then."""
    times: Floats = np.arange(1, weeks + 1).clip(max=SCORED_WEEKS) ** 0.75
    return times


def near_members(centres: Floats, members: Floats) -> Floats:
    """Log cases, kept from straying far outside those of the members on the last axis."""
    near: Floats = centres.clip(
        members.min(axis=-1) - _BEYOND_MEMBERS, members.max(axis=-1) + _BEYOND_MEMBERS
    )
    return near


def quantiles(centres: Floats, size: Floats, skew: Floats, ahead: Floats, levels: Floats) -> Floats:
    """[..., level]: cases, from the median of their log and the logs of its errors' size and skew."""
    # Student's t with four degrees of freedom has heavy tails and a mean size of 1.
    standard = stdtrit(4, levels)
    errors = np.exp(size[..., None] + skew[..., None] * np.sign(standard)) * standard
    # A log scale would let an erratic area's upper tail run to millions.
    reach = _REACH * np.sqrt(ahead)[..., None]
    return from_log(centres[..., None] + np.where(errors > 0, reach * np.tanh(errors / reach), errors))
