"""He and Liu's physical and psychological fragility: what shortage and delay do to people."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.network.policies.fragility_settings import FragilitySettings
from planner.network.policies.pricing import Cap, Pricing, Steps
from planner.network.problem.network import Network, Shipment
from planner.records import Floats


@dataclass(frozen=True)
class People:
    """Those whom each site serves. The group axis is (common, vulnerable)."""

    susceptible: Floats
    """[group, site, day]."""
    infectious: Floats
    """[group, site, day]."""
    diagnosed: Floats
    """[site, day]."""
    at_risk: Floats
    """[site, day]: the susceptible, exposed and undiagnosed, who cannot be told apart."""
    infection_rate: Floats
    """[group, site]."""
    death_rate: Floats
    """[group, site]."""


@dataclass(frozen=True)
class Fragility:
    network: Network
    settings: FragilitySettings
    people: People
    on_infection: Floats
    """[item]: what the infection rate rises by when none of the item is to be had."""
    on_death: Floats
    """[item]: the same for the death rate."""

    def physical(self, shortage: Floats) -> float:
        """Σ weight × infection rate × susceptible + weight × death rate × infectious, at the raised rates."""
        infections = self.people.infection_rate[..., None] * self._weighted_susceptible
        deaths = self.people.death_rate[..., None] * self._weighted_infectious
        return float(infections.sum() + deaths.sum() + (self._physical_price * shortage).sum())

    def psychological(self, shortage: Floats, shipments: Sequence[Shipment]) -> float:
        """Distress from shortage, and from each unit that travels longer than `late_after_hours`."""
        late = sum(
            self._late_price[leg.destination, leg.day] * self.network.rules.hours_late(leg.hours) * quantity
            for leg, _, quantity, *_ in shipments
            if leg.day >= 0
        )
        return float((self._distress_price * shortage).sum() + late)

    def rates(self, shortage: Floats) -> tuple[Floats, Floats]:
        """[group, site, day]: the infection and the death rate that the shortage leaves."""
        return (
            self.people.infection_rate[..., None] + (self._rise(self.on_infection) * shortage).sum(axis=1),
            self.people.death_rate[..., None] + (self._rise(self.on_death) * shortage).sum(axis=1),
        )

    def least_caps(self) -> tuple[float, float]:
        """He's theorem 2: no plan holds lower caps on the first day, even if one site got all there is."""
        network = self.network
        within_reach = network.opening.sum(axis=0) + network.offer[..., 0].sum(axis=0)
        for order in network.orders:
            if order.leg.day < 0 and order.arrives == 0:  # Already on its way, and due today.
                within_reach[order.lot.item] += order.quantity
        least = np.zeros_like(network.demand)
        least[..., 0] = (network.demand[..., 0] - within_reach).clip(0)
        infection, death = self.rates(least)
        return float(infection[..., 0].max(initial=0)), float(death[..., 0].max(initial=0))

    def pricing(self, psychological: bool) -> Pricing:
        settings, people = self.settings, self.people
        limits = (
            ("max_infection_rate", settings.max_infection_rate, self.on_infection, people.infection_rate),
            ("max_death_rate", settings.max_death_rate, self.on_death, people.death_rate),
        )
        caps = [
            Cap(name, self._rise(effect), cap - rate.max(axis=0))
            for name, cap, effect, rate in limits
            if cap is not None
        ]
        physical = settings.physical_weight if psychological else 1.0
        price = physical * self._physical_price + (1 - physical) * self._distress_price
        return Pricing(
            Steps.flat(self.network.demand, price), lateness=(1 - physical) * self._late_price, caps=caps
        )

    def _rise(self, effect: Floats) -> Floats:
        """[site, item, day]: effect × the unmet share that one unit makes.

        On the first day the share is of what the site's own stock leaves uncovered.
        """
        wanted = self.network.demand.copy()
        uncovered = wanted[..., 0] - self.network.opening
        wanted[..., 0] = np.where(uncovered > 0, uncovered, wanted[..., 0])
        return effect[:, None] / np.where(wanted > 0, wanted, np.inf)

    @cached_property
    def _weighted_susceptible(self) -> Floats:
        weights = self.settings.common_infection_weight, self.settings.vulnerable_infection_weight
        return np.stack(
            [weight * group for weight, group in zip(weights, self.people.susceptible, strict=True)]
        )

    @cached_property
    def _weighted_infectious(self) -> Floats:
        weights = self.settings.common_death_weight, self.settings.vulnerable_death_weight
        return np.stack(
            [weight * group for weight, group in zip(weights, self.people.infectious, strict=True)]
        )

    @cached_property
    def _physical_price(self) -> Floats:
        return self._price(self._weighted_susceptible.sum(axis=0), self._weighted_infectious.sum(axis=0))

    @cached_property
    def _distress_price(self) -> Floats:
        settings, people = self.settings, self.people
        untreated = (
            settings.patient_distress * people.diagnosed + settings.treatment_distress * people.at_risk
        )
        return self._price(settings.protection_distress * people.at_risk, untreated)

    @cached_property
    def _late_price(self) -> Floats:
        return self.settings.delay_distress * (self.people.at_risk + self.people.diagnosed)

    def _price(self, per_infection_rate: Floats, per_death_rate: Floats) -> Floats:
        return (
            self._rise(self.on_infection) * per_infection_rate[:, None]
            + self._rise(self.on_death) * per_death_rate[:, None]
        )
