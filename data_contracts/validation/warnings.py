"""Warnings about inputs that can be planned from, but are probably not what was meant."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from data_contracts.counts import observed
from data_contracts.estimates import how_to_estimate, with_estimates
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.validation.rules import LANE, among
from data_contracts.wording import listed, shown
from planner.records import Check, Tables

_SHARE_TOLERANCE = 0.011  # Thirds written as 0.33 are fine.
_LONG_SERIES = 14
_USERS = ("depot", "hospital")


@dataclass(frozen=True)
class Finding:
    table: str
    check: str
    subjects: pd.Series
    """What each suspect row is about, by its place in the table. Empty if all is well."""
    message: str
    """With {} where the subjects go."""


def input_warnings(reading: Reading, settings: Settings) -> Iterator[Check]:
    tables, planned_from = reading.tables, with_estimates(reading, settings).tables
    found = (
        *_dates(tables),
        *_counts(tables),
        *_flows(tables),
        *_shares(tables),
        *_items(planned_from),
        *_network(planned_from, settings),
    )
    for finding in found:
        if len(finding.subjects):
            place = reading.origin(finding.table).place(finding.subjects.index)
            subjects = listed([shown(subject) for subject in finding.subjects.unique()])
            message = f"{place}: {finding.message.format(subjects)}"
            yield Check(finding.table, finding.check, "warning", len(finding.subjects), message)


def _dates(tables: Tables) -> Iterator[Finding]:
    for name in ("cases", "migration", "stock", "supply", "demand", "usage", "occupancy"):
        dates = tables[name]["date"].dropna()
        if len(dates):
            first, last = (dates.quantile(share, interpolation="nearest") for share in (0.1, 0.9))
            # A long series has long tails, so the margin grows with it.
            margin = max(last - first, pd.Timedelta(days=330))
            far = dates[(dates < first - margin) | (dates > last + margin)]
            yield Finding(name, "outlying_date", far, "{} lies far from the other dates. Is the year right?")


def _counts(tables: Tables) -> Iterator[Finding]:
    areas, cases = tables["areas"], tables["cases"]
    latest = observed(cases)
    most = latest.groupby("area")["cumulative_cases"].max()
    yield Finding(
        "areas",
        "more_cases_than_people",
        areas["area"][most.reindex(areas["area"]).to_numpy() > areas["population"]],
        "{} counted more cases than people. Check the population, and that new counts are not totals.",
    )
    yield Finding(
        "cases",
        "reported_before_counted",
        cases["reported_on"][cases["reported_on"] < cases["date"]],
        "reported on {}, before the day counted. See whether the two dates changed places.",
    )
    for given, other, check, fewest_falls, most_falls in (
        ("new_cases", "cumulative_cases", "new_counts_look_cumulative", 0, 0),
        ("cumulative_cases", "new_cases", "cumulative_counts_look_new", 0.25, 1),
    ):
        steps = latest[given].groupby(latest["area"]).diff()
        changes = steps[steps.notna() & (steps != 0)]
        falls = (changes < 0).mean()
        if cases[other].isna().all() and len(changes) >= _LONG_SERIES and fewest_falls <= falls <= most_falls:
            message = f"{falls:.0%} of the changes in `{given}` are falls. Are they `{other}`?"
            yield Finding("cases", check, cases["area"], message)


def _flows(tables: Tables) -> Iterator[Finding]:
    flows = tables["migration"]
    leaving = flows.groupby(["origin", "date"], dropna=False)["people"].transform("sum")
    population = tables["areas"].set_index("area")["population"].reindex(flows["origin"]).to_numpy()
    yield Finding(
        "migration",
        "more_movers_than_people",
        flows["origin"][leaving > population],
        "more people leave {} in a day than live there. Check the unit, and the source's `scale`.",
    )


def _shares(tables: Tables) -> Iterator[Finding]:
    areas, sites = tables["areas"], tables["sites"]
    share = sites["demand_share"]
    yield Finding(
        "sites",
        "share_without_area",
        sites["site"][(share > 0) & sites["area"].isna()],
        "`demand_share` has no effect for {}. Give the `area` that it is a share of.",
    )
    if tables["cases"].empty or sites.empty:
        return
    takes_rest = share.isna() & sites["kind"].isin(_USERS)
    serving = sites[sites["area"].notna() & (share.notna() | takes_rest)]
    total = share.groupby(serving["area"]).transform("sum")
    rest_taken = takes_rest.groupby(serving["area"]).transform("sum") > 0
    yield Finding(
        "sites",
        "shares_do_not_add_up",
        sites["area"][(total > 1 + _SHARE_TOLERANCE) | ((total < 1 - _SHARE_TOLERANCE) & ~rest_taken)],
        "the shares of {} do not add up to 1. Correct `demand_share`, or leave one blank to take the rest.",
    )
    yield Finding(
        "areas",
        "area_without_site",
        areas["area"][~areas["area"].isin(serving["area"])],
        "no site serves {}, so that need is in no plan. Name the area in a depot's or hospital's `area`.",
    )


def _items(tables: Tables) -> Iterator[Finding]:
    items, lanes, storage = tables["items"], tables["lanes"], tables["storage"]
    for size, limited in (
        ("weight_kg", lanes["capacity_kg"].notna().any() or len(tables["vehicles"]) > 0),
        ("volume_m3", pd.concat([lanes["capacity_m3"], tables["vehicles"]["capacity_m3"]]).notna().any()),
    ):
        yield Finding(
            "items",
            f"item_without_{size}",
            items["item"][(items[size] == 0) & bool(limited)],
            f"vehicles have a capacity, but any amount of {{}} fits in one. Give its `{size}`.",
        )
    forecast = (items.filter(regex="^per_").sum(axis=1) > 0) & (
        len(tables["cases"]) + len(tables["case_forecasts"]) > 0
    )
    for name in ("demand", "usage", "item_rates"):
        forecast |= items["item"].isin(tables[name]["item"].unique())
    yield Finding(
        "items",
        "item_without_demand",
        items["item"][~forecast],
        "nothing creates a need for {}. Give `usage`, `demand`, or cases and a rate such as `per_new_case`.",
    )
    yield Finding(
        "storage",
        "safety_above_maximum",
        storage["site"][storage["safety_stock"] > storage["max_stock"]],
        "`safety_stock` is above `max_stock` at {}, so both cannot hold. Correct one of them.",
    )


def _network(tables: Tables, settings: Settings) -> Iterator[Finding]:
    sites, lanes, roads, vehicles = (tables[name] for name in ("sites", "lanes", "roads", "vehicles"))
    schemes = tables["schemes"]
    on_roads = pd.concat([roads["origin"], roads["destination"]])
    orders = tables["orders"]
    by_lane = among(orders, lanes, LANE) | (orders["mode"].isna() & among(orders, lanes, LANE[:2]))
    undated = orders["status"].isin(["approved", "in_transit"]) & orders["arrives"].isna()
    yield Finding(
        "orders",
        "order_without_lane",
        orders["order"][undated & ~by_lane & ~orders["destination"].isin(on_roads)],
        "no lane says how long {} takes, so it arrives the day it leaves. Give `arrives`, or add the lane.",
    )
    yield Finding(
        "schemes",
        "scheme_without_lane",
        schemes["mode"][~schemes["mode"].isin(lanes["mode"].unique())],
        "no lane has the mode {}, so these schemes are not used. Spell it as in `lanes`.",
    )
    yield Finding(
        "vehicles",
        "vehicle_without_road",
        vehicles["site"][~vehicles["site"].isin(on_roads)],
        "no road leaves {}, so these vehicles stand idle. Add its rows to `roads`.",
    )
    yield Finding(
        "roads",
        "roads_without_vehicles",
        roads["origin"].head(len(roads) if vehicles.empty else 0),
        "nothing drives on these roads. Add `vehicles`, or give the links as `lanes`.",
    )
    senders = sites["site"][sites["kind"].isin(settings.plan.senders)]
    supplied = pd.concat([lanes["destination"][lanes["origin"].isin(senders)], tables["supply"]["site"]])
    by_round = sites["site"].isin(on_roads) & (sites["kind"] == "hospital") & (len(vehicles) > 0)
    need, held = (tables[name].groupby(["site", "item"])["quantity"].sum() for name in ("demand", "stock"))
    lacking = need.index[need > held.reindex(need.index, fill_value=0)].get_level_values("site")
    needy = sites["site"].isin(lacking) | (sites["area"].notna() & sites["kind"].isin(_USERS))
    needy |= sites["site"].isin(tables["usage"]["site"].unique())
    cut_off = sites[needy & ~sites["site"].isin(supplied.unique()) & ~by_round]
    yield Finding(
        "sites",
        "site_cut_off",
        cut_off["site"],
        "nothing can be sent to {}, which must live on its own stock. Add a lane from a site that may send."
        + how_to_estimate(cut_off, settings),
    )
