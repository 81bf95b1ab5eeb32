"""The stock that a site should hold at the end of each day."""

from dataclasses import replace

import numpy as np

from planner.network.policies.pricing import Pricing, Steps, middles
from planner.network.problem.chain import SupplyChain
from planner.network.problem.network import Network
from planner.records import Floats


def use_ahead(network: Network, days: Floats) -> Floats:
    """[site, item, day]: what is used up in so many days [site, item] after each."""
    tomorrow = np.arange(1.0, network.days + 1)
    use = network.use_before(tomorrow + days[..., None]) - network.use_before(tomorrow)
    return use * ~network.items.durable[:, None]


def store_cover(network: Network, chain: SupplyChain) -> Floats:
    """[site, item, day]: a store that must wait for its own goods holds cover for the sites that it supplies.

    A site with several stores counts for the quickest, and then the cheapest.
    """
    sites, cover = network.sites, np.zeros_like(network.demand)
    waits = {site for _, site in chain.links} | set(np.nonzero(network.lead_days * network.offer)[0].tolist())
    legs = [leg for leg in network.legs if chain.is_usual(leg) and not sites.has_patients[leg.origin]]
    legs.sort(key=lambda leg: (leg.arrives - leg.day, leg.trip_cost + leg.unit_cost.sum()), reverse=True)
    daily = use_ahead(network, np.full_like(sites.cover_days, 3)) / 3
    for site, store in {leg.destination: leg.origin for leg in legs}.items():
        if store in waits:
            cover[store] += daily[site] * sites.cover_days[store, :, None]
    return cover


def with_cover(network: Network, pricing: Pricing) -> Pricing:
    """For the policies that hold cover only when asked to, and that order in time in any case."""
    shares = np.linspace(0, 1, 5)[:, None, None, None]
    widths = np.diff(shares, axis=0) * use_ahead(network, network.sites.cover_days)
    worth = 1 / network.items.typical
    prices = np.broadcast_to(worth[:, None] * (1 - middles(shares) / 2), widths.shape)
    return replace(pricing, cover=Steps(widths, prices), after_horizon=worth / 2)
