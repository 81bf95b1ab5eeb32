"""Paths of error, from how far the same method was off in the past."""

from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtri

from planner.demand.trend import LEADS, Misses
from planner.epidemic.uncertainty import PATHS
from planner.records import Floats

_NOISINESS = np.array([0, 0.02, 0.04, 0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85])
"""A series takes the errors of those about as noisy as itself: smooth, or with use on few days."""
_LEVELS = (np.arange(PATHS) + 0.5) / PATHS
_WEEKLY_DRIFT = 0.2
_TRIALS = 5
"""Until there are past errors, use is taken to drift by that share in a week. It counts as this many."""


def nearest_noisiness(noisiness: Floats) -> Floats:
    nearest: Floats = _NOISINESS[np.abs(np.sqrt(noisiness[:, None]) - np.sqrt(_NOISINESS)).argmin(axis=1)]
    return nearest


def error_paths(misses: list[Misses], noisiness: float, *, daily: bool) -> Floats:
    """[path, lead]: equally likely errors at each lead from 0 on, as shares of forecast + noise.

    Each day has the spread that was seen at its lead. Noise is drawn anew each day, and the rest persists.
    """
    seen, leads = np.stack([_spread(each, noisiness) for each in misses]), [each.lead for each in misses]
    between = np.stack([np.interp(np.arange(LEADS[-1] + 1), leads, row) for row in np.eye(len(leads))])
    errors = seen.T @ between
    passing = (daily * noisiness**2 / (errors.var(axis=0) + 1e-12)).clip(max=0.97)
    # Over a run of days, noise adds up to its mean. What persists is as often above as below.
    errors -= passing * errors.mean(axis=0) + (1 - passing) * np.median(errors, axis=0)
    lasting, fresh = draws()[:, :1], draws()[:, 2:]
    rank = (np.sqrt(1 - passing) * lasting + np.sqrt(passing) * fresh).argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(errors, rank, axis=0)


@cache
def draws() -> Floats:
    """[path, draw]: standard normal, in shuffled order. All series share them."""
    return np.random.default_rng(1).permuted(np.tile(ndtri(_LEVELS)[:, None], LEADS[-1] + 3), axis=0)


def _spread(misses: Misses, noisiness: float) -> Floats:
    """[path]: evenly spaced quantiles of the error."""
    shape = 1 / (min(_WEEKLY_DRIFT**2 * max(misses.lead, 2) / 7, 0.5) + (noisiness / (1 - noisiness)) ** 2)
    assumed: Floats = (1 - noisiness) * (gammaincinv(shape, _LEVELS) / shape - 1)
    weight = misses.weight * np.exp(-0.5 * ((np.sqrt(misses.noisiness) - np.sqrt(noisiness)) / 0.06) ** 2)
    if (trials := weight.sum()) < 0.01:
        return assumed
    order = misses.error.argsort()
    found = misses.error[order][np.searchsorted(weight[order].cumsum() / trials, _LEVELS)]
    # A forecast of next to nothing can be off by any multiple, which says little of a larger one.
    spread: Floats = (trials * found.clip(max=max(5, assumed[-1])) + _TRIALS * assumed) / (trials + _TRIALS)
    return spread
