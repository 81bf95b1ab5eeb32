"""Where an order must leave within the horizon to meet a need after it.

Past the horizon nothing is planned site by site. Stock is pooled instead: over all the sites behind a long
lane, and over the whole network for a long lead time.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Network


class StockPool(NamedTuple):
    item: int
    head: int
    """The site that its goods come to, or one of them."""
    sites: frozenset[int]
    lead_days: int
    """The longest that its goods take to come."""
    ahead_days: float
    """How long before they are needed they must have come: the way on from there, and the sites' cover."""


def pools(network: Network, chain: SupplyChain) -> list[StockPool]:
    chain, lead = chain.without_detours(network), defaultdict[int, int](int)
    for leg in network.legs:
        if leg.carries and leg.arrives > leg.day and chain.is_usual(leg):
            lead[leg.destination] = max(lead[leg.destination], leg.arrives - leg.day)
    purchase_lead = (network.lead_days * (network.offer > 0)).max(axis=2, initial=0)
    stores = sorted({origin for origin, _ in chain.links})
    days = chain.days_from(stores)
    onward = np.zeros(len(chain.lag))
    onward[stores] = np.where(days < np.inf, days, 0).max(axis=1, initial=0)
    cover = (network.sites.cover_days * network.demand_after.any(axis=2)).max(axis=0, initial=0)

    found = []
    for item in np.flatnonzero(network.demand_after.any(axis=(0, 2))).tolist():
        late = [site for site, days in lead.items() if days + onward[site] + cover[item] >= network.days]
        own = [
            StockPool(item, site, frozenset(chain.served_by(site)), lead[site], onward[site] + cover[item])
            for site in late
        ]
        at_stores = [not network.sites.has_patients[site] for site in late]
        found += [pool for pool, at_store in zip(own, at_stores, strict=True) if not at_store]
        found += _merged([pool for pool, at_store in zip(own, at_stores, strict=True) if at_store])
        if sellers := np.flatnonzero(purchase_lead[:, item]).tolist():
            longest, ahead = int(purchase_lead[:, item].max()), onward[sellers].max() + cover[item]
            if longest + ahead >= network.days:
                found.append(StockPool(item, sellers[0], frozenset(range(len(onward))), longest, ahead))
    return found


def _merged(pools: list[StockPool]) -> list[StockPool]:
    """Stores that supply the same sites share one pool, or each would order for all of them."""
    apart: list[StockPool] = []
    for pool in pools:
        joined = [pool, *(other for other in apart if other.sites & pool.sites)]
        apart = [other for other in apart if not other.sites & pool.sites]
        _, _, sites, leads, aheads = zip(*joined, strict=True)
        apart.append(StockPool(pool.item, pool.head, frozenset().union(*sites), max(leads), max(aheads)))
    return apart
