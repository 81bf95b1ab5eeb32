"""The `[dispatch]` settings."""

import re
from typing import Literal

from pydantic import Field, field_validator

from planner.dispatch.fleet_change import FleetChange
from planner.section import Section


class DispatchSettings(Section):
    """The last mile."""

    shift_starts: str = "08:00"
    """The time of day at which rounds begin and vehicles leave along lanes. Waybills count from it."""
    shift_minutes: float = Field(720, gt=0)
    """The length of the drivers' day."""
    stop_minutes: float = Field(0, ge=0)
    """Time spent at each stop, unless the road times include it."""
    cost_per_hour: float = Field(0, ge=0)
    """The cost of one vehicle's hour on a round, stops included."""
    method: Literal["earliest_finish", "full_loads"] = "earliest_finish"
    """`full_loads` fills every vehicle and calls at as few hospitals as it can. It is kept as a baseline."""
    time_limit_seconds: float = Field(30, gt=0)
    """How long the search for rounds may take. A few hospitals need a second or two."""
    fleet_changes: tuple[str, ...] = ()
    """What befell the fleet today, by minute of the shift: "V2 drops out at 95", "V2 joins at 200",
    "V9 joins at 120 from station with 3000 kg and 12 m3, cold". `epirelief redispatch` adds to it."""

    @field_validator("shift_starts", mode="before")
    @classmethod
    def _on_the_clock(cls, time: object) -> str:
        if not (parts := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", str(time))):
            raise ValueError('write a time of day such as "07:30"')
        return f"{parts[1]:0>2}:{parts[2]}"

    @field_validator("fleet_changes")
    @classmethod
    def _readable(cls, sentences: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(FleetChange.read(sentence)) for sentence in sentences)

    @property
    def changes(self) -> list[FleetChange]:
        """The fleet changes in order of time."""
        return sorted(map(FleetChange.read, self.fleet_changes), key=lambda change: change.minute)
