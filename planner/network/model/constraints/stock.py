"""What a site holds, buys and uses."""

import numpy as np

from planner.network.model.program import ABSENT
from planner.network.model.variables import Model
from planner.network.problem.balances import left_alone


def balance(model: Model) -> None:
    """closing = opening + bought + arrived − sent − served, for each lot. Unmet demand is lost.

    A lot has no variable past its last day, so whatever is left of it then has expired.
    """
    program, goods, stock, unmet = model.program, model.goods, model.stock, model.unmet
    items, flows, arriving = model.network.items, model.flows, model.arriving
    used_up = unmet.wanted * ~items.durable[:, None]
    given = goods.in_hand + goods.due
    given[:, goods.keeping] -= used_up
    rows = program.exactly("balance", model.by_shelf, given, where=stock != ABSENT)
    program.add(rows, stock)
    program.add(rows[..., 1:], stock[..., :-1], -1)
    program.add(rows[flows.origin, flows.lot, flows.day], flows.column)
    program.add(rows[arriving.destination, arriving.lot, arriving.arrives], arriving.column, -1)

    # All demand is charged to the lot that keeps, less what is unmet or is met from one that expires.
    keeping = rows[:, goods.keeping]
    model.add_received(keeping, -1)
    program.add(keeping[unmet.cells], unmet.column, np.where(items.durable[unmet.item], 0, -1))
    serves = (stock != ABSENT) & (goods.last_day < model.network.days)[:, None] & (used_up[:, goods.item] > 0)
    used = program.variables("used", model.by_shelf, serves, unit=items.typical[goods.item, None])
    program.add(rows, used)
    program.add(keeping[:, goods.item], used, -1)
    served = program.at_most("served", model.by_cell, used_up, where=goods.by_item(serves * 1.0) > 0)
    program.add(served[:, goods.item], used)
    program.add(served[unmet.cells], unmet.column)


def durables(model: Model) -> None:
    """served + cover ≤ closing: a durable item serves by being there."""
    wanted = (model.unmet.wanted + model.uncovered.wanted) * model.network.items.durable[:, None]
    rows = model.program.at_most("durable", model.by_cell, -wanted, where=wanted > 0)
    model.program.add(rows[:, model.goods.item], model.stock, -1)
    for lacking in model.unmet, model.uncovered:
        model.program.add(rows[lacking.cells], lacking.column, -1)


def cover(model: Model) -> None:
    """closing + uncovered ≥ the cover that the policy asks for."""
    wanted = model.uncovered.wanted * ~model.network.items.durable[:, None]
    rows = model.program.at_most("cover", model.by_cell, -wanted, where=wanted > 0)
    model.add_closing(rows, -1)
    model.program.add(rows[model.uncovered.cells], model.uncovered.column, -1)


def supply(model: Model) -> None:
    """Σ price × bought ≤ `purchase_budget`. The day's offer is each purchase's upper bound."""
    if (budget := model.network.rules.purchase_budget) is not None:
        model.program.add(
            model.program.at_most("purchase_budget", (), budget), model.bought, model.network.price
        )


def minimum_order(model: Model) -> None:
    """bought is 0, or at least `min_order`."""
    network, program = model.network, model.program
    for family, sign, size in ("min_order", -1, network.min_order), ("ordered_at_all", 1, network.offer):
        rows = program.at_most(family, model.by_cell, 0, where=model.ordering != ABSENT)
        program.add(rows, model.bought, sign)
        program.add(rows, model.ordering, -sign * size)


def storage(model: Model) -> None:
    """closing ≤ `max_stock`, and Σ closing ≤ `capacity_units`.

    Where a site is over a limit already, or orders will take it over, the limit rises to that level.
    A site uses what expires first, so the plan cannot make room by letting more expire than would anyway.
    """
    program, sites, days = model.program, model.network.sites, np.arange(model.network.days)
    if not (np.isfinite(sites.max_stock).any() or np.isfinite(sites.capacity_units).any()):
        return
    unavoidable, by_site = left_alone(model.network), (model.by_site, model.by_day)
    each = np.maximum(sites.max_stock[..., None], unavoidable.closing)
    in_all = np.maximum(sites.capacity_units[:, None], unavoidable.closing.sum(axis=1))
    model.add_closing(program.at_most("max_stock", model.by_cell, each))
    program.add(program.at_most("capacity", by_site, in_all)[:, None], model.closing)

    is_used = (model.unmet.wanted.sum(axis=2) * ~model.network.items.durable > 0)[:, model.goods.item, None]
    site, lot, day = expiring = np.nonzero((model.stock != model.closing) & is_used)
    item, since, expired = model.goods.item[lot], days >= day[:, None], unavoidable.expired.cumsum(axis=2)
    at_risk = np.zeros(each.shape, bool)
    np.logical_or.at(at_risk, (site, item), since)
    rows = program.at_most("max_stock_with_waste", model.by_cell, each + expired, where=at_risk)
    model.add_closing(rows)
    program.add(rows[site, item], model.stock[expiring][:, None], since * 1.0)
    rows = program.at_most("capacity_with_waste", by_site, in_all + expired.sum(axis=1), at_risk.any(axis=1))
    program.add(rows[:, None], model.closing)
    program.add(rows[site], model.stock[expiring][:, None], since * 1.0)
