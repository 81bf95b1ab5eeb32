"""Once the regions are planned, what one has to spare may cross to a site in another that is short."""

from dataclasses import replace

import numpy as np

from planner.network.model.goods import AID_DAYS
from planner.network.policies.pricing import Pricing
from planner.network.problem.balances import Balances
from planner.network.problem.network import Decisions, Lot, Network
from planner.network.problem.parts import left_by, of_sites
from planner.network.solve.regions.partition import Partition
from planner.network.solve.regions.region import Region
from planner.network.solve.regions.shares import perishable_units
from planner.records import Floats


def borderland(
    network: Network, pricing: Pricing, partition: Partition, plan: Decisions, ledger: Balances
) -> Region | None:
    """The sites on such lanes, with only their surplus as stock and only their shortage as demand."""
    if len(pricing.requests.widths):
        return None
    region, rules, limits = partition.region, network.rules, network.sites
    surplus, lacks = _surplus(network, pricing, plan, ledger), ledger.shortage.sum(axis=2) > 0
    last_day = rules.firm_days + AID_DAYS if pricing.thrift else network.days
    taken = {row.leg for row in plan.shipments}
    legs = [
        leg
        for leg in network.legs
        if leg.day < last_day
        and 0 <= region[leg.origin] != region[leg.destination] >= 0
        and leg not in taken
        and (surplus[leg.origin] * lacks[leg.destination])[list(leg.carries)].any()
    ]
    if not legs:
        return None
    sites = np.unique([(leg.origin, leg.destination) for leg in legs])
    receives = np.isin(np.arange(len(region)), [leg.destination for leg in legs])
    short = ledger.shortage * receives[:, None, None]
    rest = replace(
        network,
        rules=rules.model_copy(update={"time_limit_seconds": 0}),
        sites=replace(
            limits,
            capacity_units=(
                limits.capacity_units - ledger.closing.sum(axis=1).max(axis=1) + surplus.sum(axis=1)
            ).clip(0),
            safety_stock=0 * limits.safety_stock,
            max_stock=(limits.max_stock - ledger.closing.max(axis=2) + surplus).clip(0),
        ),
        capacities=left_by(network, plan),
        stock={(site, Lot(item)): surplus[site, item] for site, item in np.argwhere(surplus).tolist()},
        offer=0 * network.offer,
        demand=short,
        purchase_orders=(),
    )
    number = {site: index for index, site in enumerate(sites.tolist())}
    own = pricing.of_sites(sites)
    thrift = own.thrift and replace(own.thrift, spare=surplus[sites])
    return Region(
        of_sites(rest, sites, {leg: leg.moved(number) for leg in legs}),
        Pricing(own.shortage.cheapest(short[sites]), lateness=own.lateness, thrift=thrift),
        sites,
    )


def _surplus(network: Network, pricing: Pricing, plan: Decisions, ledger: Balances) -> Floats:
    """[site, item]: whole packs that keep, and that the site needs on no day, not even as cover."""
    in_use = network.demand * network.items.durable[:, None]
    lowest = (
        np.minimum(ledger.closing, ledger.opening - ledger.sent) - in_use - pricing.cover.widths.sum(axis=0)
    )
    surplus = lowest.min(axis=2) - network.sites.safety_stock - perishable_units(network, plan)
    if pricing.thrift:
        surplus = np.minimum(surplus, pricing.thrift.spare - ledger.sent.sum(axis=2))
    pack = network.items.pack_size
    return np.asarray(np.floor(surplus.clip(0) / pack) * pack * ~ledger.shortage.any(axis=2))
