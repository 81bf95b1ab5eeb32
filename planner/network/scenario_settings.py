"""The `[scale]` and `[close]` settings, with which a scenario alters the inputs."""

from pydantic import NonNegativeFloat

from planner.section import Section

Factor = NonNegativeFloat | dict[str, NonNegativeFloat]


class ScaleSettings(Section):
    """Factors on the inputs, for scenarios. Each is one number, or a table such as `{ masks = 1.3 }`."""

    demand: Factor = 1.0
    """On forecast and given demand; by item."""
    supply: Factor = 1.0
    """On the quantities offered; by item."""
    price: Factor = 1.0
    """On purchase prices; by item."""
    holding_cost: Factor = 1.0
    """On holding costs; by item."""
    transport_cost: Factor = 1.0
    """On the lanes' costs; by mode."""
    travel_time: Factor = 1.0
    """On the lanes' hours and, as mode `last_mile`, the roads' minutes; by mode."""
    infection_rate: NonNegativeFloat = 1.0
    """On the infection rate from the plan date on, and so on the forecast and on demand; one number."""
    migration: Factor = 1.0
    """On the people who travel from the plan date on; by area, for those who leave or enter it."""


class CloseSettings(Section):
    """What cannot be used, for scenarios. Orders that have yet to use it are dropped."""

    sites: tuple[str, ...] = ()
    """Sites that send, receive and sell nothing. They still serve their own demand from their stock."""
    lanes: tuple[str, ...] = ()
    """Lanes, written "origin > destination" for every mode or "origin > destination by rail" for one."""
