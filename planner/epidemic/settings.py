"""The `[epidemic]` settings."""

from typing import Literal, get_args

from pydantic import Field

from planner.section import Section

ModelName = Literal[
    "ensemble", "trend", "seiar", "seir_groups", "seir_delay", "seir", "moving_average", "given"
]


class EpidemicSettings(Section):
    """The disease, and the model that forecasts it. Set the disease's figures for your own outbreak."""

    model: ModelName = "ensemble"
    """The model whose forecast drives the plan. `given` is your own, from the `case_forecasts` table."""
    compare: tuple[ModelName, ...] = get_args(ModelName)
    """The models that a backtest scores beside that one. `given` is left out if there is none."""
    given_lead_days: int = Field(0, ge=0, le=7)
    """How many days before its `reference_date` a forecast in `case_forecasts` is known."""
    migration: bool = True
    """Whether the mechanistic models move people between areas, as the `migration` table says."""
    incubation_days: float = Field(4.35, ge=1, le=60)
    """Mean days from infection to illness. The default is for SARS (He and Liu 2015, appendix D)."""
    incubation_shape: int = Field(3, ge=1, le=10)
    """The shape of the gamma distribution of that delay in `seir_delay`. Larger is more regular."""
    infectious_days: float = Field(12.5, ge=1, le=365)
    """Mean days from illness to recovery. The default is for SARS (He and Liu 2015, appendix D)."""
    death_rate: float = Field(0.0045, ge=0, le=0.5)
    """Share of the ill who die each day. The default is for SARS (He and Liu 2015, appendix D)."""
    natural_death_rate: float = Field(0.00002, ge=0, le=0.01)
    """Share of people who die each day of other causes (He and Liu 2015, appendix D). As many are born."""
    diagnosis_rate: float = Field(0.8, gt=0, le=1)
    """Share of the ill who are diagnosed and reported. The default is illustrative."""
    asymptomatic_share: float = Field(0.35, ge=0, le=0.99)
    """Share of the infected who never fall ill. The default is for COVID-19 (US CDC, spring 2020)."""
    vulnerable_infection_ratio: float = Field(1.5, gt=0, le=10)
    """The infection rate of vulnerable people ÷ that of others. The default is illustrative."""
    vulnerable_death_ratio: float = Field(3, gt=0, le=1000)
    """The death rate of vulnerable people ÷ that of others. The default is illustrative."""
    vulnerable_recovery_ratio: float = Field(0.8, gt=0, le=10)
    """The recovery rate of vulnerable people ÷ that of others. The default is illustrative."""
    loss: Literal["deviance", "relative_norm"] = "deviance"
    """What a fit minimises: negative binomial deviance, or He's ‖obs − est‖ ÷ (‖obs‖ + ‖est‖)."""
    enough_cases: float = Field(50, ge=1)
    """An area with fewer cases than this in four weeks borrows its transmission rate from the others."""
    damping: float = Field(0.5, ge=0, le=1)
    """The share of today's growth or decline that is left after a week. 1 carries it on unchanged."""
