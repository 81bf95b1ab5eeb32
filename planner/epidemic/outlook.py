"""The forecast that the plan rests on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.epidemic.compartments import MODELS, SeirGroups
from planner.epidemic.disease import Disease
from planner.epidemic.evidence import DAYS, still_ill
from planner.epidemic.fit import Fit
from planner.epidemic.groups import Groups
from planner.epidemic.states import Caseload, days_ahead
from planner.epidemic.uncertainty import Paths
from planner.records import Floats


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
    def of(cls, fit: Fit, paths: Paths, days: int) -> "Outlook":
        disease, past = fit.disease, fit.counts.patients
        if disease.settings.model in MODELS.keys() - {"seiar"}:
            disease = replace(disease, asymptomatic_share=np.zeros(len(past)))
        return cls(fit.reports.areas, days, disease, past, paths, _groups(fit, past, paths.curve, days))

    def caseloads(self, areas: range) -> Iterator[Caseload]:
        """The paths, for one block of areas after another."""
        length = self.days + days_ahead(self.disease)
        for block in self.paths.blocks(areas):
            ahead = self.paths.draw(block)[..., :length]
            yield Caseload(self.disease, block, self.past[block], ahead, self.days)


def _groups(fit: Fit, past: Floats, ahead: Floats, days: int) -> Groups:
    """The two-group model, with whatever infections make it report the forecast's cases."""
    found = fit.today.parameters
    disease = replace(
        fit.disease, infectious_days=1 / found["recovery_rate"][0], death_rate=found["death_rate"][0]
    )
    recovery, death = (np.stack(rates) for rates in zip(*SeirGroups(disease).exits, strict=True))
    shares = (disease.group_shares * disease.group_risks)[..., None]
    onsets = np.hstack([past[:, -DAYS:], ahead]) / disease.diagnosis_rate[:, None]
    today = onsets.shape[1] - ahead.shape[1]
    infectious = still_ill(shares * onsets, recovery + death)[..., today : today + days]
    falling_ill = today + np.arange(days) + disease.incubation_days.round().astype(int)[:, None]
    infections = shares * np.take_along_axis(onsets, falling_ill, axis=1)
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
        recovery_rate=recovery,
    )
