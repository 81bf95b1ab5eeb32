"""The `[plan]` settings."""

import datetime as dt
from functools import cache
from typing import Literal, get_args
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from planner.network.policies import DEFAULT, POLICIES, PolicyName
from planner.network.policies.policy import Policy
from planner.section import Section

SiteKind = Literal["supplier", "reserve", "commercial", "depot", "hospital"]
_zones = cache(available_timezones)


class PlanSettings(Section):
    """What is planned, by which policy and within which limits."""

    date: dt.date | None = None
    """The day to plan when no `--date` is given. Leave it out to plan today."""
    horizon_days: int = Field(14, ge=1, le=120)
    """How many days the plan covers."""
    firm_days: int = Field(1, ge=1)
    """The first days, which are carried out. The rest are a projection that the next plan may change."""
    policy: PolicyName = DEFAULT.name
    """How shortage is priced. The plan minimises that first, then cost."""
    cover_days: float | None = Field(None, ge=0, le=365)
    """The days of use that a site should hold, where `storage` gives none. If left out, 3 under `balanced`
    and none under the other policies."""
    trip_worth_days: float = Field(0.25, ge=0)
    """Under `balanced`, a site's usual trip is worth making if it prevents this many days without one of
    its items. Raise it for fewer vehicles, and lower it for fewer shortages."""
    delivery_days: int = Field(14, ge=1, le=365)
    """Under `balanced`, the days of use that a delivery brings, if the vehicle, storage and supply allow."""
    min_days: float = Field(2, ge=0, le=365)
    """Under `min_max`, a site orders when its stock and orders of an item are under this many days of use."""
    max_days: float = Field(4, gt=0, le=365)
    """It then orders every item up to this many."""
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
    """The cost of changing a unit of yesterday's plan, in average trips of that unit. Under `balanced` it
    is in thousandths of going without the unit. 0 plans afresh."""
    solver: Literal["exact", "immune"] = "exact"
    """`immune` is a seeded heuristic for one-day `least_cost` plans, kept as a baseline."""
    seed: int = Field(0, ge=0)
    """The seed of the immune algorithm."""
    gap: float = Field(0.01, ge=0, lt=1)
    """A solve may stop this close to its proved bound, as a share."""
    time_limit_seconds: float | None = Field(None, ge=0)
    """How long stowage may search for a better plan than its rounded one. If left out, only a small
    model is searched, for up to 60 seconds, which keeps a run quick and reproducible. Above 0, all days
    and items are also planned together, however many there are."""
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
        if name != "UTC" and name not in _zones():
            raise ValueError("use a name from the IANA time zone database, such as Asia/Shanghai")
        return name
