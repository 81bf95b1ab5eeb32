"""Zhang's entropy-weighted urgency of each item."""

import numpy as np
import pandas as pd
from scipy.special import entr

from planner.demand.settings import UrgencySettings
from planner.records import Floats

INDICATORS = ["consumption_rate", "reproduction_rate", "durable", "irreplaceability", "danger_to_life"]


def urgency(items: pd.DataFrame, settings: UrgencySettings) -> Floats:
    """Each item's urgency. A blank indicator counts as the mean of the other items'."""
    given = np.column_stack([items[name].to_numpy(float) for name in INDICATORS])
    known = ~np.isnan(given)
    indicators = np.where(known, given, np.nansum(given, axis=0) / known.sum(axis=0).clip(1))
    if settings.invert_reproduction:
        indicators[:, INDICATORS.index("reproduction_rate")] *= -1
    above = indicators - indicators.min(axis=0, initial=np.inf)
    spread = above.max(axis=0, initial=0)
    scaled = above[:, spread > 0] / spread[spread > 0]
    scores = np.zeros(len(items))
    if scaled.size:
        shares = scaled / scaled.sum(axis=0)
        information = 1 - entr(shares).sum(axis=0) / np.log(len(items))
        scores = shares @ (information / information.sum())
    return np.where(items["urgency"].notna(), items["urgency"], scores)
