"""The forecast that the plan rests on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.epidemic.arrival import with_arrival
from planner.epidemic.compartments import MODELS, SeirGroups
from planner.epidemic.disease import Disease
from planner.epidemic.ensemble import predict
from planner.epidemic.evidence import DAYS
from planner.epidemic.fit import Fit
from planner.epidemic.given import Given
from planner.epidemic.groups import Groups
from planner.epidemic.intervention import Intervention
from planner.epidemic.reports import window
from planner.epidemic.states import Caseload, days_ahead
from planner.epidemic.trend import weekly
from planner.epidemic.uncertainty import Paths
from planner.records import Floats

_PIECE = 800


@dataclass(frozen=True)
class Outlook:
    areas: tuple[str, ...]
    days: int
    disease: Disease
    past: Floats
    """[area, day]: repaired cases up to yesterday."""
    paths: Paths
    groups: Groups

    @classmethod
    def of(cls, fit: Fit, days: int, intervention: Intervention, given: Given | None = None) -> "Outlook":
        """With a given forecast, the ensemble stands in for the areas that it lacks."""
        model, effect = "ensemble" if given else fit.disease.settings.model, intervention.effect(fit)
        visitors = replace(fit.visitors, leaving=intervention.leaving, entering=intervention.entering)
        own = predict(fit, model)
        paths = arriving(replace(fit, visitors=visitors), own.scaled(effect))
        if given:
            own, paths = given.over(own, np.ones_like(effect)), given.over(paths, effect)
        disease, past = as_counted(fit.found) if model in MODELS else fit.disease, fit.counts.patients
        groups = _groups(fit, past, paths.curve, days)
        rate = _groups(fit, past, own.curve, 1).infection_rate * intervention.infection_rate
        return cls(fit.reports.areas, days, disease, past, paths, replace(groups, infection_rate=rate))

    def pieces(self) -> list[range]:
        """The areas, in pieces large enough to be worth another process."""
        everywhere = range(len(self.areas))
        return [everywhere[first : first + _PIECE] for first in everywhere[::_PIECE]]

    def caseloads(self, areas: range) -> Iterator[Caseload]:
        """The paths, for one block of areas after another."""
        length = self.days + days_ahead(self.disease)
        for block in self.paths.blocks(areas):
            ahead = self.paths.draw(block)[..., :length]
            yield Caseload(self.disease, block, self.past[block], ahead, self.days)


def as_counted(disease: Disease) -> Disease:
    """The disease as demand counts it: by the compartments of a mechanistic model, if one is chosen."""
    model = disease.settings.model
    if model not in MODELS:
        return disease
    return replace(
        disease, asymptomatic_share=disease.asymptomatic_share * (model == "seiar"), mechanistic=True
    )


def arriving(fit: Fit, paths: Paths) -> Paths:
    """With the chance that the disease reaches the areas that have had next to no cases."""
    recent = weekly(np.nan_to_num(window(fit.counts.cases * fit.counts.begun, fit.back[:1], DAYS)[0]))
    return replace(paths, weeks=with_arrival(paths.weeks, recent, paths.population, fit.visitors))


def _groups(fit: Fit, past: Floats, ahead: Floats, days: int) -> Groups:
    """The chosen mechanistic model, or else He's, with whatever infections make it report these cases."""
    disease = fit.found
    model = MODELS.get(disease.settings.model, SeirGroups)(disease)
    infectious = Caseload(disease, slice(None), past, ahead, days).ill_by_group(model)
    death = disease.death_rate * disease.group_death_risks
    falling_ill = np.arange(days) + disease.incubation_days.round().astype(int)[:, None]
    shares = (disease.group_shares * disease.group_risks / disease.diagnosis_rate)[..., None]
    infections = shares * np.take_along_axis(ahead, falling_ill, axis=1)
    # At least ten infectious people, so that a stray case does not read as a raging epidemic.
    mean_rate = infections[..., 0].sum(axis=0) / np.maximum(infectious[..., 0].sum(axis=0), 10)
    return Groups(
        fit.reports.areas,
        disease.group_shares,
        infections,
        deaths=death[..., None] * infectious,
        infectious=infectious,
        infection_rate=mean_rate * disease.group_risks,
        death_rate=death,
        recovery_rate=np.maximum(model.group_leaving - death, 0),
    )
