import pytest

from data_contracts.tables import INPUTS
from tests.builders import slow
from tests.planning import planned, random_case


@pytest.mark.parametrize("seed", [*range(14), *slow(range(14, 30)), 44, 98, 276, 284, 578, 1057, 1266])
def test_any_network_gets_a_plan_that_passes_the_audit_and_conserves_stock(seed):
    inputs, settings = random_case(seed)
    tables = planned(inputs, settings).tables
    balances, shipments = tables["balances"], tables["shipments"]
    first, last = balances["date"].min(), balances["date"].max()
    durable = balances["item"].map(inputs["items"].set_index("item")["durable"])
    came = (
        inputs["stock"]["quantity"].sum()
        + tables["purchases"].query("arrives <= @last")["quantity"].sum()
        + shipments.loc[shipments["departs"] < first, "quantity"].sum()
    )
    went = (
        balances.loc[~durable, "served"].sum()
        + balances["expired"].sum()
        + balances.loc[balances["date"] == last, "closing_stock"].sum()
        + shipments.loc[shipments["arrives"] > last, "quantity"].sum()
    )
    assert came == pytest.approx(went, abs=1e-4)
    solves = tables["solves"].dropna(subset="bound")
    assert (solves["bound"] <= solves["objective"] + 1e-6).all()


@pytest.mark.parametrize("seed", [*range(5), *slow(range(5, 10))])
def test_more_supply_never_means_more_shortage(seed):
    inputs, settings = random_case(seed)
    # An order outranks shortage, so more goods could oblige a vehicle to carry one instead.
    inputs |= {name: inputs[name].iloc[:0] for name in ("orders", "vehicles", "roads")}
    settings["plan"] |= {"policy": "least_cost", "gap": 0.0, "time_limit_seconds": None}
    richer = {**inputs, "supply": inputs["supply"].assign(quantity=inputs["supply"]["quantity"] * 2 + 5)}
    before, after = (
        planned(tables, settings).tables["plans"]["total_shortage"].item() for tables in (inputs, richer)
    )
    assert after <= before + 1e-4


@pytest.mark.parametrize("seed", [4, 8, 10, 13])
def test_shipments_that_were_approved_leave_in_full_in_the_next_plan(seed):
    inputs, settings = random_case(seed)
    inputs["orders"] = inputs["orders"].iloc[:0]
    settings["plan"]["time_limit_seconds"] = 0
    firm = planned(inputs, settings).tables["shipments"].query("firm")
    inputs["orders"] = INPUTS["orders"].conform(firm.assign(order=firm.index.astype(str), status="approved"))
    ordered = planned(inputs, settings).tables["shipments"].dropna(subset="order")
    assert ordered["quantity"].sum() == pytest.approx(firm["quantity"].sum())
    assert len(firm)
