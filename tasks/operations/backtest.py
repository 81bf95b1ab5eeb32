"""The operation that scores past forecasts."""

import datetime as dt

from data_contracts.wording import counted
from planner.errors import Refused
from tasks.operations.inspections import EVERY_ROW
from tasks.operations.planning import notice
from tasks.report.briefing import Briefing, Listing
from tasks.request import Request, dates_between
from tasks.runner import Runner
from tasks.stages.ingest import read_and_validate
from tasks.studies import backtest as backtests
from warehouse.identity import study_id


def backtest(
    request: Request, runner: Runner, first: dt.date, last: dt.date, every: int = 7, out: str = ""
) -> Briefing:
    settings, dates = request.settings(), dates_between(first, last, every)
    file = request.workspace / out
    if out and not file.parent.is_dir():
        raise Refused(f"There is no folder {file.parent} to write {file.name} in. Create it first.")
    inputs = read_and_validate(request, settings, runner).tables
    result = runner.stage(backtests.backtest)(inputs, settings, dates, runner.spread)
    study = study_id("backtest", inputs, [settings], list(map(str, dates)))
    request.warehouse.record(study, result.tables)
    lines = [*notice(request), f"Stored as study {study}. Lower scores are better."]
    if out:
        write = result.hubverse.to_parquet if out.endswith(".parquet") else result.hubverse.to_csv
        write(file, index=False)
        lines.append(f"The forecasts of {settings.epidemic.model} are in {file}.")
    return Briefing(
        f"Backtest of {counted(len(dates), 'date')}", lines, [Listing.of("Scores", result.summary, EVERY_ROW)]
    )
