"""Why each shortage happens, traced through the plan as published.

For each item, every site that holds or is offered some is a source. Day by day each site learns the most
telling supply that could reach it. Goods that wait behind a full limit name that limit. Otherwise the goods
within reach were used up, or there are none.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from planner.network.explain.bottlenecks import Bottlenecks, Limit
from planner.network.model.program import Key
from planner.network.problem.balances import Balances
from planner.network.problem.network import TINY, Decisions, Leg, Network
from planner.records import Floats

_LOCAL = "Each unit found locally would serve one."


class Reason(NamedTuple):
    cause: str
    shadow_price: float
    sentence: str
    lacks_goods: bool
    """Whether more goods in the stores would end it."""


class _Supply(NamedTuple):
    """Goods that could get to a site."""

    source: int
    day: int
    spare_packs: float
    """What the plan never uses."""
    waits: bool
    """Whether a pack or more is still at the source that night, even if it is used later."""
    for_sale: bool
    limit: Limit | None = None

    @property
    def rank(self) -> tuple[int, bool, bool]:
        """Lower says more. Of sources that are alike, a seller is named: it can be asked for more."""
        held_back = self.limit is not None
        kind = int(held_back) if self.spare_packs >= 1 else 3 - held_back
        return kind, not self.waits, not self.for_sale


def shortage_reasons(
    network: Network,
    decisions: Decisions,
    ledger: Balances,
    bottlenecks: Bottlenecks,
    why_cut_off: Callable[[int, int], str],
    shadow_prices: Mapping[Key, float],
) -> dict[tuple[int, int, int], Reason]:
    """A reason for each site, item and day that is short. `why_cut_off` takes a site and an item."""
    reasons, carried, received = {}, cache(frozenset[int]), network.received(decisions.bought)
    legs = [(leg, carried(leg.carries)) for leg in network.legs] if ledger.shortage.any() else []
    for item in np.flatnonzero(ledger.shortage.any(axis=(0, 2))).tolist():
        its_legs = [leg for leg, items in legs if item in items]
        within_reach = _trace(network, decisions, ledger, bottlenecks, item, its_legs, received[:, item])
        senders: dict[int, set[int]] = defaultdict(set)
        for leg in its_legs:
            senders[leg.destination].add(leg.origin)
        durable = network.items.durable[item]
        for site, day in np.argwhere(ledger.shortage[:, item] > 0).tolist():
            here, lacks_goods = _balance(network, site, item, day), False
            if not durable and ledger.closing[site, item, day] > TINY * network.items.typical[item]:
                limit = Limit("rationed", here, "The stock here is kept for this site's own shipments.")
            elif supply := within_reach[day].get(site):
                unloading = bottlenecks.overnight if durable else bottlenecks.on_unloading
                no_room = unloading(site, item, day) if supply.waits else None
                limit = no_room or _explain(network, supply, item, ledger.shortage[site, item, day])
                lacks_goods = limit.cause in ("priority", "purchase_budget")
            elif site not in senders:
                limit = Limit("no_route", here, f"{why_cut_off(site, item)} {_LOCAL}")
            elif first := next((n for n in range(day, network.days) if site in within_reach[n]), None):
                sentence = (
                    f"No stock is within reach in time. The first could arrive on {network.dates[first]}."
                )
                limit = Limit("out_of_reach", here, f"{sentence} {_LOCAL}")
            else:
                limit = _nothing_to_send(network, ledger, senders[site], (site, item, day))
                lacks_goods = not network.offer[:, item].any()
            price = max(0.0, shadow_prices.get(limit.key, 0.0))
            reasons[site, item, day] = Reason(limit.cause, price, limit.sentence, lacks_goods)
    return reasons


def _balance(network: Network, site: int, item: int, day: int) -> Key:
    return "balance", network.sites.names[site], network.items.names[item], network.dates[day]


def _nothing_to_send(
    network: Network, ledger: Balances, senders: set[int], cell: tuple[int, int, int]
) -> Limit:
    _, item, day = cell
    pack, most = (
        network.items.pack_size[item],
        max(sorted(senders), key=lambda site: ledger.closing[site, item, day]),
    )
    if TINY < (held := ledger.closing[most, item, day]) < pack:
        sentence = (
            f"{network.sites.names[most]} has only {held:,.6g}, which is less than a pack of {pack:,.10g}."
        )
        return Limit("whole_loads", _balance(network, *cell), f"{sentence} Only whole packs are sent.")
    sentence = "No stock or offer can get here within the plan's days."
    return Limit("out_of_reach", _balance(network, *cell), f"{sentence} {_LOCAL}")


def _explain(network: Network, supply: _Supply, item: int, shortage: float) -> Limit:
    source, key = network.sites.names[supply.source], _balance(network, supply.source, item, supply.day)
    if supply.limit:
        return supply.limit
    if supply.spare_packs >= 1 and (held_back := network.policy.holds_back):
        return Limit(held_back[0], key, f"{source} has more, but {held_back[1]}.")
    if supply.spare_packs >= min(1, shortage / network.items.pack_size[item]):
        sentence = f"{source} has more, but the plan found no whole pack or vehicle load that brings it."
        return Limit("whole_loads", key, sentence)
    kept = ", or is safety stock" if network.sites.safety_stock[supply.source, item] else ""
    sentence = f"All stock within reach is used, here or where it has a higher priority{kept}."
    return Limit("priority", key, f"{sentence} One more unit at {source} would serve one more.")


def _trace(
    network: Network,
    decisions: Decisions,
    ledger: Balances,
    bottlenecks: Bottlenecks,
    item: int,
    legs: Sequence[Leg],
    received: Floats,
) -> list[dict[int, _Supply]]:
    """For each day, the most telling supply that could be at each site, its own stock aside."""
    leaving: dict[int, list[Leg]] = defaultdict(list)
    for leg in legs:
        leaving[leg.day].append(leg)
    # All in packs, by site and day.
    pack, demand = network.items.pack_size[item] * (1 - TINY), network.demand[:, item]
    unbought = (network.offer[:, item] - decisions.bought[:, item]) / pack
    wanted = demand * network.items.durable[item]
    waiting = (ledger.closing[:, item] - wanted - network.sites.safety_stock[:, item, None]) / pack
    spare = np.minimum.accumulate(waiting[:, ::-1], axis=1)[:, ::-1]
    in_hand = (ledger.opening[:, item] + received) / pack
    in_hand[:, 0] = (network.opening[:, item] + received[:, 0] - demand[:, 0]) / pack

    days = network.days
    within_reach: list[dict[int, _Supply]] = [{} for _ in range(days)]
    ready: dict[int, _Supply] = {}
    due = np.where(network.offer[:, item] > 0, np.arange(network.days) + network.lead_days[:, item], -1)
    for day, here in enumerate(within_reach):
        for site, ordered in np.argwhere(due == day).tolist():
            left = unbought[site, ordered]
            budget = bottlenecks.on_buying(site, item, ordered) if left >= 1 else None
            _keep_best(ready, site, _Supply(site, day, left, left >= 1, True, budget))
        for site, kept in ready.items():
            _keep_best(here, site, kept)
        sites = np.flatnonzero(in_hand[:, day] >= 1)
        facts = sites, spare[sites, day], waiting[sites, day] >= 1, network.offer[sites, item, day] != 0
        for site, packs, waits, sells in zip(*(fact.tolist() for fact in facts), strict=True):
            _keep_best(ready, site, _Supply(site, day, packs, waits, sells))
        for leg in leaving[day]:
            if (supply := ready.get(leg.origin)) and supply.source != leg.destination and leg.arrives < days:
                if supply.waits and not supply.limit and (limit := bottlenecks.on_leg(leg, item)):
                    supply = supply._replace(limit=limit)
                _keep_best(within_reach[leg.arrives], leg.destination, supply)
        ready = {}
        for site, kept in here.items():
            if kept.spare_packs < 1 and waiting[kept.source, min(day + 1, days - 1)] < 1:
                # By tomorrow night the goods that were held back have gone, so the limit only delayed them.
                kept = kept._replace(waits=False, limit=None)
            elif not kept.limit and (limit := bottlenecks.overnight(site, item, day)):
                kept = kept._replace(limit=limit)
            ready[site] = kept
    return within_reach


def _keep_best(best: dict[int, _Supply], site: int, supply: _Supply) -> None:
    if (known := best.setdefault(site, supply)) is not supply and supply.rank < known.rank:
        best[site] = supply
