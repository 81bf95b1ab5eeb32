from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tasks.audit import AuditFailed, audit
from tests.builders import input_tables
from tests.planning import planned, random_case

QUANTITIES = {
    "purchases": ["quantity", "cost"],
    "shipments": ["quantity", "cost"],
    "trips": ["vehicles", "cost"],
    "balances": [
        "opening_stock",
        "bought",
        "arrived",
        "sent",
        "demand",
        "served",
        "shortage",
        "expired",
        "closing_stock",
    ],
    "stops": ["quantity"],
    "plans": ["total_cost", "total_shortage"],
}


@pytest.mark.parametrize("seed", range(6))
def test_any_one_corrupted_quantity_is_rejected(seed):
    plan, rng = planned(*random_case(seed)), np.random.default_rng(seed)
    for name, columns in QUANTITIES.items():
        for column in columns if len(plan.tables[name]) else ():
            rows = plan.tables[name].copy()
            rows.loc[rng.choice(rows.index), column] += rng.choice([1, -1, 0.01, 250, np.nan])
            with pytest.raises(AuditFailed):
                audit(plan.morning, {**plan.tables, name: rows})


@pytest.mark.parametrize("name", ["purchases", "shipments", "trips", "balances"])
def test_a_lost_or_doubled_row_is_rejected(name):
    inputs, settings = random_case(2)
    plan = planned(inputs | {"supply": inputs["supply"].assign(lead_time_days=0.0, min_order=0.0)}, settings)
    rows = plan.tables[name]
    for changed in rows.iloc[1:], pd.concat([rows, rows.head(1)], ignore_index=True):
        with pytest.raises(AuditFailed):
            audit(plan.morning, {**plan.tables, name: changed})


@pytest.fixture(scope="module")
def roomy():
    inputs = input_tables(
        items="item,weight_kg\nmasks,10",
        sites="site,kind\nstore,reserve\nward,hospital",
        stock="site,item,quantity\nstore,masks,20",
        supply="site,item,quantity,price,date\nstore,masks,13,2,2020-03-01",
        storage="site,item\nstore,masks\nward,masks",
        lanes="origin,destination,mode,hours,capacity_kg,cost_per_trip,date\nstore,ward,road,2,200,50,2020-03-01",
        demand="date,site,item,quantity\n2020-03-01,ward,masks,23\n2020-03-02,ward,masks,10",
    )
    return planned(inputs, {"plan": {"horizon_days": 2, "policy": "least_cost"}})


@pytest.mark.parametrize(
    ("table", "column", "value", "fault"),
    [
        ("items", "pack_size", 5.0, "not whole packs"),
        ("lanes", "capacity_kg", 100.0, "does not match its load"),
        ("lanes", "trips_per_day", 1.0, "over its lane's trips_per_day"),
        ("lanes", "trips_per_day", 0.0, "has no open lane"),
        ("lanes", "hours", 20.0, "arrives on the wrong day"),
        ("sites", "trips_per_day", 1.0, "over its site's trips_per_day"),
        ("sites", "units_per_day", 30.0, "more than units_per_day"),
        ("sites", "capacity_units", 9.0, "over capacity_units"),
        ("storage", "max_stock", 9.0, "over max_stock"),
        ("storage", "safety_stock", 1.0, "safety stock is sent"),
        ("lanes", "weekdays", "Mon", "has no open lane"),
        ("items", "cold", True, "breaks the cold chain"),
        ("supply", "lead_time_days", 1.0, "ignores the lead time"),
        ("supply", "min_order", 14.0, "less than the minimum order"),
        ("supply", "quantity", 12.0, "more than the offer"),
        ("stock", "expires", pd.Timestamp("2020-02-01"), "expired is not what the lots allow"),
        ("plan", "purchase_budget", 25.0, "purchase_budget"),
        ("plan", "daily_transport_budget", 99.0, "daily_transport_budget"),
        ("plan", "senders", ("depot",), "may not send"),
    ],
)
def test_a_consistent_plan_that_breaks_a_limit_is_rejected(roomy, table, column, value, fault):
    day = roomy.morning
    if table == "plan":
        rules = day.settings.plan.model_copy(update={column: value})
        day = replace(day, settings=day.settings.model_copy(update={"plan": rules}))
    else:
        day = replace(day, inputs={**day.inputs, table: day.inputs[table].assign(**{column: value})})
    with pytest.raises(AuditFailed, match=fault):
        audit(day, roomy.tables)
