"""Every section of `epirelief.toml`, gathered."""

from typing import Any

from pydantic import Field, field_validator, model_validator
from pydantic_core import to_jsonable_python

from data_contracts.presets import DiseaseName, with_periods
from data_contracts.source import Source
from planner.demand.settings import DemandSettings, UrgencySettings
from planner.dispatch.settings import DispatchSettings
from planner.epidemic.settings import EpidemicSettings
from planner.inventory.settings import LedgerSettings
from planner.network.policies.fragility_settings import FragilitySettings
from planner.network.scenario_settings import CloseSettings, ScaleSettings
from planner.network.settings import PlanSettings
from planner.section import Section
from planner.travel.settings import TravelSettings


class ScheduleSettings(Section):
    """When `epirelief serve` replans."""

    cron: str = "0 6 * * *"
    """The daily flow's schedule, read in `plan.timezone`."""

    @field_validator("cron")
    @classmethod
    def _five_fields(cls, cron: str) -> str:
        if len(cron.split()) not in (5, 6) and not cron.startswith("@"):
            raise ValueError('give minute, hour, day, month and weekday: "0 6 * * *" is 06:00 every day')
        return cron


class NotifySettings(Section):
    """Who hears of a failed run or a large shortage. Only runs through Prefect notify."""

    block: str | None = None
    """A saved Prefect notification block, as "type/name", such as "slack-webhook/logistics"."""
    shortage_share_above: float | None = Field(None, ge=0, lt=1)
    """Also notify when a new plan leaves more than this share of any item's demand unmet."""


class ComputeSettings(Section):
    """Where independent work runs: blocks of areas, regions, backtest dates, scenarios and replays."""

    workers: int | None = Field(None, ge=1)
    """The most processes to use on this machine. By default, one for each core."""
    dask_scheduler: str | None = None
    """A Dask cluster to use in their place, such as "tcp://scheduler:8786". `--direct` runs ignore it."""


class ReplaySettings(Section):
    """What goes wrong in the simulated world of `epirelief replay`."""

    simulated: bool = False
    """Whether to replay against a simulated epidemic, in which shortage raises infection and death rates."""
    late_share: float = Field(0, ge=0, le=1)
    """The share of departures along lanes that arrive late. No plan knows it until they are overdue."""
    late_days: int = Field(2, ge=1, le=60)
    """Each of those is late by one to this many days."""
    seed: int = Field(0, ge=0)
    """Decides which they are. A lane's departure on a day is equally late under every policy."""


class Settings(Section):
    """Settings that stand above the first section."""

    notice: str = ""
    """Shown with every plan and report, for example to say that the data are simulated."""
    disease: DiseaseName | None = None
    """Takes published periods, levels of care and item rates for this disease. Your own figures win."""
    plan: PlanSettings = PlanSettings()
    ledger: LedgerSettings = LedgerSettings()
    epidemic: EpidemicSettings = EpidemicSettings()
    demand: DemandSettings = DemandSettings()
    urgency: UrgencySettings = UrgencySettings()
    fragility: FragilitySettings = FragilitySettings()
    dispatch: DispatchSettings = DispatchSettings()
    travel: TravelSettings = TravelSettings()
    scale: ScaleSettings = ScaleSettings()
    close: CloseSettings = CloseSettings()
    replay: ReplaySettings = ReplaySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    notify: NotifySettings = NotifySettings()
    compute: ComputeSettings = ComputeSettings()
    sources: dict[str, Source] = Field(default_factory=dict)
    """Where each table lives, by its name."""
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """What-ifs that `epirelief scenarios` plans beside the base. Each lists the settings that differ."""

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, settings: object) -> object:
        return with_periods(settings)

    @field_validator("scenarios")
    @classmethod
    def _storable(cls, scenarios: dict[str, dict[str, Any]]) -> object:
        if "base" in scenarios:
            raise ValueError("`base` names the plan without a scenario, so choose another name")
        if any("scenarios" in changes for changes in scenarios.values()):
            raise ValueError("a scenario cannot hold scenarios")
        return to_jsonable_python(scenarios)  # Dates become text, as they are when a version is read back.
