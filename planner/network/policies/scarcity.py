"""How short each item will be, as if all that the stores have could go wherever it is needed.

A wave is what leaves the stores on one day. It reaches a near site that day and a far one days later, so
sites are compared wave by wave, not date by date. Otherwise the far ones would always come second.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.network.problem.balances import Balances, balances_of
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Days, Decisions, Network
from planner.records import Floats

_LEAST_SHARE = 0.2
_HALVINGS = 12


@dataclass(frozen=True)
class Scarcity:
    wave: Days
    """[site, 1, day]: the wave that arrives on each day; negative before any can."""
    own_served: Floats
    """[site, item, day]: what the site's own stock and open orders would serve."""
    own_closing: Floats
    """[site, item, day]: and what they would leave."""
    share: Floats
    """[site, item, day]: the share of demand that every site in the wave could be given."""
    spare_days: Floats
    """[item]: the days of use that could lie on shelves at the tightest time. Negative if some is short."""
    must_buy: Floats
    """[item]: 1 if what exists already will not last the horizon, else 0."""

    @classmethod
    def of(cls, network: Network, chain: SupplyChain) -> "Scarcity":
        ordered = [order.shipment for order in network.orders]
        own = balances_of(network, Decisions(np.zeros_like(network.offer), ordered, ()))
        wave = (np.arange(network.days) - chain.lag[:, None])[:, None]
        held, offered = _in_store(network, chain, own)
        demand, durable = network.demand, network.items.durable
        shares, spare, left = np.ones_like(held), np.zeros_like(held), np.zeros(len(held))
        for number in range(network.days):
            # A far site's last waves lie past the horizon, and are taken to be like its last day.
            cells = np.arange(len(demand)), slice(None), np.minimum(chain.lag + number, network.days - 1)
            wanted, served = demand[cells], own.served[cells]
            left += held[:, number] + offered[:, number]
            shares[:, number] = _common_share(wanted, served, left)
            lacking = (wanted - served).sum(axis=0)
            at_sites = (own.closing[cells] * network.sites.has_patients[:, None]).sum(axis=0)
            spare[:, number] = left - lacking + np.where(left < lacking, 0, at_sites)
            left = np.where(durable, left, (left - lacking).clip(0))
        daily = demand.sum(axis=0).mean(axis=1)
        spare_days = np.where(daily > 0, spare.min(axis=1) / daily.clip(1e-9), inf)
        short = own.shortage.sum(axis=0)
        must_buy = held.sum(axis=1) < np.where(durable, short.max(axis=1), short.sum(axis=1))
        share = shares.clip(_LEAST_SHARE)[:, wave[:, 0].clip(0)].swapaxes(0, 1)
        return cls(wave, own.served, own.closing, share, spare_days, must_buy.astype(float))


def _in_store(network: Network, chain: SupplyChain, own: Balances) -> tuple[Floats, Floats]:
    """[item, wave]: goods held or on order, and those on offer, by the first wave that they could join."""
    sites, senders = network.sites, sorted({leg.origin for leg in network.legs if leg.carries})
    in_use = network.demand * network.items.durable[:, None]
    # What arrives on a day can go on only the day after.
    free = (own.closing - own.arrived - in_use - sites.safety_stock[..., None]).clip(0)
    free = np.minimum.accumulate(free[..., ::-1], axis=2)[..., ::-1]
    gained = np.diff(free, axis=2, prepend=0) * np.isin(np.arange(len(free)), senders)[:, None, None]
    offered = network.received(network.offer) - network.on_order

    stores = np.flatnonzero(~sites.has_patients).tolist()
    last_stores = [origin for origin, destination in chain.links if sites.has_patients[destination]]
    delay = np.zeros(len(free))
    delay[stores] = chain.days_from(stores)[:, last_stores].min(axis=1, initial=inf)
    waves = np.zeros((2, *free.shape[1:]))
    for days in np.unique(delay[delay < network.days]).astype(int):
        for total, goods in zip(waves, (gained, offered), strict=True):
            total[:, days:] += goods[delay == days, :, : network.days - days].sum(axis=0)
    return waves[0], waves[1]


def _common_share(wanted: Floats, own: Floats, available: Floats) -> Floats:
    """[item]: the share to which these goods lift every site that has less, by bisection."""
    share = np.ones_like(available)
    for halving in range(1, _HALVINGS + 1):
        fits = (share * wanted - own).clip(0).sum(axis=0) <= available
        share = np.minimum(1, share + np.where(fits, 1, -1) / 2**halving)
    return share
