"""The account stage: from a plan's decisions to its ledger, its totals, and the limits that gave way."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from data_contracts.wording import listed
from planner import __version__
from planner.epidemic.outlook import Outlook
from planner.network.explain import frames
from planner.network.explain.access import Access
from planner.network.explain.bottlenecks import Bottlenecks
from planner.network.explain.costs import total_cost
from planner.network.explain.lines import purposes
from planner.network.explain.reasons import shortage_reasons
from planner.network.explain.shortfalls import shortfalls
from planner.network.model.program import Key
from planner.network.policies.policy import Situation
from planner.network.problem.balances import Balances, balances_of
from planner.network.problem.network import Decisions, Network
from planner.records import Check
from tasks.day import Day, Output
from tasks.stages.fragility import caps_that_gave_way, rates_left
from tasks.stages.order_findings import order_findings


def account(
    day: Day,
    outlook: Outlook | None,
    situation: Situation,
    decisions: Decisions,
    shadow_prices: Mapping[Key, float],
    full_fleets: Collection[int],
    rounds_cost: float,
) -> Output[None]:
    """`full_fleets` lists the centres whose last-mile vehicles can do no more today."""
    network, fragility = situation.network, situation.fragility
    ledger = balances_of(network, decisions)
    bottlenecks = Bottlenecks(network, decisions, ledger, full_fleets)
    access = Access(network, day.inputs, day.settings.dispatch)
    reasons = shortage_reasons(network, decisions, ledger, bottlenecks, access.why_cut_off, shadow_prices)
    tables = {
        "plans": pd.DataFrame([_totals(day, situation, decisions, ledger, rounds_cost)]),
        "purchases": frames.purchases(network, decisions),
        "shipments": frames.shipments(
            network, decisions.shipments, purposes(network, decisions.shipments, ledger)
        ),
        "shortfalls": shortfalls(network, ledger, reasons),
        "trips": frames.trips(network, decisions),
        "balances": frames.balances(network, decisions, ledger, reasons),
    }
    orders = order_findings(day, network, decisions, ledger)
    tables |= orders.tables
    checks = [*orders.checks, *_storage_that_gave_way(network, ledger)]
    if outlook and fragility and network.demand.size:
        tables["parameters"] = rates_left(day, outlook, fragility, ledger.shortage)
        checks += caps_that_gave_way(fragility, ledger.shortage)
    return Output(None, tables, checks)


def _totals(
    day: Day, situation: Situation, decisions: Decisions, ledger: Balances, rounds_cost: float
) -> dict[str, object]:
    network, fragility, shortage = situation.network, situation.fragility, ledger.shortage
    wanted = network.demand.sum(axis=2)
    fill_rates = ledger.served.sum(axis=2)[wanted > 0] / wanted[wanted > 0]
    return {
        "policy": network.rules.policy,
        "total_cost": total_cost(network, decisions, ledger) + rounds_cost,
        "total_shortage": shortage.sum(),
        "weighted_shortage": shortage.sum(axis=(0, 2)) @ network.items.coefficient,
        "min_fill_rate": fill_rates.min() if fill_rates.size else None,
        "physical_fragility": fragility.physical(shortage) if fragility else None,
        "psychological_fragility": fragility.psychological(shortage, decisions.shipments)
        if fragility
        else None,
        "currency": network.rules.currency,
        "notice": day.settings.notice,
        "product_version": __version__,
    }


def _storage_that_gave_way(network: Network, ledger: Balances) -> Iterator[Check]:
    sites, closing = network.sites, ledger.closing * (1 - 1e-6) - 1e-5
    over = (closing > sites.max_stock[..., None]).any(axis=(1, 2))
    over |= (closing.sum(axis=1) > sites.capacity_units[:, None]).any(axis=1)
    under = (network.opening < sites.safety_stock).any(axis=1)
    findings = {
        "over_maximum": (over, "Stock is over its storage limit at {}. Make room there, or raise the limit."),
        "under_safety_stock": (
            under,
            "Stock starts under safety stock at {}. The plan sends none out while it is.",
        ),
    }
    for check, (where, message) in findings.items():
        if names := [sites.names[site] for site in np.flatnonzero(where)]:
            yield Check("storage", check, "warning", len(names), message.format(listed(names)))
