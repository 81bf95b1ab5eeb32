"""The stock stage: what each site holds on the morning of the plan date, and what is on its way."""

from dataclasses import replace

import pandas as pd

from data_contracts.tables import INPUTS
from data_contracts.tables.stock import EXPIRIES, LOTS
from planner.inventory.orders import as_purchases, progress
from planner.records import Tables
from tasks.day import Day, Output
from tasks.stages.stock.buying import left_to_buy
from tasks.stages.stock.findings import about_the_morning
from tasks.stages.stock.rolling import Rolled


def stock(day: Day) -> Output[Day]:
    """The morning as the planner needs it: usable lots in units, and the orders that can be relied on."""
    rolled = Rolled(day)
    usable, held, coming = (
        LOTS.conform(rolled.ledger.lots()),
        LOTS.conform(rolled.held),
        rolled.still_to_come(),
    )
    # The plan takes what is bought to keep. A purchase that will not is planned as a delivery of its lot.
    perishes = coming["expires"] < rolled.today + pd.Timedelta(days=day.settings.plan.horizon_days)
    bought = coming["origin"].isna()
    deliveries = coming[bought & perishes].assign(
        origin=coming["destination"], mode="purchase", departs=rolled.today - pd.Timedelta(days=1)
    )
    purchases = coming[bought & ~perishes]
    supply, settings, about_budget = left_to_buy(
        day, rolled.orders[rolled.orders["origin"].isna()], purchases
    )
    inputs = {
        **day.inputs,
        **_room_left(day.inputs, held),
        "stock": INPUTS["stock"].conform(usable),
        "orders": INPUTS["orders"].conform(pd.concat([coming[~bought], deliveries.dropna(subset="item")])),
        "purchase_orders": INPUTS["purchase_orders"].conform(as_purchases(purchases)),
        "supply": supply,
    }
    lots = pd.concat([usable, held], ignore_index=True)
    soon = rolled.today + pd.Timedelta(days=day.settings.ledger.expiry_warning_days)
    spoiling = (
        held[held["expires"] <= soon].assign(date=held["expires"], basis="on_hold").dropna(subset="item")
    )
    tables = {
        "lots": lots.assign(counted_on=rolled.counted_on(lots, "site")),
        "order_book": progress(rolled.orders, rolled.today),
        "expiries": pd.concat([EXPIRIES.conform(rolled.ledger.written_off).assign(basis="past"), spoiling]),
    }
    return Output(
        replace(day, settings=settings, inputs=inputs), tables, [*about_the_morning(rolled), *about_budget]
    )


def _room_left(inputs: Tables, held: pd.DataFrame) -> Tables:
    """Goods on hold are in no plan, but they take up room."""
    sites, storage = inputs["sites"], inputs["storage"]
    at_site = held.groupby("site")["quantity"].sum().reindex(sites["site"], fill_value=0.0).to_numpy()
    on_shelf = held.groupby(["site", "item"])["quantity"].sum()
    on_shelf = on_shelf.reindex(pd.MultiIndex.from_frame(storage[["site", "item"]]), fill_value=0.0)
    return {
        "sites": sites.assign(capacity_units=(sites["capacity_units"] - at_site).clip(lower=0)),
        "storage": storage.assign(max_stock=(storage["max_stock"] - on_shelf.to_numpy()).clip(lower=0)),
    }
