"""The operation that scores past forecasts."""

import datetime as dt
from typing import Literal

from data_contracts.tables.use import DEMAND_BACKTEST_SUMMARY
from data_contracts.wording import counted
from planner.errors import Refused
from tasks.operations.inspections import EVERY_ROW
from tasks.operations.planning import notice
from tasks.report.briefing import Briefing, Listing
from tasks.request import Request, dates_between
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.studies import backtest as backtests
from tasks.studies.demand_backtest import demand_backtest
from warehouse.identity import study_id

Subject = Literal["cases", "demand"]


def backtest(
    request: Request,
    runner: Runner,
    first: dt.date,
    last: dt.date,
    every: int = 7,
    out: str = "",
    of: Subject = "cases",
    hub_dates: bool = False,
) -> Briefing:
    settings, dates = request.settings(), dates_between(first, last, every)
    file = request.workspace / out
    if out and not file.parent.is_dir():
        raise Refused(f"There is no folder {file.parent} to write {file.name} in. Create it first.")
    if hub_dates and not (out and of == "cases"):
        raise Refused("--hub-dates dates the forecasts of cases in a file. Give --out, and no --of demand.")
    inputs = read_and_validate(request, settings, runner).tables
    if of == "demand":
        tables, forecasts = runner.stage(demand_backtest)(inputs, settings, dates, runner.spread)
        kind, subject, summary = "demand-backtest", "use", tables[DEMAND_BACKTEST_SUMMARY.name]
    else:
        result = runner.stage(backtests.backtest)(inputs, settings, dates, runner.spread)
        tables, forecasts = result.tables, result.with_hub_dates if hub_dates else result.hubverse
        kind, subject, summary = "backtest", settings.epidemic.model, result.summary
    study = study_id(kind, inputs, [settings], list(map(str, dates)))
    request.warehouse.record(study, tables)
    lines = [*notice(request), f"Stored as study {study}. Lower scores are better."]
    if of == "cases" and "given" in set(summary["model"]):
        lines.append("Every model is scored only on the areas and weeks that `case_forecasts` covers.")
    if out:
        write = forecasts.to_parquet if out.endswith(".parquet") else forecasts.to_csv
        write(file, index=False)
        lines.append(f"The forecasts of {subject} are in {file}.")
    return Briefing(
        f"Backtest of {counted(len(dates), 'date')}", lines, [Listing.of("Scores", summary, EVERY_ROW)]
    )
