"""When goods are rationed, small sites take turns.

A site that has run out always has the best claim on the next unit, and it runs out every day. Without turns
each would get a nearly empty vehicle daily. The calendar sets the turns, so each morning's plan keeps them.
"""

from dataclasses import dataclass

import numpy as np

from planner.network.policies.scarcity import Scarcity
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Flags, Network
from planner.records import Floats

LONGEST_CYCLE = 3
IN_TURN = 0.7
"""The part of a trip's weight that is waived on the site's turn."""
SOON = 2
"""An item is rationed once the stores will run out of it within this many waves."""
OUT_OF_TURN = 0.35
"""The weight of a trip out of turn, as a share of the rationed goods that it would bring. Evenness alone
gains less than this, and the lack of an item that is not rationed gains more."""


@dataclass(frozen=True)
class Rota:
    """Every array is [site, wave]."""

    days_to_turn: Floats
    """Days until the site's next turn after this wave; 0 if it is not taking turns."""
    out_of_turn: Floats
    discount: Floats

    @classmethod
    def of(
        cls, network: Network, chain: SupplyChain, scarcity: Scarcity, worth: Floats, worthwhile_days: Floats
    ) -> "Rota":
        """`worthwhile_days` is [site]: the days of its need that its vehicle and shelves could take."""
        sites, waves = np.arange(len(chain.lag))[:, None], np.arange(network.days)
        arrives = np.minimum(chain.lag[:, None] + waves, network.days - 1)
        share = scarcity.share[sites, :, arrives]
        soon = [share[:, np.minimum(waves + ahead, waves[-1])] for ahead in range(SOON)]
        rationed = (np.min(soon, axis=0) < 1) & ~network.items.durable
        ration = (network.demand[sites, :, arrives] * share * rationed) @ worth
        # Others must be able to take the goods on the days between, or they would lie idle.
        others = ration.sum(axis=0) / ration.clip(1e-300)
        most = min(LONGEST_CYCLE, network.rules.delivery_days)
        cycle = np.floor(np.minimum(worthwhile_days[:, None] + 0.15, others + 0.5)).clip(1, most)
        takes_turns = (ration > 0) & (cycle > 1) & _served_daily(network, chain)[:, None]
        wait = -(network.date.toordinal() + waves + sites) % cycle * takes_turns
        return cls(
            np.where(wait > 0, wait, cycle * takes_turns),
            OUT_OF_TURN * ration * wait,
            IN_TURN * takes_turns * (wait == 0),
        )


def _served_daily(network: Network, chain: SupplyChain) -> Flags:
    """[site]. A site with delivery weekdays has its turns already, and a store takes none."""
    open_on = np.zeros((len(chain.lag), network.days), bool)
    for leg in network.legs:
        if leg.carries and chain.is_usual(leg):
            open_on[leg.destination, leg.day] = True
    return np.asarray(open_on.all(axis=1) & (np.diff(chain.serves.indptr) == 1))
