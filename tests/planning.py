"""Plans small inputs through the real stages and the audit."""

# ruff: noqa: C408  Rows read better as keywords.

import datetime as dt

import numpy as np
import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from tasks.audit import audit
from tasks.day import Day
from tasks.last_mile.routes import build_catalogue
from tasks.runner import Runner
from tasks.stages.allocate import situation_of
from tasks.stages.pipeline import Carried, assess, plan_day
from tests.builders import input_tables

DATE = dt.date(2020, 3, 1)


def planned(inputs, settings, runner=None, **carried):
    day = Day(DATE, Settings.model_validate(settings), inputs)
    result = plan_day(day, Carried(build_catalogue(inputs, day.settings), **carried), runner or Runner())
    audit(result.morning, result.tables)
    return result


def problem(inputs, settings):
    """The network and its pricing, unsolved."""
    morning = assess(Day(DATE, Settings.model_validate(settings), inputs), Runner())
    situation = situation_of(morning.day, morning.outlook, morning.needs, Carried({}).earlier)
    return situation.network, situation.pricing()


def lengthened(inputs, settings):
    """A random case over nine days, which is long enough for some to be merged, and with no search."""
    demand = inputs["demand"]
    again = pd.concat([demand, demand.assign(date=demand["date"] + pd.Timedelta(days=4))], ignore_index=True)
    return inputs | {"demand": again}, {
        "plan": settings["plan"] | {"horizon_days": 9, "time_limit_seconds": 0}
    }


def plan(rules=None, settings=None, **texts):
    """The audited tables of a least-cost plan for these CSV texts, exact unless `rules` says otherwise."""
    rules = {"horizon_days": 1, "policy": "least_cost", "gap": 0.0, **(rules or {})}
    return planned(input_tables(**texts), {"plan": rules, **(settings or {})}).tables


def balance(tables, site, column, item=None):
    """One column of a site's ledger, day by day."""
    rows = tables["balances"].query("site == @site")
    return (rows if item is None else rows[rows["item"] == item])[column].round(5).tolist()


def random_case(seed):
    """Inputs and settings in which any constraint may be active, and any limit too tight."""
    rng = np.random.default_rng(seed)
    days = int(rng.integers(1, 5))
    extras = np.random.default_rng([seed, 1])  # Apart, so that each seed keeps the corner that it found.

    def maybe(value, chance=0.3):
        return value if rng.random() < chance else None

    def extra(*values):
        return values[extras.integers(len(values))] if extras.random() < 0.3 else None

    def some(low, high):
        return int(rng.integers(low, high + 1))

    def date(day):
        return None if day is None else pd.Timestamp(DATE) + pd.Timedelta(days=day)

    items = [f"item{number}" for number in range(some(1, 3))]
    kinds = {"maker": "supplier", "hub": "reserve", "east": "depot", "west": "depot", "ward": "hospital"}
    pairs = [(site, item) for site in kinds for item in items]
    links = [(a, b) for a in kinds for b in kinds if a != b and b != "maker"]
    rows = {
        "items": [
            dict(
                item=item,
                weight_kg=rng.choice([0, 2, 7.5]),
                volume_m3=rng.choice([0, 0.1]),
                pack_size=rng.choice([1, 1, 5]),
                durable=rng.random() < 0.3,
                urgency=rng.random(),
                cold=extras.random() < 0.15,
            )
            for item in items
        ],
        "sites": [
            dict(
                site=site,
                kind=kind,
                capacity_units=maybe(some(0, 90), 0.15),
                trips_per_day=maybe(some(0, 3)),
                units_per_day=maybe(some(5, 60), 0.15),
            )
            for site, kind in kinds.items()
        ],
        "stock": [
            dict(site=site, item=item, quantity=some(1, 40), expires=date(expires))
            for site, item in pairs
            for expires in (None, some(-1, 3))
            if rng.random() < (0.5 if expires is None else 0.15)
        ],
        "storage": [
            dict(
                site=site,
                item=item,
                safety_stock=maybe(some(1, 15), 0.5),
                max_stock=maybe(some(0, 40), 0.5),
                holding_cost=maybe(some(1, 3)),
                cover_days=extra(0, 1.5, 6),
            )
            for site, item in pairs
            if rng.random() < 0.3
        ],
        "supply": [
            dict(
                site=site,
                item=item,
                quantity=some(0, 50),
                price=some(0, 20),
                date=date(day),
                lead_time_days=extra(1, 2, 6),
                min_order=extra(7, 30),
            )
            for site, item in pairs
            for day in (None, 1)
            if rng.random() < (0.7 if site == "maker" else 0.08)
        ],
        "demand": [
            dict(site=site, item=item, date=date(day), quantity=round(rng.uniform(0, 25), 1))
            for site, item in pairs
            if site not in ("maker", "hub") and rng.random() < 0.8
            for day in range(days)
        ],
        "lanes": [
            dict(
                origin=a,
                destination=b,
                mode=mode,
                hours=rng.choice([2, 6, 14, 40]),
                date=date(maybe(1, 0.1)),
                cost_per_trip=some(0, 90),
                cost_per_unit=maybe(some(1, 4)),
                capacity_kg=maybe(some(30, 200), 0.6),
                capacity_m3=maybe(some(1, 3), 0.2),
                trips_per_day=maybe(some(0, 2)),
                traffic_ratio=maybe(1.5),
                weekdays=extra("Sun, Tue", "Mon"),
                cold=extras.random() < 0.5,
            )
            for a, b in links
            for mode in ("road", "rail")
            if rng.random() < (0.5 if mode == "road" else 0.12)
        ],
        "schemes": [
            dict(mode="rail", scheme=scheme, item=item, quantity=some(1, 14))
            for scheme in ("a", "b")
            for item in items
            if rng.random() < 0.7
        ],
        "orders": [
            dict(
                order=f"order{number}",
                origin=a,
                destination=b,
                item=rng.choice(items),
                quantity=some(1, 30),
                departs=date(day),
                arrives=date(maybe(day + 1)),
                expires=date(maybe(2, 0.2)),
                status="approved" if day >= 0 else "in_transit",
            )
            for number in range(rng.choice([0, 0, 1, 3]))
            for (a, b), day in [(links[some(0, len(links) - 1)], some(-1, days))]
        ],
    }
    if rng.random() < 0.3:
        rows["roads"] = [
            dict(origin=site, destination="ward", minutes=some(20, 200)) for site in ("hub", "east")
        ]
        rows["vehicles"] = [
            dict(vehicle=site, site=site, capacity_kg=some(20, 80)) for site in ("hub", "east")
        ]
    rules = dict(
        horizon_days=days,
        firm_days=some(1, 2),
        policy=rng.choice(["balanced", "least_cost", "urgency", "pro_rata"]),
        mixed_loads=rng.random() < 0.7,
        purchase_budget=maybe(some(0, 600), 0.2),
        daily_transport_budget=maybe(some(0, 200), 0.2),
        time_limit_seconds=maybe(0, 0.5),
    )
    rules["policy"] = extra("balanced", "min_max", "quickest") or rules["policy"]
    return {name: table.conform(rows.get(name, ())) for name, table in INPUTS.items()}, {"plan": rules}
