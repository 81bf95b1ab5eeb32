"""Follows the true lots through a plan, which tells them apart only if they expire within its horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import pandas as pd

from data_contracts.table import Rows
from data_contracts.tables import PUBLISHED
from data_contracts.tables.stock import EXPIRIES, PICKS
from data_contracts.wording import listed
from planner.inventory.events import NEVER, UNNAMED, Batch, Count, Movement, Place, Row, date_of
from planner.inventory.ledger import Ledger
from planner.inventory.orders import OPEN, proposed_lines
from planner.records import Check, Tables
from planner.rows import cells_of, labelled_rows, rows_of
from tasks.day import Day
from tasks.stages.stock.findings import goods
from tasks.stages.stock.rolling import empty_ledger


def stocked_ledger(morning: Day) -> Ledger:
    """The ledger of a morning that the stock stage made."""
    ledger, today = empty_ledger(morning), morning.date.toordinal()
    lots: dict[Place, dict[Batch, float]] = {}
    for row in rows_of(morning.inputs["stock"]):
        lots.setdefault((row["site"], row["item"]), {})[Batch.of(row)] = row["quantity"]
    ledger.post(Count(today, place, counted) for place, counted in lots.items())
    ledger.open(today)
    return ledger


def shipped(row: Row, morning: Day, batch: Batch = UNNAMED) -> Movement:
    """A row of `shipments`. Without an expiry, it is of the lots that outlast the horizon."""
    today, departs = morning.date.toordinal(), row["departs"].toordinal()
    lasts = Batch.of(row).last_day
    return Movement(
        row["quantity"],
        (row["origin"], row["item"]) if departs >= today else None,
        (row["destination"], row["item"]),
        max(departs, today),
        row["arrives"].toordinal(),
        batch,
        lasting=max(today + morning.settings.plan.horizon_days, row["arrives"].toordinal())
        if lasts == NEVER
        else lasts,
    )


def with_lots(morning: Day, tables: Tables) -> Tables:
    """The plan with the lots to pick, each firm line's true expiry, its proposals and what will expire."""
    shipments, inputs = tables["shipments"], morning.inputs
    named = {
        item
        for name in ("stock", "orders", "purchase_orders")
        for item, batch, expires in cells_of(inputs[name], "item", "batch", "expires")
        if not (pd.isna(batch) and pd.isna(expires))
    }
    picks = shipments[shipments["firm"] & (shipments["departs"] >= pd.Timestamp(morning.date))]
    ledger, later = stocked_ledger(morning) if named else empty_ledger(morning), []
    if named:
        loads = list(_loads(morning, shipments[shipments["item"].isin(named)]))
        ledger.post([*(movement for _, movement in loads), *_purchases(morning, tables["purchases"])])
        later = _follow(ledger, morning, tables["balances"])
        picks = pd.concat([_picked(picks, loads), picks[~picks["item"].isin(named)]])
        shipments = _with_true_expiries(shipments, picks, morning)
    lines = proposed_lines(shipments, tables["purchases"], morning.date, morning.settings.plan.firm_days)
    numbers = {
        row: line for row, origin, line in cells_of(lines, "row", "origin", "line") if pd.notna(origin)
    }
    expiries = EXPIRIES.stack(_within_the_horizon(tables["balances"], ledger), later)
    picks = picks.assign(line=pd.array([numbers.get(row) for row in picks.index], "Int64"))
    more: dict[str, Rows] = {
        "picks": picks.sort_values(["line", "order", "expires"], kind="stable"),
        "order_book": lines.assign(planned=lines["quantity"], status="proposed", received=0.0, lost=0.0),
        "expiries": expiries,
        "checks": [{**asdict(check), "stage": "plan"} for check in _about(expiries, morning)],
    }
    added = {name: PUBLISHED[name].stack(tables[name], rows) for name, rows in more.items()}
    return {**tables, **added, "shipments": shipments}


def _picked(firm: pd.DataFrame, loads: Sequence[tuple[object, Movement]]) -> pd.DataFrame:
    """These shipments with a row for each lot on board."""
    lots = [
        (row, {**batch.columns, "quantity": units})
        for row, one in loads
        for batch, units in one.aboard.items()
    ]
    picked = PICKS.conform([lot for _, lot in lots]).set_axis(pd.Index([row for row, _ in lots], dtype=int))
    return firm.drop(columns=["expires", "quantity"]).join(
        picked[["batch", "expires", "quantity"]], how="inner"
    )


def _with_true_expiries(shipments: pd.DataFrame, picks: pd.DataFrame, morning: Day) -> pd.DataFrame:
    earliest = picks.groupby(level=0)["expires"].min().reindex(shipments.index)
    past_horizon = earliest >= pd.Timestamp(morning.date) + pd.Timedelta(
        days=morning.settings.plan.horizon_days
    )
    earliest = earliest.where(past_horizon & (earliest >= shipments["arrives"]))
    return shipments.assign(expires=shipments["expires"].fillna(earliest))


def _loads(morning: Day, shipments: pd.DataFrame) -> Iterator[tuple[object, Movement]]:
    """Each shipment by its row. One that is an order takes the lots that the order names."""
    orders, horizon = morning.inputs["orders"], morning.date.toordinal() + morning.settings.plan.horizon_days
    ordered: dict[tuple[object, ...], dict[Batch, float]] = {}
    for row in rows_of(orders[orders["status"].isin(OPEN)]):
        lots = ordered.setdefault((row["order"], row["item"], row["departs"]), {})
        lots[Batch.of(row)] = lots.get(Batch.of(row), 0.0) + row["quantity"]
    for number, row in labelled_rows(shipments):
        left, lots = row["quantity"], ordered.get((row["order"], row["item"], row["departs"]), {})
        for batch in sorted(set(lots) - {UNNAMED}):
            as_planned = Batch.of(row).last_day == (batch.last_day if batch.last_day < horizon else NEVER)
            if as_planned and (units := min(left, lots[batch])) > 0:
                yield number, shipped({**row, "quantity": units}, morning, batch)
                lots[batch], left = lots[batch] - units, left - units
        if left > 1e-6:
            yield number, shipped({**row, "quantity": left}, morning, Batch.of(row))


def _purchases(morning: Day, purchases: pd.DataFrame) -> Iterator[Movement]:
    chosen = purchases[purchases["order"].isna()]
    for row in [*rows_of(chosen), *rows_of(morning.inputs["purchase_orders"])]:
        day = row["arrives"].toordinal()
        yield Movement(row["quantity"], None, (row["site"], row["item"]), day, day, Batch.of(row))


def _follow(ledger: Ledger, morning: Day, balances: pd.DataFrame) -> list[dict[str, object]]:
    """Carries out the plan. Returns what would expire afterwards if goods went on leaving as fast."""
    first, days, items = morning.date.toordinal(), morning.settings.plan.horizon_days, morning.inputs["items"]
    places = pd.MultiIndex.from_product([morning.inputs["sites"]["site"], items["item"]])

    by_day = balances.pivot(index=["site", "item"], columns="date", values=["served", "sent"]).reindex(places)
    served, sent = (by_day[column].to_numpy(float) for column in ("served", "sent"))
    for offset in range(days):
        ledger.move(first + offset)
        ledger.close(first + offset, served[:, offset])
    durable = items["item"][items["durable"] & morning.settings.demand.reuse_durables]
    rates = (sent + served * ~places.get_level_values(1).isin(durable)[:, None]).mean(axis=1)
    rows: list[dict[str, object]] = []
    for (site, item), rate in zip(places, rates.tolist(), strict=True):
        gone = 0.0
        for batch, units in ledger.held((site, item)).items():
            if batch.last_day > first + morning.settings.ledger.expiry_warning_days:
                break
            used = min(units, rate * (batch.last_day + 1 - first - days) - gone)
            gone += used
            if units - used >= 0.5:
                where = {"date": date_of(batch.last_day), "site": site, "item": item}
                rows.append({**where, **batch.columns, "quantity": units - used, "basis": "estimate"})
    return rows


def _within_the_horizon(balances: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    if not balances["expired"].any():
        return EXPIRIES.conform()
    names = EXPIRIES.conform(ledger.written_off).dropna(subset="batch")
    batches = names.groupby(["date", "site", "item"], as_index=False).agg(batch=("batch", ", ".join))
    rows = balances[balances["expired"] > 1e-6].merge(batches, "left")
    return EXPIRIES.conform(rows.assign(quantity=rows["expired"], basis="plan"))


def _about(expiries: pd.DataFrame, morning: Day) -> Iterator[Check]:
    for basis, words in (
        ("plan", "These goods expire unused within the horizon"),
        ("estimate", "At the plan's rate of use, these goods will expire after the horizon"),
    ):
        rows = expiries[expiries["basis"] == basis]
        if found := goods(rows, morning):
            message = f"{words}, the first on {rows['date'].min():%Y-%m-%d}: {listed(found)}. See `expiries`."
            yield Check(
                "stock", "will_expire" if basis == "plan" else "may_expire", "warning", len(found), message
            )
