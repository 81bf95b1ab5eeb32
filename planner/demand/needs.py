"""What each site needs of each item on each day of the plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from planner.records import Floats

LEVELS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.975)


@dataclass(frozen=True)
class Needs:
    """Demand over the horizon. Sites and items are in the order of their tables; day 0 is the plan date."""

    sites: tuple[str, ...]
    items: tuple[str, ...]
    planned: Floats
    """[site, item, day]: the figure with its safety margin, or the median under `balanced`."""
    quantiles: Floats
    """[level, site, item, day] at `LEVELS`, never falling with the level.

    For an item that is used up, the days add up to the quantile of the total so far.
    Demand that was given, not forecast, is the same at every level.
    """
    coefficients: Mapping[str, float]
    """The urgency coefficient of each item."""
    latest: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """[site, item]: the latest known daily use, which is yesterday's if reports are on time."""
