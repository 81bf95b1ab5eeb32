"""Fits a mechanistic model's changing transmission rate to recent cases, and runs it on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.epidemic.compartments import CompartmentModel
from planner.epidemic.evidence import FIT_DAYS, Evidence, still_ill
from planner.epidemic.reports import Flags
from planner.epidemic.simulate import simulate
from planner.records import Floats

_KNOTS = np.arange(0, FIT_DAYS + 1, 7)
_BETWEEN_KNOTS = np.stack(
    [np.interp(np.arange(FIT_DAYS), _KNOTS, row) for row in np.eye(len(_KNOTS))], axis=1
)
_MOST_TRANSMISSION = 3.0
_MOST_ILL = 10
"""The ill at the start are at most this many times what steady onsets would leave."""
_WEEKLY_CHANGE = 0.4
"""The expected change of log transmission from one week to the next."""
_OWN_SPREAD, _BORROWED_SPREAD = 3.0, 0.3
"""How far log R is expected to lie from that of other areas, with and without enough cases."""
_DISPERSION = 0.05
_ROUNDS = 6
_LONGEST_STEP = 3
_STEP_SHARES = (0, 1, 0.4, 0.1)
_NUDGE = 1e-4


@dataclass(frozen=True)
class Course:
    """A fitted model's account of each [origin, area]."""

    fitted: Floats
    """[origin, area, day]: cases on the fitted days."""
    ahead: Floats
    """[origin, area, day]: cases from the origin on."""
    transmission: Floats
    """At the origin."""
    effective_r: Floats
    borrowed: Flags
    state: Floats
    """[compartment, 1, origin, area]: at the origin."""
    future: Floats
    """[day, 1, origin, area]: the transmission from then on."""


def fit_transmission(model: CompartmentModel, evidence: Evidence, days: int) -> Course:
    """Fit the opening level, and log transmission at weekly knots, by Gauss-Newton steps."""
    disease, settings = model.disease, model.disease.settings
    observed, known = evidence.cases[..., -FIT_DAYS:], evidence.counts.known[..., -FIT_DAYS:]
    leaving = 1 / disease.infectious_days + disease.death_rate
    ill = still_ill(evidence.cases[..., :-FIT_DAYS], leaving)[..., -1] / disease.diagnosis_rate
    removed = np.maximum(evidence.earlier / disease.diagnosis_rate - ill, 0)
    moves = evidence.travel.moves(evidence.back, range(-FIT_DAYS, days)) if evidence.travel else []

    def run(trials: Floats) -> tuple[Floats, Floats]:
        onsets = np.exp(trials[..., 0]) / disease.diagnosis_rate
        transmission = np.exp(np.tensordot(_BETWEEN_KNOTS, trials[..., 1:], axes=(1, -1)))
        # Old cases must not keep an epidemic alive where the counts say that it has ended.
        spreading = onsets + 1 / (1 / (ill + 1e-9) + leaving / (_MOST_ILL * onsets))
        state, cases = simulate(model, model.start(onsets, spreading, removed), transmission, moves)
        return state, np.moveaxis(cases, 0, -1)

    loss = _deviance if settings.loss == "deviance" else _relative_norm
    steady = -np.log(model.reproduction(model.start(np.zeros_like(ill), ill, removed)))[..., None]
    guess = _first_guess(observed, steady, disease.incubation_days, 1 / leaving)
    enough = (observed * known).sum(axis=-1) >= settings.enough_cases
    usual = steady + _typical(guess[..., 1:] - steady, enough)
    spread = np.where(enough, _OWN_SPREAD, _BORROWED_SPREAD)[..., None]

    def residuals(trials: Floats) -> Floats:
        knots = trials[..., 1:]
        misfit = loss(observed * known, run(trials)[1] * known)
        return np.concatenate([misfit, np.diff(knots) / _WEEKLY_CHANGE, (knots - usual) / spread], axis=-1)

    guess[..., 1:] = np.where(enough[..., None], guess[..., 1:], usual)
    ceiling = np.full(guess.shape, np.log(_MOST_TRANSMISSION))
    ceiling[..., 0] = np.log(disease.population)
    best = _least_squares(residuals, guess, ceiling)

    state, fitted = run(best[None])
    transmission = np.exp(best[..., -1])
    effective_r = transmission * model.reproduction(state[:, 0])
    # People and governments react, so R drifts back towards 1.
    left = settings.damping ** (np.arange(1, days + 1) / 7)[:, None, None, None]
    future = np.minimum(transmission * np.maximum(effective_r, 1e-9) ** (left - 1), _MOST_TRANSMISSION)
    ahead = np.moveaxis(simulate(model, state, future, moves[FIT_DAYS:])[1], 0, -1)
    return Course(fitted[0], ahead[0], transmission, effective_r, ~enough, state, future)


def relative_error(observed: Floats, estimated: Floats) -> Floats:
    """He's measure of a fit, from 0 to 1: ‖obs − est‖ ÷ (‖obs‖ + ‖est‖)."""
    size = np.linalg.norm(observed, axis=-1) + np.linalg.norm(estimated, axis=-1)
    error: Floats = np.linalg.norm(observed - estimated, axis=-1) / np.maximum(size, 1e-9)
    return error


def _relative_norm(observed: Floats, estimated: Floats) -> Floats:
    """Residuals whose length is He's measure, weighted as if a good fit scored 0.1."""
    size = np.linalg.norm(observed, axis=-1) + np.linalg.norm(estimated, axis=-1)
    residuals: Floats = (estimated - observed) / (size[..., None] + 1) * np.sqrt(FIT_DAYS) / 0.1
    return residuals


def _deviance(observed: Floats, estimated: Floats) -> Floats:
    """Negative binomial deviance residuals."""
    seen, mean, size = observed + 0.01, estimated + 0.01, 1 / _DISPERSION
    half = seen * np.log(seen / mean) - (seen + size) * np.log((seen + size) / (mean + size))
    residuals: Floats = np.sign(mean - seen) * np.sqrt(2 * half.clip(0))
    return residuals


def _first_guess(observed: Floats, steady: Floats, incubation: Floats, illness: Floats) -> Floats:
    """Transmission at each knot from the growth between weeks, by R = (1 + r·incubation)(1 + r·illness)."""
    weeks = np.log(observed.reshape(*observed.shape[:-1], -1, 7).mean(axis=-1) + 0.1)
    growth = np.diff(weeks) / 7
    growth = np.concatenate([growth[..., :1], growth, growth[..., -1:]], axis=-1)
    factors = [(1 + growth * days[..., None]).clip(0.3) for days in (incubation, illness)]
    opening = weeks[..., :1] - 3 * growth[..., :1]
    return np.concatenate([opening, steady + np.log(factors[0] * factors[1])], axis=-1)


def _typical(log_r: Floats, enough: Flags) -> Floats:
    """[origin, 1, knot]: the median over the areas with enough cases, or R = 1 if there are none."""
    medians = [
        np.median(areas[lends], axis=0) if lends.any() else np.zeros(len(_KNOTS))
        for areas, lends in zip(log_r, enough, strict=True)
    ]
    return np.stack(medians)[:, None]


def _least_squares(residuals: Callable[[Floats], Floats], guess: Floats, ceiling: Floats) -> Floats:
    """Gauss-Newton for every area at once: one run gives all the derivatives, and one tries the steps."""
    size = guess.shape[-1]
    nudges = np.vstack([np.zeros(size), np.eye(size) * _NUDGE])[:, None, None]
    best = np.minimum(guess, ceiling)
    for _ in range(_ROUNDS):
        found = residuals(best + nudges)
        slopes = np.moveaxis(found[1:] - found[0], 0, -2) / _NUDGE
        curvature = slopes @ slopes.swapaxes(-1, -2) + 0.1 * np.eye(size)
        step = np.linalg.solve(curvature, slopes @ found[0][..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=-1, keepdims=True) / _LONGEST_STEP, 1)
        trials = np.minimum(best - np.multiply.outer(_STEP_SHARES, np.nan_to_num(step)), ceiling)
        costs = np.nan_to_num((residuals(trials) ** 2).sum(axis=-1), nan=np.inf)
        best = np.take_along_axis(trials, costs.argmin(axis=0)[None, ..., None], axis=0)[0]
    return best
