"""A printable page for each driver: what to load, where to go and what to unload there."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from itertools import pairwise
from typing import Any

import jinja2

from planner.dispatch.roads import ARROW
from planner.records import Tables
from tasks.day import Day

Row = dict[Any, Any]


@dataclass(frozen=True)
class _Round:
    row: Row
    places: list[str]
    load: dict[Any, float]
    """Units of each item on board."""
    stops: list[list[Row]]
    cold: bool
    """Whether any cold item is on board."""
    estimated: bool
    """Whether the time of any of its roads is an estimate."""


def driver_sheets(day: Day, tables: Tables) -> dict[str, bytes]:
    """One self-contained HTML file by its name, or nothing if there are no rounds."""
    if tables["rounds"].empty:
        return {}
    sites = day.inputs["sites"].dropna(subset="name")
    names = dict(zip(sites["site"], sites["name"], strict=True))
    pages = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters.update(named=lambda site: names.get(site, site), figure=_figure, clock=_clock)
    changes = day.settings.dispatch.changes
    cold = set(day.inputs["items"].query("cold")["item"])
    estimated = set(map(frozenset, day.inputs["roads"].query("estimated")[["origin", "destination"]].values))
    # A driver whose rounds a replan has taken away needs a page that says so.
    vehicles = {
        *tables["rounds"]["vehicle"],
        *day.inputs["vehicles"]["vehicle"],
        *(c.vehicle for c in changes),
    }
    html = pages.from_string(
        (files("tasks.report") / "templates" / "drivers.html").read_text("utf-8")
    ).render(
        date=day.date,
        notice=day.settings.notice,
        changes=changes,
        goods=day.inputs["items"].fillna({"unit": "", "name": ""}).set_index("item").to_dict("index"),
        drivers={vehicle: list(_rounds(vehicle, tables, cold, estimated)) for vehicle in sorted(vehicles)},
    )
    return {"drivers.html": html.encode()}


def _rounds(vehicle: str, tables: Tables, cold: set[str], estimated: set[frozenset[str]]) -> Iterator[_Round]:
    rounds, stops = (tables[name][tables[name]["vehicle"] == vehicle] for name in ("rounds", "stops"))
    for row in rounds.sort_values("round").to_dict("records"):
        made = stops[stops["round"] == row["round"]].sort_values("item")
        places = row["path"].split(ARROW)
        yield _Round(
            row,
            places,
            made.groupby("item")["quantity"].sum().to_dict(),
            [drops.to_dict("records") for _, drops in made.groupby("stop")],
            not cold.isdisjoint(made["item"]),
            not estimated.isdisjoint(map(frozenset, pairwise(places))),
        )


def _figure(number: float) -> str:
    return f"{number:,.3f}".rstrip("0").rstrip(".")


def _clock(minute: float) -> str:
    """Hours and minutes into the shift."""
    return "+{}:{:02}".format(*divmod(round(minute), 60))
