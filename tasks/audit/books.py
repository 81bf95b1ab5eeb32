"""A plan's tables and inputs, laid out for checking."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.records import Floats, Indices, Tables
from tasks.day import Day

_QUANTITIES = {
    "purchases": ["quantity", "cost"],
    "shipments": ["quantity", "cost"],
    "trips": ["vehicles", "cost"],
    "balances": [
        *("opening_stock", "bought", "arrived", "sent", "demand"),
        *("served", "shortage", "expired", "closing_stock"),
    ],
    "plans": ["total_cost", "total_shortage"],
}


class Books:
    def __init__(self, day: Day, tables: Tables) -> None:
        self.inputs, self.tables, self.settings, self.rules = (
            day.inputs,
            tables,
            day.settings,
            day.settings.plan,
        )
        self.dates = pd.date_range(day.date, periods=self.rules.horizon_days, unit="s")
        self.sites, self.items = day.inputs["sites"].set_index("site"), day.inputs["items"].set_index("item")
        axes: dict[str, pd.Index] = {"site": self.sites.index, "item": self.items.index, "date": self.dates}
        self._places = {axis: {key: n for n, key in enumerate(keys.tolist())} for axis, keys in axes.items()}
        self.firm = np.arange(len(self.dates)) < self.rules.firm_days
        self.durable = self.items["durable"].to_numpy(bool)[:, None] & day.settings.demand.reuse_durables
        shipments = tables["shipments"]
        self.leaving = shipments[shipments["departs"] >= self.dates[0]]
        self.chosen = self.leaving[self.leaving["order"].isna()]
        orders = day.inputs["orders"]
        self.open_orders = orders[orders["status"].isin(["approved", "in_transit"])]

    def malformed(self) -> Iterator[str]:
        """What must be right before any sum means anything."""
        known = {"item": "item", "date": "date", **dict.fromkeys(("site", "origin", "destination"), "site")}
        for name, columns in _QUANTITIES.items():
            if (rows := self.tables[name]).empty:
                continue
            numbers = np.column_stack([rows[column].to_numpy(float) for column in columns])
            yield from in_rows(
                name,
                "is blank, infinite or negative",
                rows,
                ~(np.isfinite(numbers) & (numbers >= 0)).all(axis=1),
            )
            for column in (column for column in rows.columns.tolist() if column in known):
                unknown = self._numbered(rows[column], known[column]) < 0
                if name == "trips":
                    unknown &= rows[column].notna().to_numpy()
                if (name, column) == ("purchases", "date"):
                    unknown &= rows["order"].isna().to_numpy()
                yield from in_rows(name, f"has an unknown {column}", rows, unknown)
        balances = self.tables["balances"]
        cells = len(self.sites) * len(self.items) * len(self.dates)
        if len(balances) != cells or balances.duplicated(["date", "site", "item"]).any():
            yield "balances: there is not exactly one row for each day, site and item"

    def _numbered(self, keys: pd.Series, axis: str) -> Indices:
        """Each site's, item's or date's place along its axis, or -1."""
        codes, distinct = keys.array.factorize(use_na_sentinel=False)
        return np.asarray(
            np.take([self._places[axis].get(key, -1) for key in distinct.tolist()], codes), np.intp
        )

    def grid(
        self, rows: pd.DataFrame, value: str = "quantity", site: str = "site", date: str = "date"
    ) -> Floats:
        """[site, item, day]: the sum of the rows that fall within the horizon."""
        return self._grids(rows, [value], site, date)[value]

    def _grids(self, rows: pd.DataFrame, values: list[str], site: str, date: str) -> dict[str, Floats]:
        shape = len(self.sites), len(self.items), len(self.dates)
        sums = {value: np.zeros(shape) for value in values}
        if rows.empty:
            return sums
        axes = {"site": site, "item": "item", "date": date}
        cells = np.array([self._numbered(rows[column], axis) for axis, column in axes.items()])
        within = cells[2] >= 0
        for value in values:
            np.add.at(sums[value], tuple(cells[:, within]), rows[value].to_numpy(float)[within])
        return sums

    def stored(self, column: str, blank: float) -> Floats:
        """[site, item, 1]: a column of `storage`."""
        given, values = self.inputs["storage"], np.full((len(self.sites), len(self.items), 1), float(blank))
        if len(given):
            site, item = (self._numbered(given[axis], axis) for axis in ("site", "item"))
            values[site, item, 0] = given[column].fillna(blank)
        return values

    def of_item(self, rows: pd.DataFrame, column: str) -> Floats:
        return np.append(self.items[column].to_numpy(float), np.nan)[self._numbered(rows["item"], "item")]

    def of_origin(self, rows: pd.DataFrame, column: str) -> np.ndarray:
        return np.append(self.sites[column].to_numpy(object), np.nan)[self._numbered(rows["origin"], "site")]

    def is_firm(self, dates: "pd.Series[pd.Timestamp]") -> "pd.Series[bool]":
        return dates < self.dates[0] + pd.Timedelta(days=self.rules.firm_days)

    def warned(self, check: str) -> bool:
        return bool((self.tables["checks"]["check"] == check).any())

    @cached_property
    def balances(self) -> dict[str, Floats]:
        return self._grids(self.tables["balances"], _QUANTITIES["balances"], "site", "date")

    @cached_property
    def slack(self) -> Floats:
        """[item, 1]: the rounding error allowed in a quantity."""
        size = np.maximum(
            self.balances["demand"].max(axis=(0, 2), initial=0) / 10, self.items["pack_size"].to_numpy(float)
        )
        held = self.balances["closing_stock"].max(axis=(0, 2), initial=0)
        return np.asarray(1e-5 * size.clip(1) + 1e-10 * held)[:, None]

    def in_cells(self, fault: str, wrong: ArrayLike) -> Iterator[str]:
        """One line for all the cells of a [site, item, day] array that are wrong."""
        if len(cells := np.argwhere(wrong)):
            site, item, day = cells[0]
            first = f"{self.sites.index[site]}, {self.items.index[item]}, {self.dates[day]:%Y-%m-%d}"
            yield f"balances: {fault} ({len(cells)} in all, first at {first})"


def in_rows(table: str, fault: str, rows: pd.DataFrame, wrong: ArrayLike) -> Iterator[str]:
    """One line for all the rows that are wrong."""
    if np.any(wrong := np.asarray(wrong, bool)):
        found = rows[wrong]
        first = ", ".join(str(value).removesuffix(" 00:00:00") for value in found.iloc[0].dropna().iloc[:7])
        yield f"{table}: a row {fault} ({len(found)} in all, first: {first})"


def differs(given: ArrayLike, right: ArrayLike, slack: ArrayLike = 1e-6) -> np.ndarray:
    return ~np.isclose(given, right, rtol=1e-9, atol=slack)


def exceeds(amount: ArrayLike, limit: ArrayLike) -> np.ndarray:
    """A blank limit is no limit."""
    return np.asarray(np.asarray(amount, float) > np.asarray(limit, float) * (1 + 1e-6) + 1e-5)


def group_totals(rows: pd.DataFrame, column: str, by: list[str]) -> Floats:
    """For each row, the sum of the column over the rows that agree with it in `by`."""
    groups: dict[object, int] = {}
    group = [
        groups.setdefault(key, len(groups)) for key in zip(*(rows[name].tolist() for name in by), strict=True)
    ]
    return np.asarray(np.bincount(np.array(group, int), rows[column].to_numpy(float))[group], float)


def in_force(wanted: pd.DataFrame, given: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    """For each wanted row, the given row of its `date`, else the undated one, else blanks."""

    def keys(rows: pd.DataFrame) -> Iterator[tuple[object, ...]]:
        return zip(*(rows[column].tolist() for column in (*on, "date")), strict=True)

    place = {key: number for number, key in enumerate(keys(given))}
    found = [place.get(key, place.get((*key[:-1], pd.NaT), -1)) for key in keys(wanted)]
    return given.assign(found=1.0).reset_index(drop=True).reindex(found).set_axis(wanted.index)
