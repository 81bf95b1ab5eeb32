"""Finds the scenarios that speak of something which the inputs lack, before any is planned."""

from collections.abc import Mapping

from data_contracts.faults import Fault, refusal
from data_contracts.wording import shown
from data_contracts.workspace import SETTINGS_FILE
from planner.errors import Refused
from tasks.day import Day
from tasks.stages.scenario import with_scenario
from warehouse.log import BASE


def require_possible(days: Mapping[str, Day]) -> None:
    """Takes each scenario's day by its name. Every scenario at fault is named, in one refusal."""
    if BASE in days:
        with_scenario(days[BASE])  # Each scenario inherits a fault of the base, and is not to blame for it.
    faults = []
    for name, day in days.items():
        try:
            with_scenario(day)
        except Refused as error:
            faults.append(Fault(f"{SETTINGS_FILE}, scenario {shown(name)}", str(error)))
    if faults:
        raise refusal("scenarios", faults)
