"""Makes a fault in a scenario name that scenario."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from data_contracts.wording import shown
from planner.errors import Refused
from tasks.day import Day
from tasks.stages.scenario import with_scenario
from warehouse.log import BASE


@contextmanager
def naming(scenario: str) -> Iterator[None]:
    try:
        yield
    except Refused as error:
        if scenario == BASE:
            raise
        raise _refusal([f"Scenario {shown(scenario)}: {fault}" for fault in error.faults]) from None


def require_possible(days: Mapping[str, Day]) -> None:
    """Refuses at once every scenario that speaks of something which its day's inputs lack."""
    if BASE in days:
        with_scenario(days[BASE])  # Each scenario inherits a fault of the base, and is not to blame for it.
    faults: list[str] = []
    for name, day in days.items():
        try:
            with naming(name):
                with_scenario(day)
        except Refused as error:
            faults += error.faults
    if faults:
        raise _refusal(faults)


def _refusal(faults: list[str]) -> Refused:
    return Refused("\n".join(faults), faults)
