"""What may still be bought, after what has been ordered and what people have decided."""

import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables import INPUTS
from planner.inventory.orders import MOVING, decided_lines, offers_on
from planner.records import Check
from tasks.day import Day

_OFFER = ["site", "item", "date"]


def left_to_buy(
    day: Day, purchases: pd.DataFrame, coming: pd.DataFrame
) -> tuple[pd.DataFrame, Settings, list[Check]]:
    """The morning's offers and settings. The plan itself allows for the `coming` purchases of today on."""
    today, settings = pd.Timestamp(day.date), day.settings
    supply = _offers(day.inputs["supply"], purchases, coming, today)
    budget, start = settings.plan.purchase_budget, settings.ledger.budget_start(day.date)
    if budget is None:
        return supply, settings, []
    placed = purchases[purchases["status"].isin(MOVING)]
    spent = _cost(placed, pd.Timestamp(start or today))
    left = max(0.0, budget - spent + _cost(coming, today))
    settings = settings.model_copy(
        update={"plan": settings.plan.model_copy(update={"purchase_budget": left})}
    )
    if start is None:
        return supply, settings, []
    rest = f"{budget - spent:,.0f} is left" if spent < budget else "nothing more is bought"
    message = f"Purchase orders since {start} cost {spent:,.0f} of the budget of {budget:,.0f}, so {rest}."
    check = Check("purchase_orders", "budget_spent", "info" if spent < budget else "warning", 0, message)
    return supply, settings, [check]


def _cost(purchases: pd.DataFrame, since: pd.Timestamp) -> float:
    return float((purchases["quantity"] * purchases["price"])[purchases["departs"] >= since].sum())


def _offers(
    supply: pd.DataFrame, purchases: pd.DataFrame, coming: pd.DataFrame, today: pd.Timestamp
) -> pd.DataFrame:
    """A decided offer sells no more that day. After a cut, others sell at most what was proposed."""
    if purchases.empty:
        return supply
    decided = decided_lines(purchases, today)
    ordered = purchases[purchases["status"].isin(MOVING) & (purchases["departs"] >= today)]
    if decided.empty and ordered.empty:
        return supply
    cuts = decided.loc[decided["cut"], ["item", "departs"]].drop_duplicates()
    others = supply[["site", "item"]].drop_duplicates().rename(columns={"site": "destination"}).merge(cuts)
    bound = _units(pd.concat([decided, others])).index
    offers = offers_on(supply, bound.union(_units(ordered).index).to_frame()).dropna(subset="quantity")

    def units(rows: pd.DataFrame) -> "pd.Series[float]":
        return _units(rows).reindex(offers.index, fill_value=0.0)

    free = (offers["quantity"] - units(ordered)).clip(lower=0)
    proposed = units(purchases[purchases["status"] == "proposed"])
    offers["quantity"] = free.mask(offers.index.isin(bound), free.clip(upper=proposed)) + units(coming)
    return INPUTS["supply"].conform(pd.concat([offers, supply], ignore_index=True).drop_duplicates(_OFFER))


def _units(purchases: pd.DataFrame) -> "pd.Series[float]":
    return purchases.groupby(["destination", "item", "departs"])["quantity"].sum().rename_axis(_OFFER)
