"""The chance that the disease reaches an area that has had next to no cases."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import ndtri

from planner.epidemic.travel import Travel
from planner.epidemic.uncertainty import LEVELS, MEDIAN
from planner.records import Floats

_NEIGHBOURS = 6
_USUAL_VISITS = 0.002
"""Visitors a day for each inhabitant, where `migration` does not say. An assumption."""
_HIGHEST_CHANCE = 0.4
_ILL_VISITORS = 5
"""About this many ill visitors start an outbreak."""
_REACHED = 15
"""An area with this many cases in ten weeks is mostly reached already."""
_FIRST_SHARE, _CATCH_UP, _SPREAD = -2.0, 0.5, 1.5
"""On arrival, the log of cases a head ÷ those where the visitors come from: at once, its rise a week, and
its standard deviation."""


@dataclass(frozen=True)
class Visitors:
    """Who comes to each area in a day: by `migration`, else from the nearest areas, else from everywhere."""

    flows: sparse.csr_array
    """[area, where from]: people."""
    mixing: Floats
    """[area]: the people who come from everywhere, where no flow is known."""
    leaving: Floats | float = 1
    entering: Floats | float = 1
    """[area]: a scenario's factors on those who leave it and on those who enter it."""

    @classmethod
    def of(cls, areas: pd.DataFrame, travel: Travel | None) -> "Visitors":
        population = areas["population"].to_numpy(float)
        flows = _from_nearest(np.radians(areas[["lat", "lon"]].to_numpy(float)), population)
        if travel:
            known = travel.moves(np.array([0]), range(1))[0].arriving @ sparse.diags_array(population)
            flows = known + sparse.diags_array(1.0 * (known.sum(axis=1) == 0)) @ flows
        return cls(flows, _USUAL_VISITS * population * (flows.sum(axis=1) == 0))

    def incidence(self, cases: Floats, population: Floats) -> Floats:
        """[area, week]: cases a head where each area's visitors come from."""
        elsewhere = (cases.sum(axis=0) - cases) / np.maximum(population.sum() - population, 1)[:, None]
        among = self.flows @ (cases / population[:, None]) + self.mixing[:, None] * elsewhere
        per_head: Floats = among / self._count[:, None]
        return per_head

    def ill(self, cases: Floats, population: Floats) -> Floats:
        """[area, week]: the visitors in a week who are among its cases."""
        incidence = self.incidence((cases.T * self.leaving).T, population)
        ill: Floats = 7 * (self._count * self.entering)[:, None] * incidence
        return ill

    @property
    def _count(self) -> Floats:
        count: Floats = self.flows.sum(axis=1) + self.mixing
        return count


def with_arrival(weeks: Floats, recent: Floats, population: Floats, visitors: Visitors) -> Floats:
    """[area, week, level]: the quantiles, with the upper ones raised to those of an outbreak that arrives.

    `recent` is [area, week]: the last weeks' cases.
    """
    cases = np.maximum(weeks[..., MEDIAN], recent[:, -1:])
    before, ahead = (visitors.incidence(each, population) for each in (recent, cases))
    seeded = -np.expm1(-visitors.ill(cases, population).cumsum(axis=-1) / _ILL_VISITORS)
    # An area that has long been spared beside an outbreak will probably stay so.
    new_threat = before[:, -2:].sum(axis=-1) / np.maximum(before.sum(axis=-1), 1e-12)
    open_to_it = new_threat * np.exp(-recent.sum(axis=-1) / _REACHED)
    chance = (_HIGHEST_CHANCE * open_to_it[:, None] * seeded)[..., None]
    among_arrivals = (1 - (1 - LEVELS) / np.maximum(chance, 1e-12)).clip(0, 0.99)
    share = np.minimum(_FIRST_SHARE + _CATCH_UP * np.arange(1, ahead.shape[-1] + 1), 0)[:, None]
    arrived = (ahead * population[:, None])[..., None] * np.exp(share + _SPREAD * ndtri(among_arrivals))
    raised: Floats = np.maximum(weeks, arrived)
    return raised


def _from_nearest(places: Floats, population: Floats) -> sparse.csr_array:
    """The usual visits, shared among the nearest areas by their people ÷ their distance."""
    located, shape = np.flatnonzero(np.isfinite(places).all(axis=1)), (len(places), len(places))
    if len(located) < 2:
        return sparse.csr_array(shape)
    lat, lon = places[located].T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    distance, nearest = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(located)))
    origins, destinations = np.broadcast_arrays(located[nearest], located[:, None])
    pull = population[origins] / (distance + 1e-3) * (origins != destinations)
    people = pull / pull.sum(axis=1, keepdims=True) * _USUAL_VISITS * population[destinations]
    return sparse.csr_array((people.ravel(), (destinations.ravel(), origins.ravel())), shape=shape)
