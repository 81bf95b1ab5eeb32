"""A plan in the few tables that an officer reads first: what to do today, and who runs short."""

from collections import defaultdict

import pandas as pd

from data_contracts.wording import counted
from planner.network.problem.network import LAST_MILE
from planner.records import Tables
from planner.rows import totals_of
from tasks.report.briefing import Briefing, Listing, percent, text
from tasks.report.goods import Goods
from tasks.report.names import clock
from tasks.report.onset import Onset
from tasks.report.orders import overruled, to_pick
from warehouse import Draft
from warehouse.log import BASE

_LANE = ["origin", "destination", "mode"]


def brief(plan: Draft, most: int = 20) -> Briefing:
    tables, totals = plan.tables, plan.tables["plans"].iloc[0]
    scenario = "" if plan.scenario == BASE else f", scenario {text(plan.scenario)}"
    lines = [text(plan.settings.notice)] if plan.settings.notice else []
    if tables["balances"].empty:
        lines.append("This workspace has no sites or items, so the plan is a forecast alone.")
        listings = [
            Listing.of(
                "New cases over the horizon, with the 90% interval", cases_expected(tables["forecasts"]), most
            )
        ]
    else:
        horizon = counted(plan.settings.plan.horizon_days, "day")
        cost = f"{totals['total_cost']:,.0f} {text(plan.settings.plan.currency)}".strip()
        lines.append(f"Policy {totals['policy']}. Over {horizon} it costs {cost}.")
        goods, short = Goods.of(plan.inputs, named=False), running_short(tables)
        listings = [
            goods.listing("Buy today", to_buy(plan), most),
            goods.listing("Send today", to_send(plan), most),
            goods.listing("Last-mile deliveries today", to_deliver(plan), most),
            Listing.of("Lots to pick today", goods.counted(to_pick(plan), "quantity"), most),
            Listing.of(
                "Decided otherwise than planned", goods.counted(overruled(plan), "planned", "approved"), most
            ),
            Listing.of("Demand over the horizon", by_item(plan), most),
            Listing.of("More to get", to_get(tables["shortfalls"], goods), most),
            Listing.of("Who runs short", short, most // 2),
        ]
        if not (listings[1].rows or listings[2].rows):
            lines.append("Nothing needs to be sent today.")
        lines.append(Onset.of(short["from"], plan.date).sentence)
    listings.append(Listing.of("Warnings", warnings(tables["checks"]), most))
    return Briefing(
        f"Plan for {plan.date}{scenario}", lines, [part for part in listings if part.rows], plan.version
    )


def to_buy(plan: Draft) -> pd.DataFrame:
    today = plan.tables["purchases"][plan.tables["purchases"]["date"] == pd.Timestamp(plan.date)]
    rows = pd.DataFrame({**_by_status(today, ["site"]), "cost": today.groupby("site")["cost"].sum()})
    return rows.rename_axis("at").reset_index()


def to_send(plan: Draft) -> pd.DataFrame:
    """A row for each lane used today, the fullest first."""
    shipments, trips = (
        rows[rows["departs"] == pd.Timestamp(plan.date)]
        for rows in (plan.tables["shipments"], plan.tables["trips"])
    )
    shipments = shipments[shipments["mode"] != LAST_MILE]
    counts = trips["vehicles"].map(text).astype("str") + (" × " + trips["scheme"]).fillna("")
    by_scheme = counts[trips["scheme"].notna()].groupby([trips[column] for column in _LANE]).agg(", ".join)
    rows = shipments.groupby(_LANE).agg(arrives=("arrives", "max"), units=("quantity", "sum"))
    rows["vehicles"] = by_scheme.reindex(rows.index).fillna(trips.groupby(_LANE)["vehicles"].sum().map(text))
    rows = rows.assign(**(goods := _by_status(shipments, _LANE)))
    rows = rows.sort_values("units", ascending=False, kind="stable").reset_index()
    return rows.rename(columns={"origin": "from", "destination": "to"})[
        ["from", "to", "mode", "vehicles", "arrives", *goods]
    ]


def to_deliver(plan: Draft) -> pd.DataFrame:
    """A row for each hospital on today's rounds, the first to have all its goods first."""
    stops = plan.tables["stops"]
    rows = stops.groupby("site").agg(
        vehicles=("vehicle", lambda names: ", ".join(sorted(set(names)))), by=("arrive_minute", "max")
    )
    lines = plan.tables["shipments"]
    lines = lines[(lines["mode"] == LAST_MILE) & (lines["departs"] == pd.Timestamp(plan.date))]
    goods = _by_status(lines, ["destination"]) or {"goods": _goods(stops, ["site"])}
    return (
        rows.assign(**{status: loads.reindex(rows.index) for status, loads in goods.items()})
        .sort_values("by", kind="stable")
        .assign(by=lambda rows: [f"{clock(plan, minute):%H:%M}" for minute in rows["by"]])
        .rename_axis("to")
        .reset_index()
    )


def by_item(plan: Draft) -> pd.DataFrame:
    """A durable item is needed anew each day, so its totals are in unit-days."""
    balances, items = plan.tables["balances"], plan.inputs["items"].set_index("item")
    rows = balances.groupby("item", sort=False)[["demand", "shortage"]].sum()
    today = balances[balances["date"] == balances["date"].min()].groupby("item")["shortage"].sum()
    unit = items["unit"].fillna("unit")
    rows.insert(
        0, "counted in", unit.mask(items["durable"] & plan.settings.demand.reuse_durables, unit + "-day")
    )
    rows = rows.assign(served=percent(1 - rows["shortage"] / rows["demand"]), **{"short today": today})
    return rows.rename(columns={"shortage": "short"}).reset_index()


def to_get(shortfalls: pd.DataFrame, goods: Goods) -> pd.DataFrame:
    """For each item that is lacking: the first part with its day, and the whole."""
    by_item = shortfalls.sort_values("needed_by", kind="stable").groupby("item", sort=False)
    columns = {
        "at least": by_item["quantity"].first(),
        "by": by_item["needed_by"].first(),
        "in all": by_item["quantity"].sum(),
        "all by": by_item["needed_by"].last(),
    }
    return goods.counted(pd.DataFrame(columns).reset_index(), "at least", "in all")


def running_short(tables: Tables) -> pd.DataFrame:
    """A row for each site that runs short: the soonest first, then those that lack the most."""
    balances = tables["balances"]
    # Items are counted in different units, so a shortage is measured by its share of the item's demand.
    balances = balances.assign(
        size=balances["shortage"] / balances.groupby("item")["demand"].transform("sum")
    )
    totals = (
        balances.groupby(["site", "item"], sort=False)[["demand", "shortage", "size"]].sum().reset_index()
    )
    totals = totals[totals["shortage"] > 0]
    lacks = totals["item"] + " " + percent(1 - totals["shortage"] / totals["demand"]).astype("str")
    short = balances[balances["shortage"] > 0]
    short = short[short["date"] == short.groupby("site")["date"].transform("min")]
    short = short.sort_values(["date", "size"], ascending=[True, False])
    first = short.drop_duplicates("site").set_index("site")
    rows = pd.DataFrame(
        {
            "from": first["date"],
            "served over the horizon": (lacks + ", ").groupby(totals["site"]).sum().str[:-2],
            "why, at first": first["item"] + ": " + first["shortage_reason"],
            "worst": -totals.groupby("site")["size"].sum(),
        }
    )
    return (
        rows.sort_values(["from", "worst"], kind="stable")
        .drop(columns="worst")
        .rename_axis("site")
        .reset_index()
    )


def cases_expected(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Cases over the whole horizon, the most first. A single day's would depend on its weekday."""
    last = forecasts[forecasts["date"] == forecasts["date"].max()]
    levels = last[last["target"] == "cases_from_plan_date"].pivot_table("value", "area", "quantile")
    ranked: pd.DataFrame = levels[[0.5, 0.05, 0.95]].set_axis(["median", "low", "high"], axis=1)
    return ranked.sort_values(["median", "high"], ascending=False).round().reset_index()


def warnings(checks: pd.DataFrame) -> pd.DataFrame:
    return checks[["table", "message"]].loc[checks["severity"].eq("warning")]


def _by_status(rows: pd.DataFrame, by: list[str]) -> dict[str, pd.Series]:
    """Each group's approved goods, and those that are only proposed. A kind that no row has is left out."""
    parts = {"approved": rows[rows["order"].notna()], "proposed": rows[rows["order"].isna()]}
    return {status: _goods(part, by) for status, part in parts.items() if len(part)}


def _goods(rows: pd.DataFrame, by: list[str]) -> pd.Series:
    """Each group's quantities by item."""
    loads: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for (*group, item), units in sorted(totals_of(rows, *by, "item").items()):
        loads[tuple(group)][item] = units
    groups = pd.DataFrame(list(loads), columns=by, dtype="str").set_index(by).index
    return pd.Series(list(loads.values()), groups, object)
