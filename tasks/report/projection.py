"""From latitudes and longitudes to places on the map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.records import Floats, Tables

_KM_PER_DEGREE = 111.2
_MARGIN, _EDGE = 0.1, 26
"""The share of the width kept around the sites in view, and the pixels from the edge at which others wait."""
_STRAYS = 0.015
"""Among many sites, the share on each side that may be out of view."""


def located(inputs: Tables) -> pd.DataFrame:
    """Each site's `area` and its km `east` and `north`. One without coordinates takes its area's."""
    sites, areas = inputs["sites"].set_index("site"), inputs["areas"].set_index("area")
    spots = sites[["lat", "lon"]]
    of_area = areas[["lat", "lon"]].reindex(sites["area"]).set_axis(sites.index)
    spots = spots.where(spots.notna().all(axis=1), of_area, axis=0).dropna()
    # Longitudes count from the sites' own middle, so that the date line does not split them.
    middle = np.angle(np.exp(1j * np.radians(spots["lon"].to_numpy())).sum(), deg=True)
    east = ((spots["lon"] - middle + 180) % 360 - 180) * np.cos(np.radians(spots["lat"].mean()))
    return pd.DataFrame(
        {
            "east": east * _KM_PER_DEGREE,
            "north": spots["lat"] * _KM_PER_DEGREE,
            "area": sites["area"][spots.index],
        }
    )


@dataclass(frozen=True)
class Frame:
    width: int
    height: int
    centre_km: Floats
    pixels_per_km: float

    @classmethod
    def around(cls, sites: pd.DataFrame, width: int) -> "Frame":
        """Frames the sites that serve people, so that one distant supplier does not shrink them to a blot."""
        spots = sites[["east", "north"]].drop_duplicates()
        serving = sites[sites["area"].notna() | (sites["demand"] > 0)][["east", "north"]].drop_duplicates()
        in_view = (serving if len(serving) > max(2, len(spots) / 2) else spots).to_numpy()
        low = np.quantile(in_view, _STRAYS, axis=0, method="lower")
        high = np.quantile(in_view, 1 - _STRAYS, axis=0, method="higher")
        span, margins = np.maximum(high - low, 1e-3), 2 * np.array([_MARGIN * width, 2.2 * _EDGE])
        scale = float(((np.array([width, 580]) - margins) / span).min())
        return cls(width, round(max(span[1] * scale + margins[1], 240)), (low + high) / 2, scale)

    def placed(self, sites: pd.DataFrame) -> pd.DataFrame:
        """Adds `x` and `y`. A site out of view stands at the edge, `beyond_km` short of its true place."""
        middle = np.array([self.width, self.height]) / 2
        offsets = (sites[["east", "north"]].to_numpy() - self.centre_km) * self.pixels_per_km * [1, -1]
        overshoot = (abs(offsets) / (middle - _EDGE)).max(axis=1).clip(1)
        x, y = (middle + offsets / overshoot[:, None]).T
        beyond = np.hypot(*offsets.T) * (1 - 1 / overshoot) / self.pixels_per_km
        return sites.assign(x=x, y=y, beyond_km=beyond.round())
