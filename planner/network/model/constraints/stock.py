"""What a site holds, buys and uses."""

from collections import defaultdict
from math import inf

import numpy as np

from planner.network.model.program import Expression, Variable, total, weighted
from planner.network.model.variables import Cell, Model
from planner.network.problem.balances import unavoidable_stock
from planner.network.problem.network import Lot


def balance(model: Model) -> None:
    """closing = opening + bought + arrived − sent − served, for each lot. Unmet demand is lost.

    A lot has no variable past its last day, so whatever is left of it then has expired.
    """
    network = model.network
    from_perishable: dict[Cell, list[Variable]] = defaultdict(list)
    for (site, lot, day), closing in model.stock.items():
        cell = site, lot.item, day
        out = [closing, *(flow.variable for flow in model.leaving.get((site, lot, day), ()))]
        into = list(model.arriving.get((site, lot, day), ()))
        given = model.given.get((site, lot, day), 0.0)
        if day:
            into.append(model.stock[site, lot, day - 1])
        else:
            given += network.stock.get((site, lot), 0.0)
        used_up = not network.items.durable[lot.item]
        if lot != Lot(lot.item):
            if used_up and cell in model.unmet:
                used = model.quantity(model.lot_key("used", site, lot, day), lot.item)
                from_perishable[cell].append(used)
                out.append(used)
        else:
            into += model.receiving.get(cell, ())
            given += network.on_order[cell]
            if used_up:
                wanted, lacking = _wanted(cell, model.unmet)
                into += lacking + from_perishable.get(cell, [])
                given -= wanted
        model.program.exactly(model.lot_key("balance", site, lot, day), total(out, into), given)

    for cell, used in from_perishable.items():
        unmet = [variable for variable, _ in model.unmet[cell]]
        model.program.at_most(model.key("served", *cell), total(used + unmet), network.demand[cell])


def durables(model: Model) -> None:
    """served + cover ≤ closing: a durable item serves by being there."""
    for site, item, day in dict.fromkeys([*model.unmet, *model.uncovered]):
        if model.network.items.durable[item]:
            wanted, lacking = _wanted((site, item, day), model.unmet, model.uncovered)
            held = [model.stock[site, lot, day] for lot in model.lots[item] if lot.last_day >= day]
            model.program.at_most(model.key("durable", site, item, day), total(minus=held + lacking), -wanted)


def supply(model: Model) -> None:
    """Σ price × bought ≤ `purchase_budget`. The day's offer is each purchase's upper bound."""
    budget = model.network.rules.purchase_budget
    if budget is not None:
        model.program.at_most(("purchase_budget",), purchase_cost(model), budget)


def minimum_order(model: Model) -> None:
    """bought is 0, or at least `min_order`."""
    for cell, ordering in model.ordering.items():
        bought, network = model.bought[cell], model.network
        least, most = network.min_order[cell], network.offer[cell]
        model.program.at_most(model.key("min_order", *cell), least * ordering - bought, 0.0)
        model.program.at_most(model.key("ordered_at_all", *cell), bought - most * ordering, 0.0)


def storage(model: Model) -> None:
    """closing ≤ `max_stock`, and Σ closing ≤ `capacity_units`.

    Where a site is over a limit already, or orders will take it over, the limit rises to that level.
    """
    network, sites = model.network, model.network.sites
    if not (np.isfinite(sites.max_stock).any() or np.isfinite(sites.capacity_units).any()):
        return
    unavoidable = unavoidable_stock(network)
    for day in range(network.days):
        for site, item in np.argwhere(sites.max_stock < inf).tolist():
            limit = max(sites.max_stock[site, item], unavoidable[site, item, day])
            model.program.at_most(
                model.key("max_stock", site, item, day), closing(model, site, item, day), limit
            )
        for site in np.flatnonzero(sites.capacity_units < inf).tolist():
            held = sum((closing(model, site, item, day) for item in range(len(model.lots))), total())
            limit = max(sites.capacity_units[site], unavoidable[site, :, day].sum())
            model.program.at_most(("capacity", sites.names[site], network.dates[day]), held, limit)


def cover(model: Model) -> None:
    """closing + uncovered ≥ the cover that the policy asks for."""
    for cell in model.uncovered:
        if not model.network.items.durable[cell[1]]:
            wanted, lacking = _wanted(cell, model.uncovered)
            model.program.at_most(
                model.key("cover", *cell), total(minus=[*closing(model, *cell), *lacking]), -wanted
            )


def closing(model: Model, site: int, item: int, day: int) -> Expression:
    """All that stays overnight."""
    return total(model.stock[site, lot, day] for lot in model.lots[item] if lot.last_day > day)


def purchase_cost(model: Model) -> Expression:
    return weighted((variable, model.network.price[cell]) for cell, variable in model.bought.items())


def _wanted(cell: Cell, *parts: dict[Cell, list[tuple[Variable, float]]]) -> tuple[float, list[Variable]]:
    """The sum of these steps, and the variables for what is lacking of each."""
    lacking = [variable for steps in parts for variable, _ in steps.get(cell, ())]
    return sum(variable.upBound for variable in lacking), lacking
