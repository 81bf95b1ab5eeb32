"""What moved between two versions, and which inputs differed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.tables import INPUTS, PUBLISHED
from data_contracts.wording import counted, listed
from tasks.report.goods import Goods
from tasks.report.names import Names
from warehouse import Draft
from warehouse.identity import decisive_settings, hash_each_row

_NOTICEABLE = 0.5
"""Units. Demand comes in fractions, and smaller moves in a shortage are noise."""


def changes(before: Draft, after: Draft, named: bool = False) -> pd.DataFrame:
    """Compares the days that both plans cover: each firm day of `after`, and its later days in total.

    With `named`, sites and items go by their names.
    """
    parts = [
        pd.DataFrame([*_settings(before, after), *_inputs(before, after)]),
        _moves("purchases", "bought", before, after, named),
        _moves("shipments", "sent", before, after, named),
        _moves("balances", "short", before, after, named),
    ]
    return PUBLISHED["changes"].stack(*parts).assign(previous_version=before.version)


def _settings(before: Draft, after: Draft) -> Iterator[dict[str, object]]:
    old, new = (dict(_flat(decisive_settings(draft.settings))) for draft in (before, after))
    for key in new:
        if old.get(key) != new[key] and key != "plan.date":
            message = f"{key} was {old.get(key)!r} and is {new[key]!r}."
            yield {"table": "settings", "change": "changed", "subject": key, "message": message}


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in settings.items():
        yield from _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _inputs(before: Draft, after: Draft) -> Iterator[dict[str, object]]:
    for name, table in INPUTS.items():
        old, new = before.inputs[name], after.inputs[name]
        if old.equals(new):
            continue
        old_hashes, new_hashes = hash_each_row(table, old), hash_each_row(table, new)
        gone, come = old[~old_hashes.isin(new_hashes)], new[~new_hashes.isin(old_hashes)]
        if len(gone) or len(come):
            keys = pd.concat([come, gone])[list(table.key)].drop_duplicates()
            altered = len(come) + len(gone) - len(keys)
            examples = [
                "/".join(str(part).removesuffix(" 00:00:00") for part in key if pd.notna(part))
                for key in keys.head(3).itertuples(index=False)
            ]
            message = (
                f"{name}: {counted(len(come) - altered, 'row')} added, {altered:,} changed and "
                f"{len(gone) - altered:,} removed, such as {listed(examples)}."
            )
            yield {
                "table": name,
                "change": "changed",
                "subject": name,
                "before": len(old),
                "after": len(new),
                "message": message,
            }


def _moves(table: str, verb: str, before: Draft, after: Draft, named: bool) -> pd.DataFrame:
    sites, goods = (
        Names.of(after.inputs["sites"], "site") if named else Names(),
        Goods.of(after.inputs, named),
    )
    first = pd.Timestamp(max(before.date, after.date))
    end = min(
        pd.Timestamp(plan.date) + pd.Timedelta(days=plan.settings.plan.horizon_days)
        for plan in (before, after)
    )
    projected = first + pd.Timedelta(days=after.settings.plan.firm_days)

    def amounts(plan: Draft) -> "pd.Series[float]":
        rows = plan.tables[table]
        places = rows.columns.intersection(["site", "origin", "destination"]) if sites else ()
        rows = rows.assign(**{place: rows[place].map(sites).astype("str") for place in places})
        if table == "shipments":
            rows = rows.assign(
                date=rows["departs"],
                site=rows["origin"] + " → " + rows["destination"] + " by " + rows["mode"],
            )
        rows = rows[(rows["date"] >= first) & (rows["date"] < end)]
        groups = rows.groupby(
            [rows["date"].where(rows["date"] < projected, projected), rows["site"].rename("subject"), "item"]
        )
        return groups["shortage" if table == "balances" else "quantity"].sum()

    rows = (
        pd.DataFrame({"before": amounts(before), "after": amounts(after)})
        .fillna(0.0)
        .sort_index()
        .reset_index()
    )
    rows = rows[(rows["after"] - rows["before"]).abs() >= _NOTICEABLE]
    if rows.empty:
        return rows.iloc[:, :0]
    when = ("on " + rows["date"].dt.strftime("%Y-%m-%d")).where(
        rows["date"] < projected, f"from {projected:%Y-%m-%d} on"
    )
    message = [
        f"{subject}: {goods.phrase(item, round(now))} {verb} {days}, was {was:,.0f}."
        for subject, item, was, now, days in zip(
            *(rows[name] for name in ("subject", "item", "before", "after")), when, strict=True
        )
    ]
    return rows.assign(
        table=table,
        change=np.select([rows["before"] == 0, rows["after"] == 0], ["added", "removed"], "changed"),
        date=rows["date"].where(rows["date"] < projected),
        message=message,
    )
