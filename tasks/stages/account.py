"""The account stage: from a plan's decisions to its ledger, its totals, and the limits that gave way."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.wording import listed
from planner import __version__
from planner.demand.usage import Catchments
from planner.epidemic.outlook import Outlook
from planner.network.explain import frames
from planner.network.explain.bottlenecks import Bottlenecks
from planner.network.explain.costs import total_cost
from planner.network.explain.reasons import shortage_reasons
from planner.network.model.program import Key
from planner.network.policies.fragility import Fragility
from planner.network.policies.policy import Situation
from planner.network.problem.balances import Balances, balances_of
from planner.network.problem.network import Decisions, Network
from planner.network.problem.orders import OFF_LANE
from planner.records import Check, Floats
from tasks.day import Day, Output


def account(
    day: Day,
    outlook: Outlook | None,
    situation: Situation,
    decisions: Decisions,
    shadow_prices: Mapping[Key, float],
    full_fleets: Collection[int],
) -> Output[None]:
    """`full_fleets` lists the centres whose last-mile vehicles can do no more today."""
    network, fragility = situation.network, situation.fragility
    ledger = balances_of(network, decisions)
    buffers = (situation.quantiles[-1] - network.demand).clip(0) * (network.policy.plans_for == "median")
    bottlenecks = Bottlenecks(network, decisions, ledger, full_fleets)
    reasons = shortage_reasons(network, decisions, ledger, bottlenecks, buffers, shadow_prices)
    tables = {
        "plans": pd.DataFrame([_totals(day, situation, decisions, ledger)]),
        "purchases": frames.purchases(network, decisions),
        "shipments": frames.shipments(network, decisions.shipments),
        "trips": frames.trips(network, decisions),
        "balances": frames.balances(network, decisions, ledger, reasons),
    }
    checks = [
        *_orders_that_gave_way(network, decisions),
        *_orders_without_a_lane(network),
        *_bought_and_kept(network, decisions, ledger),
        *_storage_that_gave_way(network, ledger),
    ]
    if outlook and fragility and network.demand.size:
        tables["parameters"] = _rates_left(day, outlook, fragility, ledger.shortage)
        checks += _caps_that_gave_way(fragility, ledger.shortage)
    return Output(None, tables, checks)


def _totals(day: Day, situation: Situation, decisions: Decisions, ledger: Balances) -> dict[str, object]:
    network, fragility, shortage = situation.network, situation.fragility, ledger.shortage
    wanted = network.demand.sum(axis=2)
    fill_rates = ledger.served.sum(axis=2)[wanted > 0] / wanted[wanted > 0]
    return {
        "policy": network.rules.policy,
        "total_cost": total_cost(network, decisions, ledger),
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


def _rates_left(day: Day, outlook: Outlook, fragility: Fragility, shortage: Floats) -> pd.DataFrame:
    """Each area's infection and death rates once today's shortage has raised them, and its threshold then."""
    catchments, groups, people = Catchments.of(day.inputs), outlook.groups, fragility.people
    infection, death = fragility.rates(shortage)

    def rise(raised: Floats, base: Floats) -> Floats:
        by_site = (raised[0, :, 0] - base[0]) * catchments.share
        return np.bincount(catchments.area.clip(0), by_site, len(groups.areas)).astype(float)

    left = replace(
        groups,
        infection_rate=groups.infection_rate * day.settings.scale.infection_rate
        + rise(infection, people.infection_rate),
        death_rate=groups.death_rate + rise(death, people.death_rate),
    )
    values = {
        "infection_rate_with_plan": left.infection_rate.mean(axis=0),
        "death_rate_with_plan": left.death_rate.mean(axis=0),
        "threshold_with_plan": left.threshold(),
    }
    rows = pd.DataFrame({"area": groups.areas, "model": "seir_groups", **values})
    return rows.melt(["area", "model"], var_name="parameter")


def _orders_that_gave_way(network: Network, decisions: Decisions) -> Iterator[Check]:
    sent: dict[tuple[str | None, int], float] = defaultdict(float)
    for shipment in decisions.shipments:
        sent[shipment.order, shipment.lot.item] += shipment.quantity
    short = [
        f"{order.name} ({leaves:,.10g} of {order.quantity:,.10g} {network.items.names[order.lot.item]})"
        for order in network.orders
        if (leaves := round(sent[order.name, order.lot.item], 6)) < order.quantity - 1e-5
    ]
    if short:
        message = (
            f"These orders cannot leave in full, for lack of stock, vehicles or budget: {listed(short)}. "
            "The plan counts only on what can. Correct the orders or the stock."
        )
        yield Check("orders", "order_gave_way", "warning", len(short), message)


def _orders_without_a_lane(network: Network) -> Iterator[Check]:
    if names := [order.name for order in network.orders if order.leg.mode == OFF_LANE and order.leg.day >= 0]:
        message = (
            f"No lane is open for these orders on the day that they leave: {listed(names)}. They are planned "
            "with no vehicle and no transport cost. Add the lane, or change the order."
        )
        yield Check("orders", "off_lane", "warning", len(names), message)


def _bought_and_kept(network: Network, decisions: Decisions, ledger: Balances) -> Iterator[Check]:
    kept = np.minimum(decisions.bought[..., 0], ledger.closing[..., 0] - ledger.opening[..., 0])
    sites, items = network.sites.names, network.items.names
    if goods := [
        f"{kept[site, item]:,.0f} {items[item]} at {sites[site]}" for site, item in np.argwhere(kept >= 1)
    ]:
        message = (
            f"Some of today's purchases stay where they are bought: {listed(goods)}. "
            "Put them in the next stock count, or later plans will not know of them."
        )
        yield Check("purchases", "bought_and_kept", "warning", len(goods), message)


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


def _caps_that_gave_way(fragility: Fragility, shortage: Floats) -> Iterator[Check]:
    names = "max_infection_rate", "max_death_rate"
    for name, rates, least in zip(names, fragility.rates(shortage), fragility.least_caps(), strict=True):
        cap = getattr(fragility.settings, name)
        if cap is not None and (over := (rates > cap + 1e-6).any(axis=0)).any():
            message = (
                f"fragility.{name} = {cap:g} does not hold: a rate reaches {rates.max():.4g}. "
                f"Today's stock allows no cap under {least:.4g} (He and Liu's theorem 2)."
            )
            yield Check("balances", "cap_gave_way", "warning", int(over.sum()), message)
