"""The disease's figures in each area: the settings, unless the `areas` table overrides them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.epidemic.settings import EpidemicSettings
from planner.records import Floats

PER_AREA = ("incubation_days", "infectious_days", "death_rate", "diagnosis_rate", "asymptomatic_share")


@dataclass(frozen=True)
class Disease:
    """Every array has the areas on its last axis."""

    settings: EpidemicSettings
    population: Floats
    births: Floats
    vulnerable_share: Floats
    incubation_days: Floats
    infectious_days: Floats
    death_rate: Floats
    diagnosis_rate: Floats
    asymptomatic_share: Floats
    mechanistic: bool
    """Whether the ill recover and die by the chosen model's equations, and not after `infectious_days`."""

    @classmethod
    def of(cls, areas: pd.DataFrame, settings: EpidemicSettings, vulnerable_share: float) -> "Disease":
        defaults = {name: getattr(settings, name) for name in PER_AREA}
        defaults["vulnerable_share"] = vulnerable_share
        population = areas["population"].to_numpy(float)
        return cls(
            settings,
            population,
            births=population * settings.natural_death_rate,
            mechanistic=False,
            **{name: areas[name].fillna(default).to_numpy(float) for name, default in defaults.items()},
        )

    @property
    def group_shares(self) -> Floats:
        """[group, area]: the common and the vulnerable share of the population."""
        return np.stack([1 - self.vulnerable_share, self.vulnerable_share])

    @property
    def group_risks(self) -> Floats:
        """[group, area]: each group's infection rate ÷ the population's mean."""
        return _relative(self.settings.vulnerable_infection_ratio, self.group_shares)

    @property
    def group_death_risks(self) -> Floats:
        """[group, area]: each group's death rate ÷ the mean over those who fall ill."""
        return _relative(self.settings.vulnerable_death_ratio, self.group_shares * self.group_risks)

    @property
    def group_recovery_speeds(self) -> Floats:
        """[group, area]: each group's recovery rate ÷ the mean over those who fall ill."""
        return _relative(self.settings.vulnerable_recovery_ratio, self.group_shares * self.group_risks)


def _relative(ratio: float, shares: Floats) -> Floats:
    """Two factors in this ratio whose mean, weighted by the shares, is 1."""
    factors = np.array([[1.0], [ratio]])
    relative: Floats = factors / (factors * shares).sum(axis=0)
    return relative
