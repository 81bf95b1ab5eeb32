"""The `[fragility]` settings."""

from pydantic import Field

from planner.section import Section


class FragilitySettings(Section):
    """Weights of the `fragility` and `psychological` policies. The defaults are illustrative."""

    vulnerable_share: float = Field(0.2, ge=0, le=1)
    """The share of people who are vulnerable, where `areas` gives none."""
    common_infection_weight: float = Field(1, ge=0)
    """σ₁: the weight of infections among common people."""
    vulnerable_infection_weight: float = Field(2, ge=0)
    """σ₂: the weight of infections among vulnerable people."""
    common_death_weight: float = Field(1, ge=0)
    """σ₃: the weight of deaths among common people."""
    vulnerable_death_weight: float = Field(2, ge=0)
    """σ₄: the weight of deaths among vulnerable people."""
    patient_distress: float = Field(1, ge=0)
    """φ₁: a diagnosed person's distress at a lack of treatment."""
    treatment_distress: float = Field(0.1, ge=0)
    """φ₂: anyone else's distress at a lack of treatment."""
    protection_distress: float = Field(0.2, ge=0)
    """φ₃: their distress at a lack of prophylactic items."""
    delay_distress: float = Field(1e-8, ge=0)
    """φ₄: one person's distress at one unit that travels an hour past `plan.late_after_hours`."""
    physical_weight: float = Field(0.5, ge=0, le=1)
    """ω: the weight of physical fragility under `psychological`. Distress gets the rest."""
    max_infection_rate: float | None = Field(None, ge=0)
    """β_M: no group's infection rate may rise above this anywhere. It gives way if it cannot hold."""
    max_death_rate: float | None = Field(None, ge=0)
    """α_M: the same for the death rate."""
