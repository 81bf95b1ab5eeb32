"""The stock stage: what each site holds on the morning of the plan date, and what is on its way."""

from dataclasses import replace

import pandas as pd

from data_contracts.tables import INPUTS
from data_contracts.tables.stock import EXPIRIES, LOTS, ORDER_BOOK
from planner.inventory.orders import as_purchases, progress
from planner.records import Tables
from planner.rows import rows_of
from tasks.day import Day, Output
from tasks.stages.stock.buying import left_to_buy
from tasks.stages.stock.findings import about_the_morning
from tasks.stages.stock.rolling import Rolled


def stock(day: Day) -> Output[Day]:
    """The morning as the planner needs it: usable lots in units, and the orders that can be relied on."""
    rolled = Rolled(day)
    usable, held = LOTS.conform(rolled.ledger.lots()), LOTS.conform(rolled.held)
    orders, purchases = _relied_on(rolled)
    supply, settings, about_budget = left_to_buy(
        day, rolled.orders[rolled.orders["origin"].isna()], purchases
    )
    inputs = {
        **day.inputs,
        **_room_left(day.inputs, held),
        "stock": INPUTS["stock"].conform(usable),
        "orders": orders,
        "purchase_orders": INPUTS["purchase_orders"].conform(
            as_purchases(purchases) if len(purchases) else ()
        ),
        "supply": supply,
    }
    lots, soon = (
        LOTS.stack(usable, held),
        rolled.today + pd.Timedelta(days=settings.ledger.expiry_warning_days),
    )
    expiries = [{**row, "basis": "past"} for row in rolled.ledger.written_off]
    expiries += [
        {**row, "date": row["expires"], "basis": "on_hold"} for row in rows_of(held) if row["expires"] <= soon
    ]
    tables = {
        "lots": lots.assign(counted_on=rolled.counted_on(lots, "site")),
        "order_book": progress(rolled.orders, rolled.today) if len(rolled.orders) else ORDER_BOOK.conform(),
        "expiries": EXPIRIES.conform(expiries),
    }
    return Output(
        replace(day, settings=settings, inputs=inputs), tables, [*about_the_morning(rolled), *about_budget]
    )


def _relied_on(rolled: Rolled) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The orders to come, as rows of `orders`, and the purchases."""
    coming, table = rolled.still_to_come, INPUTS["orders"]
    if not (bought := coming["origin"].isna()).any():
        return table.conform(coming), coming[bought]
    # The plan takes what is bought to keep. A purchase that will not is planned as a delivery of its lot.
    perishes = coming["expires"] < rolled.today + pd.Timedelta(days=rolled.day.settings.plan.horizon_days)
    eve = rolled.today - pd.Timedelta(days=1)
    deliveries = [
        {**row, "origin": row["destination"], "mode": "purchase", "departs": eve}
        for row in rows_of(coming[bought & perishes])
    ]
    return table.stack(coming[~bought], deliveries), coming[bought & ~perishes]


def _room_left(inputs: Tables, held: pd.DataFrame) -> Tables:
    """Goods on hold are in no plan, but they take up room."""
    if held.empty:
        return {}
    sites, storage = inputs["sites"], inputs["storage"]
    at_site = held.groupby("site")["quantity"].sum().reindex(sites["site"], fill_value=0.0).to_numpy()
    on_shelf = held.groupby(["site", "item"])["quantity"].sum()
    on_shelf = on_shelf.reindex(pd.MultiIndex.from_frame(storage[["site", "item"]]), fill_value=0.0)
    return {
        "sites": sites.assign(capacity_units=(sites["capacity_units"] - at_site).clip(lower=0)),
        "storage": storage.assign(max_stock=(storage["max_stock"] - on_shelf.to_numpy()).clip(lower=0)),
    }
