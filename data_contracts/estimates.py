"""Adds estimated lanes and roads to valid inputs, and says so."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from data_contracts.wording import counted, shown
from planner.records import Check, Tables
from planner.travel.estimate import MODE, estimate
from planner.travel.globe import has_coordinates


def with_estimates(reading: Reading, settings: Settings) -> Reading:
    """From here on, estimates are inputs like any other: they are stored, planned from and audited."""
    if not settings.travel.estimate or reading.tables["sites"].empty:
        return reading
    found = estimate(reading.tables, settings.travel, settings.dispatch, settings.plan.senders)
    added = {name: INPUTS[name].conform(rows) for name, rows in found.items() if len(rows)}
    whole = {name: pd.concat([reading.tables[name], added[name]], ignore_index=True) for name in added}
    checks = [*reading.checks, *_notes(added, settings)]
    return replace(reading, tables={**reading.tables, **whole}, checks=checks)


def reads_alike(one: Settings, other: Settings) -> bool:
    """Whether both settings make the same inputs of a workspace, so that it need not be read again."""

    def decisive(settings: Settings) -> object:
        estimates = settings.travel.estimate and (settings.travel, settings.dispatch, settings.plan.senders)
        return settings.sources, estimates

    return decisive(one) == decisive(other)


def how_to_estimate(cut_off: pd.DataFrame, settings: Settings) -> str:
    """A sentence to append to the warning about these sites, if estimates could reach any of them."""
    located = has_coordinates(cut_off)
    if not settings.travel.estimate:
        return " Or set travel.estimate = true to estimate travel from coordinates." if located.any() else ""
    if not located.all():
        return " Or give its `lat` and `lon`, so that travel can be estimated."
    return " To estimate travel, a site that has goods and may send them needs `lat` and `lon` too."


def _notes(added: Tables, settings: Settings) -> Iterator[Check]:
    travel = settings.travel
    method = f"the straight line × {travel.detour_factor:g}, at {travel.speed_kmh:g} km/h"
    for name, time, label in (
        ("lanes", "hours", f'They have the mode "{MODE}", and vehicles of {travel.capacity_kg:,g} kg.'),
        ("roads", "minutes", "The driver sheets say so."),
    ):
        if name in added:
            rows = added[name]
            longest = rows.nlargest(1, time).iloc[0]
            message = (
                f"Travel is estimated from coordinates for {counted(len(rows), name[:-1])}: {method}. "
                f"{label} The longest, from {shown(longest['origin'])} to {shown(longest['destination'])}, "
                f"takes {longest[time]:g} {time}. Give real times in `{name}` when you know them."
            )
            yield Check(name, "travel_estimated", "warning", len(rows), message)
