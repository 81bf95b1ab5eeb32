"""What a model may learn from: the last weeks, as they looked today and on earlier days."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner.epidemic.disease import Disease
from planner.epidemic.repair import Repaired, repair
from planner.epidemic.reports import Reports, Whole, window
from planner.epidemic.travel import Travel
from planner.records import Floats

DAYS = 70
FIT_DAYS = 28
_PRIOR_EVENTS = 20
"""The settings' rates of death and recovery count as much as this many reported events."""


@dataclass(frozen=True)
class Evidence:
    """Arrays are [origin, area, ...]. Each origin sees only the days before it, and repairs them anew."""

    back: Whole
    """How many days before the plan date each forecast origin lies."""
    counts: Repaired
    earlier: Floats
    """Cases reported before the fitted days."""
    weekdays: Floats
    """[origin, area, 7]: how a day's count compares with its week's mean, from the origin's weekday on."""
    disease: Disease
    """With the rates of death and recovery that the reports show."""
    travel: Travel | None

    @classmethod
    def of(cls, reports: Reports, disease: Disease, travel: Travel | None, back: Whole) -> "Evidence":
        excluded = window(reports.excluded.astype(float), back, DAYS) == 1
        so_far = np.nancumsum(reports.cases.clip(0), axis=1)
        unseen, unfitted = (np.nan_to_num(window(so_far, back + days, 1)) for days in (DAYS, FIT_DAYS))
        cases, covers = window(reports.cases, back, DAYS), window(reports.covers, back, DAYS)
        counts, earlier = repair(cases, covers, excluded, unseen), unfitted[..., 0]
        outcomes = (window(values, back, FIT_DAYS) for values in (reports.deaths, reports.recovered))
        return cls(back, counts, earlier, _weekdays(counts), _observed(disease, counts, *outcomes), travel)

    @property
    def cases(self) -> Floats:
        """[origin, area, day]: repaired cases without the weekday pattern."""
        pattern = np.where(self.counts.by_day, np.tile(self.weekdays, DAYS // 7), 1)
        return self.counts.cases / pattern


def still_ill(cases: Floats, leaving: Floats) -> Floats:
    """Of each day's cases and those before, how many are ill at its end if this share leaves a day."""
    ill = np.array(cases)
    for day in range(1, cases.shape[-1]):
        ill[..., day] += ill[..., day - 1] * np.maximum(1 - leaving, 0)
    return ill


def _weekdays(counts: Repaired) -> Floats:
    """Each weekday's median ratio to the week around it, shrunk towards 1 as far as the weeks disagree."""
    around = uniform_filter1d(counts.cases, 7, axis=-1, mode="nearest").clip(0)
    ratios = np.log((counts.cases + 1) / (around + 1)) * counts.by_day
    # The last three days have no full week around them.
    weeks = np.roll(ratios[..., -45:-3].reshape(*ratios.shape[:-1], 6, 7), -3, axis=-1)
    pattern = np.median(weeks, axis=-2)
    noise = weeks.var(axis=-2).mean(axis=-1, keepdims=True) / 4
    signal = pattern.var(axis=-1, keepdims=True)
    factors = np.exp(pattern * (1 - noise / np.maximum(signal, 1e-12)).clip(0))
    weekdays: Floats = factors / factors.mean(axis=-1, keepdims=True)
    return weekdays


def _observed(disease: Disease, counts: Repaired, deaths: Floats, recovered: Floats) -> Disease:
    """Move the two rates towards events ÷ days of illness, where events are reported."""
    recovery = 1 / disease.infectious_days
    ill = still_ill(counts.patients, recovery + disease.death_rate)[..., -FIT_DAYS:].sum(axis=-1)

    def rate(events: Floats, assumed: Floats) -> Floats:
        exposure = np.where(np.isfinite(events).any(axis=-1), ill, 0)
        count = np.nansum(events.clip(0), axis=-1) * (exposure > 0)
        blend: Floats = (count + _PRIOR_EVENTS) / (exposure + _PRIOR_EVENTS / np.maximum(assumed, 1e-6))
        return blend

    # Recoveries are mostly discharges, reported late and in part, so they may only halve or double the rate.
    recovery = rate(recovered, recovery).clip(recovery / 2, np.minimum(recovery * 2, 1))
    # Deaths are revised in bulk long after the illness, so they may raise theirs at most tenfold.
    death_rate = np.minimum(rate(deaths, disease.death_rate), np.minimum(disease.death_rate * 10, 0.5))
    return replace(disease, infectious_days=1 / recovery, death_rate=death_rate)
