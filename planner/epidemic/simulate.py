"""Runs a mechanistic model forward, for all areas at once."""

import math
from collections.abc import Sequence

import numpy as np

from planner.epidemic.compartments import CompartmentModel
from planner.epidemic.travel import Moves
from planner.records import Floats


def simulate(
    model: CompartmentModel, state: Floats, transmission: Floats, moves: Sequence[Moves] | None = None
) -> tuple[Floats, Floats]:
    """The closing state, and the cases reported each day.

    `state` is [compartment, trial, origin, area]; `transmission` and the cases are [day, trial, origin,
    area]. Every trial receives the first trial's travellers, so that a fit sees what an area's own rates
    do to it while its neighbours stay as they are.
    """
    advance = _step if model.daily_steps else _integrate
    onsets = np.empty((len(transmission), *state.shape[1:]))
    for day, rate in enumerate(transmission):
        state, onsets[day] = advance(model, state, rate, moves[day] if moves else None)
    return state, onsets * model.disease.diagnosis_rate


def _step(model: CompartmentModel, state: Floats, rate: Floats, moves: Moves | None) -> tuple[Floats, Floats]:
    change, onsets = model.change(state, rate)
    after = np.maximum(np.add(state, change, out=change), 0, out=change)
    if moves:
        # Taken literally, the equations can send away people who have just left the compartment.
        migrate(after, np.minimum(state, after / np.maximum(moves.leaving, 1e-12)), moves)
    return after, onsets


def _integrate(
    model: CompartmentModel, state: Floats, rate: Floats, moves: Moves | None
) -> tuple[Floats, Floats]:
    """A day of classical Runge-Kutta steps, each short enough for the fastest rate."""

    def slope(at: Floats) -> tuple[Floats, Floats]:
        change, onsets = model.change(at, rate)
        if moves:
            migrate(change, at, moves)
        return change, onsets

    steps = math.ceil(model.fastest_rate + (float(moves.leaving.max()) if moves else 0))
    fell_ill = np.zeros(state.shape[1:])
    for _ in range(steps):
        first, ill_1 = slope(state)
        second, ill_2 = slope(state + first * (0.5 / steps))
        third, ill_3 = slope(state + second * (0.5 / steps))
        fourth, ill_4 = slope(state + third / steps)
        state = np.maximum(state + (first + 2 * (second + third) + fourth) / (6 * steps), 0)
        fell_ill += (ill_1 + 2 * (ill_2 + ill_3) + ill_4) / (6 * steps)
    return state, np.maximum(fell_ill, 0)


def migrate(target: Floats, people: Floats, moves: Moves) -> None:
    """Add a day's arrivals of `people` to `target` and take off their departures. The dead stay."""
    living = people[:-1]
    first_trial = living[:, :1]
    target[:-1] += (moves.arriving @ first_trial.reshape(len(living), -1).T).T.reshape(first_trial.shape)
    target[:-1] -= living * moves.leaving
