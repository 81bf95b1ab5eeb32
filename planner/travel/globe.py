"""Great-circle distances between sites, without working out every pair."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planner.records import Floats

EARTH_RADIUS_KM = 6371.0

Sites = NDArray[np.intp]
"""Sites by their place in the sites table."""
Flags = NDArray[np.bool_]


def has_coordinates(sites: pd.DataFrame) -> Flags:
    """Facility lists write 0, 0 for a place that nobody has mapped."""
    degrees = sites[["lat", "lon"]]
    return np.asarray(degrees.notna().all(axis=1) & (degrees != 0).any(axis=1))


class Globe:
    """Sites as points on a unit sphere, where the nearest through it is also the nearest over it."""

    def __init__(self, sites: pd.DataFrame) -> None:
        lat, lon = np.radians(sites[["lat", "lon"]].to_numpy(float)).T
        self._points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def km(self, origins: Sites, destinations: Sites) -> Floats:
        chord = np.linalg.norm(self._points[origins] - self._points[destinations], axis=1)
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin((chord / 2).clip(max=1)))

    def nearest(self, candidates: Sites, sites: Sites, count: int = 1) -> Sites:
        """Rows of (candidate, site): each site with each of its nearest candidates, in the sites' order."""
        count = min(count, len(candidates))
        if not count:
            return pairs()
        _, found = KDTree(self._points[candidates]).query(self._points[sites], count)
        return np.column_stack([candidates[np.ravel(found)], sites.repeat(count)])


def pairs(*parts: Sites) -> Sites:
    """The distinct rows of (origin, destination) that join two different sites."""
    rows = np.unique(np.concatenate([np.empty((0, 2), np.intp), *parts]), axis=0)
    return np.asarray(rows[rows[:, 0] != rows[:, 1]])
