"""Faults that lie between columns and between tables."""

from collections.abc import Iterator

import pandas as pd

from data_contracts import limits
from data_contracts.faults import Fault
from data_contracts.reading import Reading
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, shown
from planner.rows import cells_of

LANE = ["origin", "destination", "mode"]


def missing_tables(reading: Reading) -> Iterator[Fault]:
    """Areas and cases are enough to forecast, and a workspace with `usage` or `demand` needs neither."""
    given = {name for name, rows in reading.tables.items() if len(rows)} | reading.incomplete
    if not given & {"cases", "case_forecasts", "demand", "usage", "occupancy"}:
        yield Fault(
            "inputs/",
            "There is nothing to plan from. Give rows in `cases` and `areas` to forecast the need, "
            "in `usage` to learn it from past use, or in `demand` to state it.",
        )
    users: dict[str, list[str]] = {}
    for name, table in INPUTS.items():
        for column in table.columns:
            if column.refers_to and reading.tables[name][column.name].notna().any():
                users.setdefault(column.refers_to, []).append(f"`{name}`")
    for name, others in users.items():
        if name not in given:
            columns = listed([column.name for column in INPUTS[name].columns if column.required])
            problem = f"It is missing or has no rows, but is used by {listed([*dict.fromkeys(others)])}."
            yield Fault(f"inputs/{name}.csv", f"{problem} Add it, with {columns} for each row.")


def rule_faults(reading: Reading) -> Iterator[Fault]:
    areas = reading.tables["areas"]
    if len(areas) > limits.MAX_AREAS:
        place = reading.origin("areas").place(areas.index[limits.MAX_AREAS :])
        yield Fault(place, f"There are more than the limit of {limits.MAX_AREAS:,} areas. Use larger ones.")
    yield from _journeys_to_self(reading)
    yield from _orders_out_of_time(reading)
    yield from _stockouts_too_long(reading)
    if "lanes" not in reading.incomplete and not reading.origin("lanes").unread:
        yield from _item_costs_without_lane(reading)


def _journeys_to_self(reading: Reading) -> Iterator[Fault]:
    for name in ("lanes", "roads", "orders"):
        rows = reading.tables[name]
        loops = rows["origin"] == rows["destination"]
        if name == "roads":
            loops &= rows["minutes"] > 0  # The zero diagonal of a table of driving times is no mistake.
        yield from reading.origin(name).faults(
            rows.loc[loops, "destination"],
            "destination",
            lambda site: f"{shown(site)} is also the origin. Correct one end, or remove the row.",
        )


def _orders_out_of_time(reading: Reading) -> Iterator[Fault]:
    orders = reading.tables["orders"]
    yield from reading.origin("orders").faults(
        orders.loc[orders["arrives"] < orders["departs"], "arrives"],
        "arrives",
        lambda day: f"{shown(day)} is before the order departs. Correct one of the dates.",
    )


def _stockouts_too_long(reading: Reading) -> Iterator[Fault]:
    usage = reading.tables["usage"]
    yield from reading.origin("usage").faults(
        usage.loc[usage["stockout_days"] > usage["days"], "stockout_days"],
        "stockout_days",
        lambda days: (
            f"{shown(days)} is more days than the row covers. Correct it, or give the row's `days`. "
            'For monthly reports, put period = "month" under [sources.usage].'
        ),
    )


def _item_costs_without_lane(reading: Reading) -> Iterator[Fault]:
    lanes = reading.tables["lanes"].dropna(subset=LANE)
    costs = lanes[lanes["item"].notna()]
    yield from reading.origin("lanes").faults(
        costs.loc[~among(costs, lanes[lanes["item"].isna()], LANE), "item"],
        "item",
        lambda item: (
            f"This only sets the cost of {shown(item)} on a lane, and there is no such lane. "
            "Add a row with the same origin, destination and mode, and `item` blank."
        ),
    )


def among(rows: pd.DataFrame, others: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Whether each row has its like, in these columns, among the others."""
    known = set(cells_of(others, *columns))
    return pd.Series([cells in known for cells in cells_of(rows, *columns)], rows.index, bool)
