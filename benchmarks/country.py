"""An invented country of any size: one supplier, a store per province and a hospital per district."""

import datetime as dt

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.records import Tables


def country(
    sites: int,
    items: int,
    days: int,
    date: dt.date,
    sites_per_hub: int = 60,
    history: int = 0,
    slow_movers: int = 0,
) -> Tables:
    """With `history` days of simulated cases to forecast from or, if that is 0, with demand given.

    Stock goes by population and demand by how hard a district is hit, so some have too much and some too
    little. Stock and offers together cover about two thirds of the demand. Each hospital has a lane from its
    store and one to its nearest neighbour, in whichever province that lies. The last `slow_movers`
    items are used a hundredth as much as the others.
    """
    rng, hubs = np.random.default_rng(7), max(1, sites // sites_per_hub)
    names, goods = [f"district_{n}" for n in range(sites)], [f"item_{n}" for n in range(items)]
    stores, province = [f"store_{n}" for n in range(hubs)], np.arange(sites) * hubs // sites
    place = np.column_stack([province + rng.random(sites), rng.random(sites)]) * 300
    people = rng.lognormal(11, 0.8, sites)
    hit = rng.lognormal(0, 0.5, hubs)[province] * rng.lognormal(0, 0.5, sites)
    growth = np.exp(rng.normal(0.02, 0.02, (sites, 1)) * np.arange(-history, days).clip(-40))
    cases = (people * hit)[:, None] / 2000 * growth
    rate = rng.uniform(0.05, 0.5, items)
    rate[items - slow_movers :] /= 100
    daily = cases[:, history:].sum() / days * rate
    kg_a_day = np.bincount(province, cases[:, history]) * rate.sum() * 10

    def lane(origin: str, destination: str, kilometres: float, kg: float) -> dict[str, object]:
        ends = {"origin": origin, "destination": destination, "mode": "road"}
        return {
            **ends,
            "hours": 1 + kilometres / 60,
            "cost_per_trip": 100 + 4 * kilometres,
            "capacity_kg": kg,
        }

    apart = np.hypot(*(place[:, None] - place).T) + np.diag(np.full(sites, np.inf))
    to_store = np.hypot(*(place - np.column_stack([province + 0.5, np.full(sites, 0.5)]) * 300).T)
    held = (
        np.vstack([np.outer(people, 3 * daily), np.outer(np.bincount(province, people), 1.5 * daily)])
        / people.sum()
    )
    rows = {
        "items": pd.DataFrame(
            {"item": goods, "weight_kg": 10.0, "per_new_case": rate, "urgency": rng.random(items) / 2}
        ),
        "sites": [
            {"site": "supplier", "kind": "supplier"},
            *(
                {"site": store, "kind": "reserve", "trips_per_day": np.ceil(sites_per_hub / 2 + kg / 5000)}
                for store, kg in zip(stores, kg_a_day, strict=True)
            ),
            *({"site": name, "kind": "hospital", "area": name if history else None} for name in names),
        ],
        "stock": _long(held.round(), "quantity", site=[*names, *stores], item=goods),
        "supply": pd.DataFrame(
            {
                "site": "supplier",
                "item": goods,
                "quantity": (daily * max(0.1, 2 / 3 - 4.5 / days)).round(),
                "price": 50.0,
            }
        ),
        "lanes": [
            *(lane("supplier", store, rng.uniform(300, 2500), 20_000) for store in stores),
            *(
                lane(stores[hub], name, km, 5000)
                for hub, name, km in zip(province, names, to_store, strict=True)
            ),
            *(
                lane(name, names[row.argmin()], row.min(), 5000)
                for name, row in zip(names, apart, strict=True)
            ),
        ],
    }
    if history:
        rows["areas"] = pd.DataFrame({"area": names, "population": people.round()})
        past = pd.date_range(end=date - dt.timedelta(1), periods=history)
        rows["cases"] = _long(rng.poisson(cases[:, :history]), "new_cases", area=names, date=past)
    else:
        wanted = cases[:, None] * rate[:, None]
        rows["demand"] = _long(
            wanted, "quantity", site=names, item=goods, date=pd.date_range(date, periods=days)
        )
    return {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}


def _long(values: np.ndarray, name: str, **axes: object) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: values.ravel()}, index).reset_index()
