"""Invented plans of any size, made without the planner."""

import datetime as dt

import numpy as np
import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS, PUBLISHED
from warehouse import Draft

DATE = dt.date(2020, 3, 2)
_LEVELS = {0.05: 0.4, 0.25: 0.8, 0.5: 1, 0.75: 1.3, 0.95: 2}


def draft(inputs, tables, **settings):
    """`inputs` and `tables` give rows by table; the other inputs are empty and the other tables missing."""
    tables = {"plans": [{"policy": "balanced", "total_cost": 1200}], **tables}
    return Draft(
        version="20200302-0123456789",
        date=DATE,
        scenario="base",
        settings=Settings.model_validate(settings),
        inputs={name: table.conform(inputs.get(name, ())) for name, table in INPUTS.items()},
        anchor=None,
        tables={name: PUBLISHED[name].conform(rows) for name, rows in tables.items()},
    )


def country(names, items=("masks", "suits"), vehicles=("V1", "V2"), days=14, **settings):
    """An area and a depot for each name, fed by the first. Every third is short from its third day."""
    random = np.random.default_rng(0)
    count, today = len(names), pd.Timestamp(DATE)
    sites, areas = [f"site_{n}" for n in range(count)], [f"area_{n}" for n in range(count)]
    size = pd.Series(random.integers(10, 500, count), sites, dtype=float)
    places = {"name": names, "area": areas, "lat": random.uniform(30, 45, count)}
    places["lon"] = random.uniform(-120, -80, count)
    horizon = pd.date_range(today, periods=days)

    cases = _grid(area=areas, date=pd.date_range(end=today, periods=41)[:-1])
    cases = cases.assign(new_cases=random.poisson(size.repeat(40)), days=1)
    forecasts = _grid(area=areas, date=horizon, quantile=_LEVELS).assign(target="new_cases")
    forecasts["value"] = size.repeat(days * len(_LEVELS)).to_numpy() * forecasts["quantile"].map(_LEVELS)

    totals = forecasts[forecasts["date"] == horizon[-1]].assign(target="cases_from_plan_date")
    forecasts = pd.concat([forecasts, totals.assign(value=totals["value"] * days)], ignore_index=True)

    balances = _grid(site=sites, item=items, date=horizon)
    demand = balances["site"].map(size)
    short = balances["site"].isin(sites[::3]) & (balances["date"] >= today + pd.Timedelta(days=2))
    balances = balances.assign(demand=demand, shortage=demand * short / 4, served=demand * (1 - short / 4))
    balances = balances.assign(opening_stock=2 * demand, closing_stock=2 * demand, bought=0)
    balances["shortage_reason"] = pd.Series("The fleet of site_0 is fully used.", balances.index).where(short)

    shipments = _grid(destination=sites[1:], departs=horizon, item=items).assign(origin=sites[0], mode="road")
    shipments = shipments.assign(
        arrives=shipments["departs"], quantity=shipments["destination"].map(size), cost=0
    )
    rounds = _grid(vehicle=vehicles, round=[1, 2])
    start = 100 * (rounds["round"] - 1) + rounds.index
    rounds = rounds.assign(start_minute=start, end_minute=start + 90, path=f"{sites[0]} → {sites[-1]}")
    stops = rounds.assign(stop=1, site=np.resize(sites, len(rounds)), item=items[0], quantity=5)
    return draft(
        {
            "areas": pd.DataFrame(places),
            "sites": pd.DataFrame({"site": sites, "kind": "depot", **places}),
            "items": pd.DataFrame({"item": items, "weight_kg": 2}),
            "cases": cases,
        },
        {
            "forecasts": forecasts,
            "balances": balances,
            "shipments": shipments,
            "trips": shipments[shipments["item"] == items[0]].assign(item=None, vehicles=1, cost=10),
            "rounds": rounds,
            "stops": stops.assign(arrive_minute=start + 40),
        },
        plan={"horizon_days": days},
        **settings,
    )


def _grid(**columns):
    return pd.MultiIndex.from_product(map(list, columns.values()), names=list(columns)).to_frame(index=False)
