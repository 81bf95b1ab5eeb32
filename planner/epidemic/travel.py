"""The `migration` table as daily rates of moving between areas."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from planner.epidemic.reports import Whole
from planner.records import Floats


@dataclass(frozen=True)
class Moves:
    """One day's migration."""

    arriving: sparse.csr_array
    """[destination, origin]: the share of the origin's people who make the trip."""
    leaving: Floats
    """The share of each area's people who leave it."""


@dataclass(frozen=True)
class Travel:
    """Rates for each pair of areas. A pair's latest dated flow carries forward, over its undated one."""

    areas: int
    origins: Whole
    destinations: Whole
    changes: Whole
    """The days on which some flow changes, with the plan date as 0."""
    rates: Floats
    """[period, pair]: before the first change, and from each change on."""
    overdrawn: Whole
    """Areas whose flows were scaled down because more people left than live there."""

    @classmethod
    def of(cls, migration: pd.DataFrame, areas: pd.DataFrame, today: dt.date) -> "Travel | None":
        ids, count = pd.Index(areas["area"]), len(areas)
        origin, destination = (ids.get_indexer(migration[end]) for end in ("origin", "destination"))
        day = (migration["date"] - pd.Timestamp(today)).dt.days.to_numpy(float)
        usable = (origin >= 0) & (destination >= 0) & (origin != destination) & ~(day >= 0)
        if not usable.any():
            return None
        pairs, pair = np.unique((origin * count + destination)[usable], return_inverse=True)
        origins, destinations = np.divmod(pairs, count)
        day = day[usable]
        changes = np.unique(day[np.isfinite(day)]).astype(np.int64)
        people = np.full((len(changes) + 1, len(pairs)), np.nan)
        period = np.searchsorted(changes, np.nan_to_num(day, nan=-np.inf), side="right")
        people[period, pair] = migration["people"].to_numpy()[usable]
        rates = pd.DataFrame(people).ffill().fillna(0).to_numpy() / areas["population"].to_numpy()[origins]
        leaving = np.stack([np.bincount(origins, row, count) for row in rates])
        rates = rates / np.maximum(leaving, 1)[:, origins]
        return cls(count, origins, destinations, changes, rates, np.flatnonzero((leaving > 1).any(axis=0)))

    def moves(self, back: Whole, days: range) -> list[Moves]:
        """For each of the days, counted from each forecast origin: the moves as known at that origin.

        The origins' copies of the areas stand one after another and exchange nobody.
        """
        known = np.minimum(np.array(days), -1)[:, None] - back
        periods, of_day = np.unique(
            np.searchsorted(self.changes, known, "right"), axis=0, return_inverse=True
        )
        offset, size = self.areas * np.arange(len(back))[:, None], self.areas * len(back)
        ends = (self.destinations + offset).ravel(), (self.origins + offset).ravel()
        matrices = [sparse.csr_array((self.rates[row].ravel(), ends), shape=(size, size)) for row in periods]
        distinct = [Moves(matrix, matrix.sum(axis=0).reshape(len(back), -1)) for matrix in matrices]
        return [distinct[index] for index in of_day]
