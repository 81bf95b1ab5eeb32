"""Alters a day's inputs as its `[scale]` and `[close]` settings say."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import pandas as pd

from data_contracts.settings import Settings
from data_contracts.wording import shown, suggestion
from planner.errors import Refused
from planner.network.problem.network import LAST_MILE
from planner.network.scenario_settings import CloseSettings, Factor, ScaleSettings
from planner.records import Tables
from tasks.day import Day


def with_scenario(day: Day) -> Day:
    return replace(
        day,
        settings=_with_rounds_scaled(day.settings),
        inputs=_closed(_scaled(day.inputs, day.settings.scale), day.settings.close, pd.Timestamp(day.date)),
    )


def _with_rounds_scaled(settings: Settings) -> Settings:
    """The cost of rounds is a setting, not a column."""
    factor = settings.scale.transport_cost
    times = factor.get(LAST_MILE, 1.0) if isinstance(factor, dict) else factor
    dispatch = settings.dispatch.model_copy(update={"cost_per_hour": settings.dispatch.cost_per_hour * times})
    return settings.model_copy(update={"dispatch": dispatch})


def _scaled(inputs: Tables, scale: ScaleSettings) -> Tables:
    tables = dict(inputs)
    known = {"item": set(inputs["items"]["item"]), "mode": {*inputs["lanes"]["mode"], LAST_MILE}}

    def times(setting: str, table: str, columns: list[str], by: str) -> None:
        factor: Factor = getattr(scale, setting)
        rows = tables[table]
        if isinstance(factor, dict):
            _require_known(f"scale.{setting}", factor, known[by], by)
            keys = rows.get(by, pd.Series(LAST_MILE, rows.index))
            tables[table] = rows.assign(
                **{name: rows[name] * keys.map(factor).fillna(1.0) for name in columns}
            )
        elif factor != 1:
            tables[table] = rows.assign(**{name: rows[name] * factor for name in columns})

    if isinstance(scale.migration, dict):
        _require_known("scale.migration", scale.migration, set(inputs["areas"]["area"]), "area")
    for table in ("items", "item_rates"):
        times("demand", table, [name for name in inputs[table].columns if name.startswith("per_")], "item")
    for table in ("demand", "usage"):
        times("demand", table, ["quantity"], "item")
    times("supply", "supply", ["quantity"], "item")
    times("price", "supply", ["price"], "item")
    times("holding_cost", "storage", ["holding_cost"], "item")
    times("transport_cost", "lanes", ["cost_per_trip", "cost_per_hour", "cost_per_unit"], "mode")
    times("travel_time", "lanes", ["hours"], "mode")
    times("travel_time", "roads", ["minutes"], "mode")
    return tables


def _closed(inputs: Tables, close: CloseSettings, today: pd.Timestamp) -> Tables:
    if not (close.sites or close.lanes):
        return inputs
    sites, lanes = inputs["sites"], inputs["lanes"]
    link = lanes["origin"] + " > " + lanes["destination"]
    by_mode = link + " by " + lanes["mode"]
    _require_known("close.sites", close.sites, set(sites["site"]), "site")
    _require_known("close.lanes", close.lanes, {*link, *by_mode}, "lane")
    cut = link.isin(close.lanes) | by_mode.isin(close.lanes)
    cut |= lanes["origin"].isin(close.sites) | lanes["destination"].isin(close.sites)
    # Rounds call only at hospitals, and may still drive past one that is closed.
    off_the_rounds = sites["site"].isin(close.sites) & (sites["kind"] == "hospital")
    orders = inputs["orders"]
    route, mode = orders["origin"] + " > " + orders["destination"], orders["mode"]
    no_way = (route + " by " + mode).isin(by_mode[cut]) | (route.isin(link[cut]) & ~route.isin(link[~cut]))
    no_way |= orders["origin"].isin(close.sites) | orders["destination"].isin(close.sites)
    return {
        **inputs,
        "orders": orders[~(no_way & (orders["departs"] >= today))],
        **{name: inputs[name][~inputs[name]["site"].isin(close.sites)] for name in ("supply", "vehicles")},
        "lanes": lanes[~cut],
        "sites": sites.assign(kind=sites["kind"].mask(off_the_rounds, "depot")),
    }


def _require_known(setting: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise Refused(f"{setting}: there is no {what} {shown(name)}.{suggestion(name, known)}")
