"""Zhang's entropy-weighted urgency of each item."""

import numpy as np
import pandas as pd
from scipy.special import entr

from planner.demand.settings import UrgencySettings
from planner.records import Floats

INDICATORS = ["consumption_rate", "reproduction_rate", "durable", "irreplaceability", "danger_to_life"]


def urgency(items: pd.DataFrame, settings: UrgencySettings) -> Floats:
    """Each item's urgency. A blank indicator counts as the mean of the other items'."""
    indicators = items[INDICATORS].astype(float)
    indicators = indicators.fillna(indicators.mean())
    if settings.invert_reproduction:
        indicators["reproduction_rate"] *= -1
    spread = indicators.max() - indicators.min()
    scaled = ((indicators - indicators.min()) / spread).loc[:, spread > 0].to_numpy()
    scores = np.zeros(len(items))
    if scaled.size:
        shares = scaled / scaled.sum(axis=0)
        information = 1 - entr(shares).sum(axis=0) / np.log(len(items))
        scores = shares @ (information / information.sum())
    return np.where(items["urgency"].notna(), items["urgency"], scores)
