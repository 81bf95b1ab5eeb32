"""The operations of the daily work."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, replace

import pandas as pd

from data_contracts.reading import Reading
from data_contracts.tables import PUBLISHED
from data_contracts.wording import counted
from planner.errors import Refused
from tasks.last_mile.routes import stored_routes
from tasks.operations.inspections import EVERY_ROW, show
from tasks.report.briefing import Briefing, Listing, text
from tasks.report.understood import understood
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs import daily as runs
from tasks.runs.check import run_check
from tasks.runs.redispatch import run_redispatch
from tasks.stages.ingest import read_and_validate
from warehouse import Warehouse

_OUTCOMES = {
    "published": "Published as version {}.",
    "unchanged": "Nothing has changed since version {}, so nothing new was published.",
    "restored": "The inputs are those of version {} again, which now stands for its date.",
}


def daily(request: Request, runner: Runner, date: dt.date | None = None) -> Briefing:
    return _announce(request.warehouse, runs.run_daily(request, runner, date))


def redispatch(
    request: Request,
    runner: Runner,
    minute: float,
    joins: Sequence[str] = (),
    drops_out: Sequence[str] = (),
    site: str | None = None,
    capacity_kg: float | None = None,
    capacity_m3: float | None = None,
    cold: bool = False,
) -> Briefing:
    result = run_redispatch(request, runner, minute, joins, drops_out, site, capacity_kg, capacity_m3, cold)
    briefing = _announce(request.warehouse, result)
    rounds = Listing.of("Rounds", request.warehouse.read(result.version)["rounds"], EVERY_ROW)
    return replace(briefing, listings=[rounds, *briefing.listings])


def backfill(request: Request, runner: Runner, first: dt.date, last: dt.date) -> Briefing:
    results = pd.DataFrame(map(asdict, runs.run_backfill(request, runner, first, last)))
    rows = results.merge(request.warehouse.plans())[
        ["plan_date", "version", "outcome", "total_cost", "total_shortage"]
    ]
    return Briefing(
        f"Plans from {first} to {last}", notice(request), [Listing.of("Versions", rows, EVERY_ROW)]
    )


def check(request: Request, runner: Runner, date: dt.date | None = None) -> Briefing:
    date = request.plan_date(date)
    reading, day = run_check(request, runner, date)
    briefing = _about_inputs(f"The inputs can be planned from, as of {date}", reading)
    return replace(briefing, listings=[*briefing.listings, *understood(day)])


def ingest(request: Request, runner: Runner) -> Briefing:
    reading = read_and_validate(request, request.settings(), runner, request.warehouse)
    return _about_inputs(f"The inputs are stored in {request.warehouse.root}", reading)


def routes(request: Request, runner: Runner) -> Briefing:
    settings = request.settings()
    inputs = read_and_validate(request, settings, runner).tables
    if inputs["roads"].empty or inputs["vehicles"].empty:
        raise Refused("A route catalogue needs the roads and vehicles tables. Add them to the workspace.")
    tours = runner.stage(stored_routes)(inputs, settings, request.warehouse)["routes"]
    rows = tours.groupby("centre")["minutes"].agg(tours="size", shortest="min", longest="max").reset_index()
    title = f"The route catalogue holds {counted(len(tours), 'tour')}"
    return Briefing(title, notice(request), [Listing.of("Tours and their minutes", rows, EVERY_ROW)])


def _announce(warehouse: Warehouse, result: runs.Result) -> Briefing:
    briefing = show(warehouse, result.version)
    lines = [_OUTCOMES[result.outcome].format(result.version)]
    if (current := warehouse.current()) != result.version:
        lines.append(f"The plan in force is still {current}.")
    totals = (
        warehouse.stored_rows(PUBLISHED["balances"], result.version)
        .groupby("item")[["shortage", "demand"]]
        .sum()
    )
    is_news = result.outcome != "unchanged" and current == result.version
    unmet = (totals["shortage"] / totals["demand"]).fillna(0).max() if is_news and len(totals) else 0.0
    return replace(briefing, lines=[*lines, *briefing.lines], unmet_share=unmet)


def _about_inputs(title: str, reading: Reading) -> Briefing:
    sizes = ", ".join(f"{name} {len(rows):,}" for name, rows in reading.tables.items() if len(rows))
    checks = PUBLISHED["checks"].conform([asdict(check) for check in reading.checks])
    notes = Listing.of("Warnings and notes", checks[["severity", "table", "message"]], EVERY_ROW)
    return Briefing(title, [f"Rows read: {sizes}."], [notes] if notes.rows else [])


def notice(request: Request) -> list[str]:
    notice = request.settings().notice
    return [text(notice)] if notice else []
