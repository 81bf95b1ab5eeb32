"""Mutual aid in the bound. A donor has only so much to spare, so prices may differ along its lanes."""

from dataclasses import dataclass

import numpy as np

from planner.network.model.goods import AID_DAYS
from planner.network.policies.pricing import Pricing, Steps
from planner.network.problem.leg_table import LegTable
from planner.network.problem.network import Flags, Network
from planner.records import Floats, Indices


@dataclass(frozen=True)
class Aid:
    legs: LegTable
    open: Indices
    carriage: Floats
    """[open leg, item]: infinite where it cannot go."""
    spare: Floats
    """[site, item]."""

    @classmethod
    def of(cls, network: Network, pricing: Pricing, legs: LegTable, is_aid: Flags, carriage: Floats) -> "Aid":
        spare = pricing.thrift.spare if pricing.thrift else 0 * network.opening
        spare = spare * (spare >= network.items.pack_size)
        soon = (legs.day < network.rules.firm_days + AID_DAYS) & (legs.arrives < network.days)
        chosen = np.flatnonzero(is_aid & soon)
        return cls(legs, chosen, np.where(spare[legs.origin[chosen]] > 0, carriage[chosen], np.inf), spare)

    def profit(self, at_hand: Floats, sendable: Floats) -> float:
        """If each donor sold all that it can spare where that pays best."""
        cost = sendable[self.legs.origin[self.open], :, self.legs.day[self.open]]
        return float((self._best(self._fetched(at_hand) - cost) * self.spare).sum())

    def ceiling(self, asked: Floats) -> Floats:
        """[site, item, day]: the price that was asked where aid can arrive, and elsewhere infinite."""
        leg, item = np.nonzero(self.carriage < np.inf)
        reached = self.legs.destination[self.open[leg]], item, self.legs.arrives[self.open[leg]]
        ceiling = np.full_like(asked, np.inf)
        ceiling[reached] = asked[reached]
        return ceiling

    def offers(self, asked: Floats) -> tuple[int, Steps]:
        """The last day of aid, and what the neighbours would then pay each donor."""
        day = int(self.legs.day[self.open].max(initial=0))
        return day, Steps.flat(self.spare, self._best(self._fetched(asked)))

    def _fetched(self, at_hand: Floats) -> Floats:
        return at_hand[self.legs.destination[self.open], :, self.legs.arrives[self.open]] - self.carriage

    def _best(self, by_leg: Floats) -> Floats:
        best = np.zeros_like(self.spare)
        np.maximum.at(best, self.legs.origin[self.open], by_leg)
        return best
