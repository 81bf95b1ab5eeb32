"""The publish stage: from a planned day to an audited version in the warehouse."""

import datetime as dt
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

from data_contracts.tables import PUBLISHED
from planner.records import Tables
from tasks.audit import audit
from tasks.job import Job
from tasks.last_mile.routes import catalogue_id
from tasks.report import report
from tasks.report.changes import changes
from tasks.report.sheets import papers
from tasks.stages.ingest import Settle
from tasks.stages.pipeline import Planned
from warehouse import Draft, Warehouse
from warehouse.log import BASE


def published_tables(job: Job, planned: Planned) -> Tables:
    """The plan's tables, with what identifies it and what was found in its inputs."""
    about_inputs = [{**asdict(check), "stage": "validate"} for check in job.checks]
    return {
        **planned.tables,
        "plans": planned.tables["plans"].assign(
            plan_date=pd.Timestamp(job.day.date), scenario=job.scenario, input_hash=job.identity[1]
        ),
        "checks": PUBLISHED["checks"].stack(about_inputs, planned.tables["checks"]),
    }


def drafted(job: Job, planned: Planned) -> Draft:
    day = job.day
    return Draft(
        job.identity[0],
        day.date,
        job.scenario,
        day.settings,
        day.inputs,
        job.anchor,
        published_tables(job, planned),
        downloads=job.downloads,
        anchor_shipments=job.carried.earlier,
    )


def publish(job: Job, planned: Planned, warehouse: Warehouse, settle: Settle = lambda: None) -> str:
    """Audits the plan as it was written to disk and, if it passes, puts it in force."""
    draft = drafted(job, planned)
    if before := _in_force_before(warehouse, job.day.date):
        draft = replace(draft, tables={**draft.tables, "changes": changes(warehouse.recall(before), draft)})
    files = {"report.html": report(draft), **papers(draft)}
    settle()
    if not job.day.inputs["roads"].empty:
        warehouse.record(catalogue_id(job.day.inputs, job.day.settings), job.carried.catalogue)
    warehouse.publish(replace(draft, files=files), partial(audit, planned.morning))
    return draft.version


def _in_force_before(warehouse: Warehouse, date: dt.date) -> str | None:
    """The version in force for this date or, if none is, for the latest date before it."""
    plans = warehouse.plans()
    dates = plans["plan_date"][(plans["scenario"] == BASE) & (plans["plan_date"] <= pd.Timestamp(date))]
    return warehouse.in_force_on(dates.max().date()) if len(dates) else None
