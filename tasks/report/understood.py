"""What the inputs were taken to mean, so that a user can see a misunderstanding before any plan is made."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from data_contracts.counts import observed
from data_contracts.wording import counted, listed
from planner.demand.usage import Catchments
from planner.records import Tables
from planner.rows import rows_of
from planner.travel.estimate import MODE as ESTIMATED
from tasks.day import Day
from tasks.report.briefing import Listing, percent, text
from tasks.report.goods import Goods
from tasks.report.names import Names

_MOST_ROWS = 40


def understood(day: Day) -> list[Listing]:
    tables = {"Items": _items(day), "Sites": _sites(day.inputs)}
    listings = [
        Listing.of(
            f"{name}, as understood" + (f": {_MOST_ROWS} of {len(rows):,}" if len(rows) > _MOST_ROWS else ""),
            rows.head(_MOST_ROWS),
            _MOST_ROWS,
        )
        for name, rows in tables.items()
        if len(rows)
    ]
    facts = [[about, text(words)] for about, words in _facts(day)]
    return [*listings, Listing("What was understood", ["about", "it is taken that"], facts)]


def _facts(day: Day) -> Iterator[tuple[str, str]]:
    inputs, rules = day.inputs, day.settings.plan
    yield "plan", f"It covers {counted(rules.horizon_days, 'day')} from {day.date}, by policy {rules.policy}."
    if len(inputs["cases"]):
        yield "cases", _cases(inputs["cases"])
    if len(levels := inputs["care_levels"]):
        stays = [
            f"{100 * share:g} need {level} care for {days:g} days"
            for level, share, days in levels[["level", "share_of_cases", "stay_days"]].to_numpy()
        ]
        yield "patients", f"Of 100 cases, {listed(stays, 8)}."
    if inputs["sites"].empty:
        return
    yield "travel", _travel(inputs)
    sellers = list(inputs["supply"]["site"].unique())
    bought = f"Goods can be bought at {listed(sellers)}."
    yield "buying", bought if sellers else "Nothing can be bought, since `supply` has no rows."
    shares = _shares(inputs)
    if len(stores := shares[shares["doubtful"]]):
        parts = [f"{row['site']} treats {row['part']}" for row in rows_of(stores)]
        yield (
            "look again",
            f"{listed(parts)}, because a depot shares its area's patients with the hospitals. "
            "If it is only a store, set its `kind` to reserve, or its `demand_share` to 0.",
        )


def _cases(cases: pd.DataFrame) -> str:
    rows = observed(cases)
    first, last = rows["date"].min(), rows["date"].max()
    new = rows.groupby("area")["new_cases"].sum(min_count=1)
    total = rows.groupby("area")["cumulative_cases"].last().fillna(new).sum()
    step = rows.groupby("area")["date"].diff().dt.days.median()
    rhythm = "" if pd.isna(step) else ", daily" if step == 1 else f", every {step:g} days"
    return (
        f"There are {total:,.0f} in {counted(rows['area'].nunique(), 'area')}, "
        f"counted from {first:%Y-%m-%d} to {last:%Y-%m-%d}{rhythm}."
    )


def _travel(inputs: Tables) -> str:
    lanes = inputs["lanes"].drop_duplicates(["origin", "destination", "mode"])
    parts = [
        counted(len(rows), noun) + (f" ({guessed:,} estimated from coordinates)" if guessed else "")
        for noun, rows, guessed in (
            ("lane", lanes, (lanes["mode"] == ESTIMATED).sum()),
            ("last-mile road", inputs["roads"], inputs["roads"]["estimated"].sum()),
        )
        if len(rows)
    ]
    return f"Goods move along {listed(parts)}." if parts else "Nothing can move: there is no lane or road."


def _shares(inputs: Tables) -> pd.DataFrame:
    """The sites, each with its part of its area's patients, and whether that may be a mistake."""
    sites = inputs["sites"]
    share = pd.Series(Catchments.of(inputs).share, sites.index)
    areas = sites["area"].map(Names.of(inputs["areas"], "area"), na_action="ignore").astype("str")
    beside_hospitals = sites["area"].isin(sites["area"][sites["kind"] == "hospital"].dropna())
    return sites.assign(
        part=(percent(share).astype("str") + " of the patients of " + areas).where(share > 0),
        doubtful=(sites["kind"] == "depot") & sites["demand_share"].isna() & beside_hospitals & (share > 0),
    )


def _sites(inputs: Tables) -> pd.DataFrame:
    """The doubtful ones first, so that they show in a long list too."""
    sites = _shares(inputs).sort_values("doubtful", ascending=False, kind="stable")
    own = {name: set(inputs[name]["site"]) for name in ("demand", "usage", "occupancy")}
    senders = inputs["lanes"].groupby("destination")["origin"].unique()
    on_roads = {*inputs["roads"]["origin"], *inputs["roads"]["destination"]}
    rows = []
    for site, kind, part in sites[["site", "kind", "part"]].to_numpy():
        needs = [*filter(pd.notna, [part]), *(f"its rows in `{name}`" for name in own if site in own[name])]
        rounds = ["last-mile rounds"] if kind == "hospital" and site in on_roads else []
        rows.append(
            [site, kind, listed(needs) or "no patients", listed([*rounds, *senders.get(site, [])], 3)]
        )
    return pd.DataFrame(rows, columns=["site", "kind", "needs goods for", "gets them from"])


def _items(day: Day) -> pd.DataFrame:
    inputs, goods = day.inputs, Goods.of(day.inputs, named=False)
    counts = inputs["stock"]
    stock = (counts["quantity"] * counts["pack_size"].fillna(1)).groupby(counts["item"]).sum()
    rates: dict[str, list[str]] = {item: [] for item in inputs["items"]["item"]}
    for table in ("item_rates", "items"):
        for row in rows_of(inputs[table]):
            rates[row["item"]] += _rates(row)
    for table in ("usage", "demand"):
        for item in inputs[table]["item"].unique():
            rates[item].append(f"its rows in `{table}`")
    rows = [
        [item, goods.amount(item, stock.get(item, 0.0)), kg or "not given", listed(rates[item]) or "nothing"]
        for item, kg in inputs["items"][["item", "weight_kg"]].to_numpy()
    ]
    return pd.DataFrame(rows, columns=["item", "counted in stock", "kg each", "need follows"])


def _rates(row: dict[Any, Any]) -> Iterator[str]:
    """Those of a row of `items` or of `item_rates`."""
    for column, rate in row.items():
        if not (column.startswith("per_") and rate > 0):
            continue
        words = column.replace("_", " ")
        if "level" in row:
            yield f"{rate:g} {words} ({row['level']})"
        elif column != "per_new_case":
            yield f"{rate:g} a day {words}"
        else:
            days = row["days_of_use"]
            yield f"{rate:g} {words}" + (f" on each of {days:g} days" if days > 1 else "")
