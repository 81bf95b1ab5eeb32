"""A day to plan, with all that earlier runs leave to it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from data_contracts.as_of import as_of, warnings_as_of
from data_contracts.as_of.stock import latest_counts
from data_contracts.ledger import with_entries
from data_contracts.ledger.journal import Journal
from data_contracts.reading import Reading
from data_contracts.settings import Settings
from data_contracts.tables import INPUTS, PUBLISHED
from planner.records import Check, Tables
from tasks.day import Day
from tasks.last_mile.routes import route_catalogue
from tasks.stages.decision_costs import unbound
from tasks.stages.pipeline import Carried
from tasks.stages.stock.findings import about_counts_set_aside, about_rows_listed_twice
from warehouse import Draft, Warehouse, identify
from warehouse.log import BASE


@dataclass(frozen=True)
class Job:
    """A day to plan, with all that decides which version it becomes."""

    day: Day
    carried: Carried
    scenario: str = BASE
    anchor: str | None = None
    checks: Sequence[Check] = ()
    downloads: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        reading: Reading,
        settings: Settings,
        date: dt.date,
        warehouse: Warehouse | None,
        scenario: str = BASE,
    ) -> "Job":
        """It only reads the warehouse."""
        journal = warehouse.journal() if warehouse else None
        day, about_inputs = known_on(reading.tables, date, settings, journal)
        inputs, anchor = day.inputs, None
        carried = Carried(route_catalogue(inputs, settings, warehouse))
        if warehouse:
            settings = _with_todays_fleet(settings, date, warehouse)
            if anchor := _anchor(settings, date, warehouse):
                carried = replace(carried, earlier=warehouse.stored_rows(PUBLISHED["shipments"], anchor))
            carried = replace(
                carried, if_free=_if_free(replace(day, settings=settings), scenario, anchor, warehouse)
            )
        checks = [*reading.checks, *about_inputs]
        return cls(Day(date, settings, inputs), carried, scenario, anchor, checks, reading.downloads)

    @classmethod
    def again(cls, draft: Draft, catalogue: Tables) -> "Job":
        """The job that made a published version, from what that version stored."""
        carried = Carried(catalogue, draft.anchor_shipments)
        about_inputs = draft.tables["checks"][draft.tables["checks"]["stage"] == "validate"].drop(
            columns="stage"
        )
        checks = [Check(*row) for row in about_inputs.itertuples(index=False)]
        return cls(
            Day(draft.date, draft.settings, draft.inputs),
            carried,
            draft.scenario,
            draft.anchor,
            checks,
            draft.downloads,
        )

    @cached_property
    def identity(self) -> tuple[str, str]:
        """The version id and the input hash."""
        return identify(self.day.date, self.day.settings, self.day.inputs, self.scenario, self.anchor)


def known_on(
    tables: Tables,
    date: dt.date,
    settings: Settings,
    journal: Journal | None = None,
    recorded_by: dt.date | None = None,
) -> tuple[Day, list[Check]]:
    """The day as it was known that morning, with warnings about what is old or was set aside.

    With `recorded_by`, it also knows the entries that were made up to that later day.
    """
    twice = list(about_rows_listed_twice(tables["orders"]))
    tables, about_entries = with_entries(tables, journal or Journal(), pd.Timestamp(recorded_by or date))
    counts = latest_counts(tables["stock"], pd.Timestamp(date), settings.ledger.lots_counted_apart)
    counts = counts.sort_values(list(INPUTS["stock"].key), na_position="first", ignore_index=True)
    day = Day(date, settings, {**as_of(tables, date), "stock": counts})
    set_aside = about_counts_set_aside(day, tables["stock"])
    return day, [*warnings_as_of(day.inputs, date), *set_aside, *twice, *about_entries]


def _with_todays_fleet(settings: Settings, date: dt.date, warehouse: Warehouse) -> Settings:
    """A vehicle that dropped out stays out when its day is planned again."""
    in_force = warehouse.in_force_on(date)
    if in_force is None or "fleet_changes" in settings.dispatch.model_fields_set:
        return settings
    changes = warehouse.settings_of(in_force).dispatch.fleet_changes
    return settings.model_copy(
        update={"dispatch": settings.dispatch.model_copy(update={"fleet_changes": changes})}
    )


def _if_free(day: Day, scenario: str, anchor: str | None, warehouse: Warehouse) -> pd.DataFrame | None:
    """The balances of the version that was decided on, unless the inputs have changed in other ways too."""
    ordered = len(day.inputs["orders"]) + len(day.inputs["purchase_orders"])
    if not ordered or day.settings.dispatch.fleet_changes or not warehouse.in_force_on(day.date):
        return None
    version, _ = identify(day.date, day.settings, unbound(day).inputs, scenario, anchor)
    return warehouse.stored_rows(PUBLISHED["balances"], version) if warehouse.has(version) else None


def _anchor(settings: Settings, date: dt.date, warehouse: Warehouse) -> str | None:
    """The version to stay close to. Only one whose firm days run up to this date is near enough in time."""
    days_before = (date - dt.timedelta(days) for days in range(1, settings.plan.firm_days + 1))
    return (
        next(filter(None, map(warehouse.in_force_on, days_before)), None) if settings.plan.stability else None
    )
