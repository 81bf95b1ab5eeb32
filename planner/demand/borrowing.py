"""What a site with few reports, or none, takes from the stated rates and from the sites that report."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.demand.observed import WEEK, ratio
from planner.epidemic.reports import Flags
from planner.records import Floats

_SPREAD = 0.5
"""How far sites are taken to differ, as a standard deviation of log use, until several show it."""


def trust(days: Floats) -> Floats:
    """The weight of so many reported days beside a stated figure: 57% for one, and all for a week."""
    return np.minimum(days / (days + 1) * (WEEK + 1) / WEEK, 1)


def blend(observed: Floats, expected: Floats, weight: Floats) -> Floats:
    """The further apart the two are, the less `expected` counts: it may be in the wrong unit."""
    alike = (np.minimum(observed, expected) + 1) / (np.maximum(observed, expected) + 1)
    blended: Floats = observed + (1 - weight) * alike * (expected - observed)
    return blended


@dataclass(frozen=True)
class Peers:
    """What is usual among the sites that report. Arrays are [item]."""

    slope: Floats
    routine: Floats
    """For each unit of a site's size."""
    spread: Floats

    @classmethod
    def of(
        cls, lends: Flags, level: Floats, slope: Floats, driver: Floats, size: Floats, stated: Floats
    ) -> "Peers":
        """Arguments are [site, item], but for the `stated` slope. Medians ignore one site's wrong unit."""

        def median(values: Floats, counts: Flags, otherwise: Floats | float) -> Floats:
            found = pd.DataFrame(np.where(counts, values, np.nan)).median().to_numpy()
            return np.where(np.isnan(found), otherwise, found)

        usual = median(slope, lends & (driver > 0), stated)
        routine = median(ratio(level - usual * driver, size), lends & (size > 0), 0).clip(0)
        off = np.abs(np.log((level + 1) / (routine * size + usual * driver + 1)))
        others = (lends.sum(axis=0) - 1).clip(0)
        variance = (others * (1.48 * median(off, lends, 0)) ** 2 + 2 * _SPREAD**2) / (others + 2)
        return cls(usual, routine, np.sqrt(variance).clip(max=1))
