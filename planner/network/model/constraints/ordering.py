"""What must be ordered: for needs after the horizon, or because a rule asks for it."""

import numpy as np

from planner.network.model.program import ABSENT, Axis
from planner.network.model.variables import Model
from planner.network.problem.network import Network
from planner.network.problem.pools import StockPool
from planner.records import Indices


def after_horizon(model: Model) -> None:
    """For each pool and later day: last closing + what has come since + short ≥ the need so far."""
    network, program, price = model.network, model.program, model.pricing.after_horizon
    if price is None:
        return
    chosen, last = _late_choices(model), network.days - 1
    for number, pool in enumerate(model.goods.pools):
        item, sites = pool.item, sorted(pool.sites)
        *_, comes, coming = chosen[:, np.isin(chosen[0], sites) & (chosen[1] == item)]
        days = np.unique([last, *comes])
        axes = (
            Axis.of([f"{network.items.names[item]},{number}"], np.array([pool.head])),
            Axis.of(days.tolist()),
        )
        short = program.variables("short_after", axes, unit=network.items.typical[item])[0]
        model.priced.append((short, price[item] * network.days / (days + 1)))
        rows = program.at_most("after_horizon", axes, [-_lacking(network, pool, day) for day in days]).T
        program.add(rows, model.closing[sites][:, model.goods.item == item, last].ravel(), -1)
        program.add(rows, coming, -1.0 * (comes <= days[:, None]))
        # Unmet demand is lost, not owed, so what was short before still counts.
        program.add(rows, short, -(np.eye if network.items.durable[item] else np.tri)(len(days)))


def reserve(model: Model) -> None:
    """Σ last closing over all sites + lacking ≥ the reserve that the policy asks for."""
    lacking = model.lacking("reserve_lacking", model.pricing.reserve)
    wanted = lacking.wanted.sum(axis=(0, 2))
    rows = model.program.at_most("reserve", [model.by_item], -wanted, where=wanted > 0)
    model.program.add(rows[model.goods.item], model.closing[..., -1], -1)
    model.program.add(rows[lacking.item], lacking.column, -1)
    model.priced.append((lacking.column, lacking.price))


def requests(model: Model) -> None:
    """sent to a site so far + still owed = what it has asked for so far."""
    program, chosen = model.program, model.chosen
    if not len(model.pricing.requests.widths):
        return
    owed = model.lacking("owed", model.pricing.requests)
    supplied = np.zeros(owed.wanted.shape, bool)
    supplied[chosen.destination, chosen.item] = True
    rows = program.exactly("requested", model.by_cell, owed.wanted, where=supplied)
    since = np.arange(model.network.days) >= chosen.day[:, None]
    program.add(rows[chosen.destination, chosen.item], chosen.column[:, None], since * 1.0)
    program.add(rows[owed.cells], owed.column)
    model.priced.append((owed.column, owed.price))


def _lacking(network: Network, pool: StockPool, day: int) -> float:
    """The pool's need from the horizon up to the day, less what earlier orders bring by then."""
    after = network.demand_after[list(pool.sites), pool.item].sum(axis=0)
    days = min(day + 1 - network.days + pool.ahead_days, len(after))
    if network.items.durable[pool.item]:
        need = after[: int(days)].max(initial=0)
    else:
        need = np.interp(days, np.arange(len(after) + 1), np.r_[0, after.cumsum()])
    due = [
        (order.leg.destination, order.lot.item, order.arrives, order.quantity)
        for order in network.orders
        if order.leg.day < 0 and order.arrives <= order.lot.last_day
    ]
    due += [(order.site, order.item, order.arrives, order.quantity) for order in network.purchase_orders]
    return float(need) - sum(
        quantity
        for site, item, arrives, quantity in due
        if item == pool.item and site in pool.sites and network.days <= arrives <= day
    )


def _late_choices(model: Model) -> Indices:
    """The site, item, day of arrival and variable of all that the plan may have come after the horizon."""
    days = model.network.days
    flows = model.flows.where(model.flows.arrives >= days)
    late = (model.bought != ABSENT) & (model.comes >= days)
    site, item, _ = np.nonzero(late)
    sent = flows.destination, flows.item, flows.arrives, flows.column
    return np.hstack([sent, (site, item, model.comes[late], model.bought[late])])
