"""The fleet as it stands at a given minute."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from math import inf, isnan

import pandas as pd

from planner.dispatch.fleet_change import FleetChange
from planner.errors import Refused
from planner.rows import cells_of


@dataclass(frozen=True)
class Vehicle:
    name: str
    centre: str
    capacity_kg: float
    capacity_m3: float
    """inf if there is no limit."""
    cold: bool
    ready_minute: float
    """When it can next leave its centre; inf once it has dropped out."""


def fleet_after(
    changes: Iterable[FleetChange], vehicles: pd.DataFrame, sites: Collection[str]
) -> dict[str, Vehicle]:
    """Every vehicle of the day by name, once these changes have happened."""
    columns = ["vehicle", "site", "capacity_kg", "capacity_m3", "cold", "available_after_minutes"]
    fleet = {
        name: Vehicle(name, site, kg, inf if isnan(m3) else m3, cold, ready)
        for name, site, kg, m3, cold, ready in sorted(cells_of(vehicles, *columns))
    }
    for change in changes:
        vehicle = _subject(change, fleet, sites)
        fleet[vehicle.name] = replace(vehicle, ready_minute=change.minute if change.joins else inf)
    return fleet


def _subject(change: FleetChange, fleet: dict[str, Vehicle], sites: Collection[str]) -> Vehicle:
    where = f'dispatch.fleet_changes, "{change}"'
    known = fleet.get(change.vehicle)
    if change.site is None or change.capacity_kg is None:
        if known is None:
            remedy = "give its centre and capacity" if change.joins else f"name one of {', '.join(fleet)}"
            raise Refused(f"{where}: the fleet has no vehicle {change.vehicle}; {remedy}.")
        return known
    if change.site not in sites:
        raise Refused(f"{where}: no road leads to {change.site}; name a site that the roads table has.")
    if known is None:
        m3 = change.capacity_m3 or inf
        return Vehicle(change.vehicle, change.site, change.capacity_kg, m3, change.cold, change.minute)
    if (
        (known.centre, known.capacity_kg) != (change.site, change.capacity_kg)
        or change.capacity_m3 not in (None, known.capacity_m3)
        or (change.cold and not known.cold)
    ):
        volume = f" and {known.capacity_m3:g} m3" if known.capacity_m3 < inf else ""
        raise Refused(
            f"{where}: {known.name} already carries {known.capacity_kg:g} kg{volume} from {known.centre}, "
            f"and is {'cold' if known.cold else 'not cold'}; leave out the centre and capacity, "
            "or give the new vehicle another name."
        )
    return known
