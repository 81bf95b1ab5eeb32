"""The `[travel]` settings."""

from pydantic import Field

from planner.section import Section


class TravelSettings(Section):
    """Travel estimated from the sites' coordinates, where `lanes` and `roads` give none."""

    estimate: bool = False
    """Whether to estimate. Given lanes and roads always win."""
    detour_factor: float = Field(1.4, ge=1, le=10)
    """Distance by road ÷ distance in a straight line."""
    speed_kmh: float = Field(40, ge=1)
    """The average speed by road."""
    nearest_senders: int = Field(2, ge=1, le=10)
    """From how many of its nearest senders a site gets a lane. More are added for items that these lack."""
    capacity_kg: float = Field(3500, gt=0)
    """The weight that one vehicle carries on an estimated lane."""
    capacity_m3: float | None = Field(None, gt=0)
    """The volume that it carries. If left out, there is no limit."""
    cold: bool = False
    """Whether estimated lanes can carry cold items."""
    cost_per_km: float = Field(0, ge=0)
    """The cost of one vehicle's kilometre on an estimated lane. A trip pays for the way back too."""
