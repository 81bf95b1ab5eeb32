"""The `[plan]` settings."""

import datetime as dt
from typing import Literal, get_args
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from planner.network.policies import DEFAULT, POLICIES, PolicyName
from planner.network.policies.policy import Policy
from planner.section import Section

SiteKind = Literal["supplier", "reserve", "commercial", "depot", "hospital"]


class PlanSettings(Section):
    """What is planned, by which policy and within which limits."""

    date: dt.date | None = None
    """The day to plan when no `--date` is given. Leave it out to plan today."""
    horizon_days: int = Field(14, ge=1, le=120)
    """How many days the plan covers."""
    firm_days: int = Field(1, ge=1)
    """The first days, planned in whole packs on whole vehicles. The rest are a projection."""
    policy: PolicyName = DEFAULT.name
    """How shortage is priced. The plan minimises that first, then cost."""
    service_level: float = Field(0.9, gt=0, lt=1)
    """The chance that demand stays under its figure with the safety margin. `balanced` takes no margin."""
    senders: tuple[SiteKind, ...] = get_args(SiteKind)
    """The kinds of site that may send."""
    mixed_loads: bool = True
    """Whether one vehicle may carry several items."""
    purchase_budget: float | None = Field(None, ge=0)
    """The most that purchases may cost over the horizon."""
    daily_transport_budget: float | None = Field(None, ge=0)
    """The most that one day's transport may cost."""
    late_after_hours: float | None = Field(None, ge=0)
    """A trip longer than this is late."""
    late_cost_per_hour: float = Field(0, ge=0)
    """The cost of each late hour, per vehicle."""
    congestion_factor: float = Field(0.2, ge=0)
    """η in travel time = hours × (1 + η × traffic_ratio^θ)."""
    congestion_power: float = Field(2, gt=0)
    """θ in the same formula."""
    stability: float = Field(1, ge=0)
    """The cost of changing a unit of yesterday's plan, in average trips of that unit. 0 plans afresh."""
    solver: Literal["exact", "immune"] = "exact"
    """`immune` is a seeded heuristic for one-day `least_cost` plans, kept as a baseline."""
    seed: int = Field(0, ge=0)
    """The seed of the immune algorithm."""
    gap: float = Field(0.01, ge=0, lt=1)
    """A solve may stop this close to its proved bound, as a share."""
    time_limit_seconds: float | None = Field(None, ge=0)
    """How long stowage may search for a better plan than its rounded one. If left out, a model of up to
    5,000 variables gets 60 seconds and a larger one none, which keeps its run quick and reproducible."""
    whole_up_to_sites: int = Field(100, ge=0)
    """With more sites that have demand than this, the network is planned region by region, not as a whole."""
    timezone: str = "UTC"
    """The time zone in which "today" and the schedule are read."""
    currency: str = ""
    """The label printed beside costs."""

    @property
    def chosen_policy(self) -> Policy:
        return POLICIES[self.policy]

    def hours_late(self, hours: float) -> float:
        return 0.0 if self.late_after_hours is None else max(0.0, hours - self.late_after_hours)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError("use a name from the IANA time zone database, such as Asia/Shanghai")
        return name
