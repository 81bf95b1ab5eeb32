"""What must be ordered: for needs after the horizon, or because a rule asks for it."""

from collections import defaultdict

import numpy as np

from planner.network.model.constraints.stock import closing
from planner.network.model.program import Variable, total
from planner.network.model.variables import Cell, Model
from planner.network.problem.pools import StockPool

_Arrivals = dict[tuple[int, int], list[tuple[int, Variable | float]]]
"""By site and item: each day and quantity."""


def after_horizon(model: Model) -> None:
    """For each pool and later day: last closing + what has come since + short ≥ the need so far."""
    network, price = model.network, model.pricing.after_horizon
    if price is None or not model.pools:
        return
    chosen, given = _late_arrivals(model)
    last = network.days - 1
    for number, pool in enumerate(model.pools):
        item, coming = pool.item, defaultdict(list)
        for site in pool.sites:
            for day, variable in chosen[site, item]:
                coming[day].append(variable)
        held = [variable for site in pool.sites for variable in closing(model, site, item, last)]
        ordered = [arrival for site in pool.sites for arrival in given[site, item]]
        for day in sorted({last, *coming}):
            key = "after_horizon", network.items.names[item], str(number), str(day)
            short = model.quantity(("short_after", *key[1:]), item, site=pool.head)
            model.priced.append((short, price[item] * network.days / (day + 1)))
            held += coming[day]
            need = _need_until(model, pool, day) - sum(quantity for due, quantity in ordered if due <= day)
            model.program.at_most(key, total(minus=[*held, short]), -need)
            if not network.items.durable[item]:
                held.append(short)  # Unmet demand is lost, not owed.


def reserve(model: Model) -> None:
    """Σ last closing over all sites + lacking ≥ the reserve that the policy asks for."""
    network = model.network
    for (_, item, _), steps in model.steps("reserve_lacking", model.pricing.reserve, of_a_site=False).items():
        held = (
            part
            for site in range(len(network.sites.names))
            for part in closing(model, site, item, network.days - 1)
        )
        lacking = [variable for variable, _ in steps]
        wanted = sum(variable.upBound for variable in lacking)
        model.program.at_most(("reserve", network.items.names[item]), total(minus=[*held, *lacking]), -wanted)
        model.priced += steps


def requests(model: Model) -> None:
    """sent to a site so far + still owed = what it has asked for so far."""
    network = model.network
    if not len(model.pricing.requests.widths):
        return
    owed = model.steps("owed", model.pricing.requests)
    sent: dict[Cell, list[Variable]] = defaultdict(list)
    for leg, flows in model.flows.items():
        for flow in flows:
            if not flow.order:
                sent[leg.destination, flow.lot.item, leg.day].append(flow.variable)
    for site, item in sorted({cell[:2] for cell in sent}):
        so_far: list[Variable] = []
        for day in range(network.days):
            so_far += sent[site, item, day]
            steps = owed.get((site, item, day), [])
            asked = sum(variable.upBound for variable, _ in steps)
            terms = total([*so_far, *(variable for variable, _ in steps)])
            model.program.exactly(model.key("requested", site, item, day), terms, asked)
            model.priced += steps


def _need_until(model: Model, pool: StockPool, day: int) -> float:
    network, sites = model.network, list(pool.sites)
    after = network.demand_after[sites, pool.item].sum(axis=0)
    days = min(day + 1 - network.days + pool.ahead_days, len(after))
    if network.items.durable[pool.item]:
        return float(after[: int(days)].max(initial=0))
    return float(np.interp(days, np.arange(len(after) + 1), np.r_[0, after.cumsum()]))


def _late_arrivals(model: Model) -> tuple[_Arrivals, _Arrivals]:
    """What the plan may have come after the horizon, and what is on order."""
    days = model.network.days
    chosen: _Arrivals = defaultdict(list)
    given: _Arrivals = defaultdict(list)
    for (site, lot, day), variables in model.arriving.items():
        chosen[site, lot.item] += [(day, variable) for variable in variables if day >= days]
    for (site, item, day), variables in model.receiving.items():
        chosen[site, item] += [(day, variable) for variable in variables if day >= days]
    for (site, lot, day), quantity in model.given.items():
        if days <= day <= lot.last_day:
            given[site, lot.item].append((day, quantity))
    for order in model.network.purchase_orders:
        if order.arrives >= days:
            given[order.site, order.item].append((order.arrives, order.quantity))
    return chosen, given
