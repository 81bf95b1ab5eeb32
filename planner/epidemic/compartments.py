"""The equations of the mechanistic models.

A state is [compartment, ..., area], with the susceptible first and the dead last. `transmission` is the
number of people that one infectious person infects in a day when everyone is susceptible.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from planner.epidemic.disease import Disease
from planner.records import Floats


@dataclass(frozen=True)
class CompartmentModel(ABC):
    disease: Disease
    daily_steps: ClassVar[bool] = False
    """Whether `change` is a day's difference, not a derivative."""

    @abstractmethod
    def start(self, onsets: Floats, ill: Floats, removed: Floats) -> Floats:
        """The state in which `onsets` people fall ill a day, `ill` are ill, and `removed` have been."""

    @abstractmethod
    def change(self, state: Floats, transmission: Floats) -> tuple[Floats, Floats]:
        """How the disease changes each compartment in a day, and how many people fall ill."""

    @abstractmethod
    def reproduction(self, state: Floats) -> Floats:
        """The effective R for each unit of transmission."""

    @property
    def fastest_rate(self) -> float:
        return float(max((1 / self.disease.incubation_days).max(), self._leaving.max()))

    @property
    def group_leaving(self) -> Floats:
        """[group, area]: the share of the common and of the vulnerable ill who recover or die in a day."""
        return np.stack([self._leaving] * 2)

    @property
    def _leaving(self) -> Floats:
        return 1 / self.disease.infectious_days + self.disease.death_rate

    def _peopled(self, *infected: Floats) -> Floats:
        """A state with these compartments, scaled down if need be to leave someone susceptible."""
        others = np.stack(np.broadcast_arrays(*infected))
        others = others / np.maximum(others.sum(axis=0) / (_MOST_IMMUNE * self.disease.population), 1)
        susceptible = self.disease.population - others.sum(axis=0)
        return np.stack([susceptible, *others, np.zeros_like(susceptible)])

    def _with_turnover(self, state: Floats, *changes: Floats) -> Floats:
        """The changes, with births and with deaths from other causes."""
        change = np.stack(changes)
        dying = self.disease.settings.natural_death_rate * state[:-1]
        change[:-1] -= dying
        change[-1] += dying.sum(axis=0)
        change[0] += self.disease.births
        return change


_MOST_IMMUNE = 0.7
"""Where more have been infected than this share, immunity has evidently waned."""


class Seiar(CompartmentModel):
    """Hou and Jiang's daily steps: S, E, I, A, R and the dead."""

    daily_steps = True

    def start(self, onsets: Floats, ill: Floats, removed: Floats) -> Floats:
        each = 1 / (1 - self.disease.asymptomatic_share)
        exposed = onsets * each * self.disease.incubation_days
        return self._peopled(exposed, ill, ill * (each - 1), removed * each)

    def change(self, state: Floats, transmission: Floats) -> tuple[Floats, Floats]:
        disease = self.disease
        susceptible, exposed, ill, asymptomatic = state[:4]
        infected = np.minimum(transmission * (ill + asymptomatic) / disease.population, 0.99) * susceptible
        incubated = exposed / disease.incubation_days
        onsets = incubated * (1 - disease.asymptomatic_share)
        dying = disease.death_rate * ill
        cured = np.minimum(1 / disease.infectious_days, 1 - disease.death_rate) * ill
        cleared = asymptomatic / disease.infectious_days
        changes = infected - incubated, onsets - cured - dying, incubated - onsets - cleared
        return self._with_turnover(state, -infected, *changes, cured + cleared, dying), onsets

    def reproduction(self, state: Floats) -> Floats:
        silent = self.disease.asymptomatic_share
        days = (1 - silent) / self._leaving + silent * self.disease.infectious_days
        reproduction: Floats = days * state[0] / self.disease.population
        return reproduction


class Seir(CompartmentModel):
    """The standard equations: S, E, I, R and the dead."""

    @property
    def stages(self) -> int:
        return 1

    @property
    def fastest_rate(self) -> float:
        return self.stages * super().fastest_rate

    def start(self, onsets: Floats, ill: Floats, removed: Floats) -> Floats:
        return self._peopled(
            *[onsets * self.disease.incubation_days / self.stages] * self.stages, ill, removed
        )

    def change(self, state: Floats, transmission: Floats) -> tuple[Floats, Floats]:
        disease, ill = self.disease, state[-3]
        infected = transmission * state[0] * ill / disease.population
        passing = state[1:-3] * (self.stages / disease.incubation_days)
        cured, dying = ill / disease.infectious_days, disease.death_rate * ill
        exposed = infected - passing[0], *(passing[:-1] - passing[1:])
        onsets = passing[-1]
        return self._with_turnover(state, -infected, *exposed, onsets - cured - dying, cured, dying), onsets

    def reproduction(self, state: Floats) -> Floats:
        reproduction: Floats = state[0] / self.disease.population / self._leaving
        return reproduction


class SeirDelay(Seir):
    """Wu's random delay. A gamma delay of whole shape is exactly a chain of that many stages of E."""

    @property
    def stages(self) -> int:
        return self.disease.settings.incubation_shape


@dataclass(frozen=True)
class SeirGroups(CompartmentModel):
    """He and Liu's common and vulnerable people: S, S, E, E, I, I, R, R and the dead."""

    more_infection: Floats | float = 0
    more_death: Floats | float = 0
    """What a shortage adds to each group's infection rate, and to its death rate."""

    @property
    def fastest_rate(self) -> float:
        return max(super().fastest_rate, float(self.group_leaving.max()))

    @property
    def group_leaving(self) -> Floats:
        return np.stack([cure + death for cure, death in self.exits])

    @cached_property
    def exits(self) -> list[tuple[Floats, Floats]]:
        """Each group's rates of recovery and of death. Only the diagnosed recover."""
        disease = self.disease
        cure = disease.diagnosis_rate / disease.infectious_days
        factors = zip(disease.group_recovery_speeds, disease.group_death_risks, strict=True)
        return [(cure * speed, disease.death_rate * risk + self.more_death) for speed, risk in factors]

    def start(self, onsets: Floats, ill: Floats, removed: Floats) -> Floats:
        disease = self.disease
        whole = self._peopled(onsets * disease.incubation_days, ill, removed)
        shares = disease.group_shares
        infected = [people * share for people in whole[1:4] for share in shares * disease.group_risks]
        return np.stack([whole[0] * shares[0], whole[0] * shares[1], *infected, whole[4]])

    def change(self, state: Floats, transmission: Floats) -> tuple[Floats, Floats]:
        disease = self.disease
        prevalence = (state[4] + state[5]) / disease.population
        groups, onsets, dead = [], [], []
        for group, (risk, (cure, death)) in enumerate(zip(disease.group_risks, self.exits, strict=True)):
            susceptible, exposed, ill = state[group:6:2]
            infected = (transmission * risk + self.more_infection) * prevalence * susceptible
            incubated = exposed / disease.incubation_days
            groups.append((-infected, infected - incubated, incubated - (cure + death) * ill, cure * ill))
            onsets.append(incubated)
            dead.append(death * ill)
        paired = [change for pair in zip(*groups, strict=True) for change in pair]
        change = self._with_turnover(state, *paired, dead[0] + dead[1])
        vulnerable_births = disease.births * disease.vulnerable_share
        change[0] -= vulnerable_births
        change[1] += vulnerable_births
        return change, onsets[0] + onsets[1]

    def reproduction(self, state: Floats) -> Floats:
        groups = zip(state[:2], self.disease.group_risks, self.exits, strict=True)
        common, vulnerable = (people * risk / (cure + death) for people, risk, (cure, death) in groups)
        reproduction: Floats = (common + vulnerable) / self.disease.population
        return reproduction


MODELS: dict[str, type[CompartmentModel]] = {
    "seiar": Seiar,
    "seir_groups": SeirGroups,
    "seir_delay": SeirDelay,
    "seir": Seir,
}
