"""Published figures for some diseases, one TOML file each. The `disease` setting selects one."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import Field

from planner.section import Section

DiseaseName = Literal["covid19", "influenza", "cholera", "ebola", "mpox", "measles"]


class Sourced(Section):
    source: str


class PresetSetting(Sourced):
    value: float


class PresetLevel(Sourced):
    share_of_cases: float
    stay_days: float


class PresetItem(Sourced):
    unit: str
    name: str | None = None
    weight_kg: float | None = None
    """Of one unit with its packing. It is an assumption, which the preset's `about` must say."""
    assumed: bool = False
    """No published rate stands behind it. Every plan that uses it carries a warning."""
    durable: bool = False
    per_patient_day: dict[str, float] = Field(default_factory=dict)
    per_admission: dict[str, float] = Field(default_factory=dict)
    """Both by level of care."""


class Preset(Section):
    about: str
    """What its user must know."""
    epidemic: dict[str, PresetSetting]
    care_levels: dict[str, PresetLevel] = Field(default_factory=dict)
    items: dict[str, PresetItem] = Field(default_factory=dict)


@cache
def preset_of(disease: DiseaseName) -> Preset:
    return Preset.model_validate(
        tomllib.loads(Path(__file__).with_name(f"{disease}.toml").read_text("utf-8"))
    )


def with_periods(settings: Any) -> Any:
    """Settings as they were written, with the preset's `[epidemic]` figures wherever they have none."""
    if not isinstance(settings, dict) or settings.get("disease") not in get_args(DiseaseName):
        return settings
    own = settings.get("epidemic", {})
    figures = {name: figure.value for name, figure in preset_of(settings["disease"]).epidemic.items()}
    return {**settings, "epidemic": figures | own} if isinstance(own, dict) else settings
