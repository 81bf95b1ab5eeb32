"""How a whole run grows with its inputs, in an invented country. Name rows to run only those."""

import datetime as dt
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.commands import EPIRELIEF, Cost, chosen, direct
from benchmarks.country import country
from planner.records import Tables

DATE = dt.date(2020, 6, 25)
_SITES, _DAYS, _FAST_MOVERS = 300, 14, 10


def with_items(items: int) -> Tables:
    return country(_SITES, items, _DAYS, DATE, slow_movers=items - _FAST_MOVERS)


def with_usage(days: int) -> Tables:
    """Each hospital reports its use of each item daily, in place of a stated demand."""
    tables = country(_SITES, 5, _DAYS, DATE)
    pace = tables["demand"].groupby(["site", "item"], as_index=False)["quantity"].first()
    usage = pace.merge(pd.DataFrame({"date": pd.date_range(end=DATE, periods=days + 1)[:-1]}), "cross")
    usage["quantity"] = np.random.default_rng(7).poisson(usage["quantity"])
    return {**tables, "demand": tables["demand"][:0], "usage": usage}


def with_orders(orders: int) -> Tables:
    """From the stores to their hospitals, over the last 30 days. The latest are still on their way."""
    tables, rng = country(_SITES, 5, _DAYS, DATE), np.random.default_rng(7)
    lanes = tables["lanes"][tables["lanes"]["origin"].str.startswith("store")]
    rows = lanes[["origin", "destination", "mode"]].sample(orders, replace=True, random_state=rng)
    departs = pd.Timestamp(DATE) - pd.to_timedelta(rng.integers(1, 31, orders), "D")
    arrives = departs + pd.Timedelta(days=2)
    rows = rows.assign(
        order=[f"order_{number}" for number in range(orders)],
        item=rng.choice(tables["items"]["item"], orders),
        quantity=rng.integers(1, 10, orders),
        departs=departs,
        arrives=arrives,
        status=np.where(arrives < pd.Timestamp(DATE), "delivered", "in_transit"),
    )
    return {**tables, "orders": rows}


def with_cases(days: int, sites: int = _SITES) -> Tables:
    return country(sites, 5, _DAYS, DATE, history=days)


def with_sites(sites: int) -> Tables:
    return with_cases(100, sites)


ROWS: dict[str, tuple[str, Callable[[int], Tables], int, int]] = {
    "items": ("Items, of which ten move fast", with_items, 10, 200),
    "usage": ("Days of usage history", with_usage, 60, 600),
    "orders": ("Orders", with_orders, 3000, 30_000),
    "cases": ("Days of case history", with_cases, 100, 1000),
    "sites": ("Sites", with_sites, _SITES, 10 * _SITES),
}


def write(tables: Tables, folder: Path) -> None:
    (folder / "inputs").mkdir(parents=True)
    (folder / "epirelief.toml").write_text(f"[plan]\ndate = {DATE}\n")
    for name, rows in tables.items():
        if len(rows):
            rows.dropna(axis=1, how="all").to_csv(folder / "inputs" / f"{name}.csv", index=False)


def run(tables: Tables) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        write(tables, Path(folder))
        return direct(EPIRELIEF, "run", folder)


def main() -> None:
    names = chosen(list(ROWS))
    print(f"| Invented: what grows | From | To | Seconds | Times | GiB | Times |\n{'|---' * 7}|")
    for name in names:
        label, tables, few, many = ROWS[name]
        costs = zip(run(tables(few)), run(tables(many)), strict=True)
        grown = " | ".join(f"{small:.1f} to {large:.1f} | {large / small:.1f}" for small, large in costs)
        print(f"| {label} | {few:,} | {many:,} | {grown} |", flush=True)


if __name__ == "__main__":
    main()
