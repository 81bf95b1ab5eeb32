"""Invented networks to replay beside the real-data ones. Their use is simulated."""

import datetime as dt
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS
from planner.records import Tables

DATES = [dt.date(2024, 3, 4) + dt.timedelta(day) for day in range(42)]
_HISTORY = 56
_ITEMS = [
    {"item": "fluids", "weight_kg": 1.1, "pack_size": 12},
    {"item": "salts", "weight_kg": 0.03, "pack_size": 100},
    {"item": "gloves", "weight_kg": 0.01, "pack_size": 100},
    {"item": "antibiotic", "weight_kg": 0.002, "pack_size": 50},
]
_PER_PATIENT = np.array([3, 8, 20, 0.5])


def districts(supply: float, stores: int, clinics: int, seed: int) -> Tables:
    """Clinics of very different sizes, whose outbreaks peak at different times, up to two days from a store.

    The supplier offers `supply` times the mean daily use, three days ahead. Everyone starts with five days.
    """
    rng, days = np.random.default_rng(seed), np.arange(-_HISTORY, len(DATES))
    names, hubs = [f"clinic_{n}" for n in range(clinics)], [f"store_{n}" for n in range(stores)]
    size, peak, width = (
        rng.lognormal(3, 0.9, clinics),
        rng.uniform(0, 40, clinics),
        rng.uniform(10, 20, clinics),
    )
    patients = size[:, None] * (0.2 + np.exp(-(((days - peak[:, None]) / width[:, None]) ** 2) / 2))
    use = rng.poisson(
        patients[:, None] * _PER_PATIENT[:, None] * rng.gamma(25, 1 / 25, patients.shape)[:, None]
    )
    goods, lately = [item["item"] for item in _ITEMS], use[..., _HISTORY - 7 : _HISTORY].mean(axis=2)
    held = [*(5 * lately), *(5 * lately[number::stores].sum(axis=0) for number in range(stores))]
    axes = [names, goods, pd.Timestamp(DATES[0]) + pd.to_timedelta(days, "D")]

    def lane(origin: str, destination: str, hours: float, kg: float) -> dict[str, object]:
        cost = round((20 + 25 * hours) * (kg / 1000) ** 0.5)
        ends = {"origin": origin, "destination": destination, "mode": "road"}
        return {**ends, "hours": hours, "cost_per_trip": cost, "capacity_kg": kg}

    rows = {
        "items": _ITEMS,
        "sites": [
            {"site": "supplier", "kind": "supplier"},
            *({"site": name, "kind": "reserve"} for name in hubs),
            *({"site": name, "kind": "hospital"} for name in names),
        ],
        "stock": [
            {"site": site, "item": item, "quantity": round(quantity)}
            for site, quantities in zip([*names, *hubs], held, strict=True)
            for item, quantity in zip(goods, quantities, strict=True)
        ],
        "supply": [
            {
                "site": "supplier",
                "item": item,
                "quantity": round(supply * mean),
                "price": 1,
                "lead_time_days": 3,
            }
            for item, mean in zip(goods, use[..., _HISTORY:].sum(axis=0).mean(axis=1), strict=True)
        ],
        "lanes": [
            *(lane("supplier", hub, rng.uniform(6, 30), 8000) for hub in hubs),
            *(lane(hubs[n % stores], name, rng.lognormal(1.6, 0.9), 1000) for n, name in enumerate(names)),
        ],
        "usage": pd.DataFrame(
            {"quantity": use.ravel()}, pd.MultiIndex.from_product(axes, names=["site", "item", "date"])
        ).reset_index(),
    }
    return {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}


CASES = {
    "district": partial(districts, 2.0, 1, 12, 1),
    "district_short": partial(districts, 0.6, 1, 12, 1),
    "province": partial(districts, 2.0, 3, 18, 2),
    "province_short": partial(districts, 0.6, 3, 18, 2),
}
