"""Plans in the background, in the desk's own process, where the libraries are loaded already."""

import datetime as dt
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from data_contracts.reader.remote.address import is_url
from data_contracts.workspace import Unreachable, read_inputs
from planner.errors import Failure, Refused, faults_of
from tasks.day import Day
from tasks.processes import Processes
from tasks.report.sheets import WAYBILLS
from tasks.report.templating import TEMPLATES
from tasks.request import Request
from tasks.runner import DirectRunner, log
from tasks.runs.daily import run_daily
from tasks.stages.pipeline import assess
from tasks.stages.remembered import Remembered
from tasks.validator import Postponed
from warehouse import Draft
from warehouse.last_run import LastRun

P = ParamSpec("P")
R = TypeVar("R")

_STEPS = {
    "waiting": "Starting, or waiting for another run to end",
    "ingest": "Reading the files",
    "validate": "Checking the files",
    "stock": "Working out the stock",
    "fit": "Forecasting the cases",
    "demand": "Forecasting use",
    "allocate": "Sharing out the supplies",
    "stow": "Loading the vehicles",
    "dispatch": "Planning the rounds",
    "account": "Weighing the outcome",
    "publish": "Checking and publishing the plan",
}


@dataclass(frozen=True)
class Step:
    words: str
    number: int
    of: int = len(_STEPS)


class Replanner:
    def __init__(self) -> None:
        self.step: Step | None = None
        """How far the run has come. None if there is no run."""
        self.failure: LastRun | None = None
        """Kept here too, as a run can fail before it has a warehouse to note that in."""
        self._forecasts = Remembered()

    def start(self, request: Request, date: dt.date) -> None:
        """Does nothing while a run is under way."""
        if self.step is None:
            self.failure = None
            self._reach("waiting")
            threading.Thread(target=self._run, args=[request, date], daemon=True).start()

    def warm_up(self, request: Request) -> None:
        """Reads templates and files before the first replan asks for them. A server is left alone."""
        for name in "report.html", WAYBILLS:
            TEMPLATES.get_template(name)
        settings = request.settings()
        if not any(source.sql or is_url(source.path or "") for source in settings.sources.values()):
            read_inputs(request.workspace, settings)

    def look_ahead(self, request: Request, plan: Draft) -> None:
        """Forecasts the day of the plan in force, as a replan after a decision would."""
        forecasts = Remembered()
        with _Watched(Processes(request.settings().compute.workers), lambda _: None, forecasts) as runner:
            assess(Day(plan.date, plan.settings, plan.inputs), runner)
        self._forecasts = forecasts

    def require_idle(self) -> None:
        if self.step:
            raise Refused(
                "A new plan is being made, so nothing was changed. Wait for it, and then try again."
            )

    def _run(self, request: Request, date: dt.date) -> None:
        try:
            pool = Processes(request.settings().compute.workers)
            with _Watched(pool, self._reach, self._forecasts) as runner:
                run_daily(request, runner, date)
        except Exception as error:
            if not isinstance(error, Refused | Failure | Unreachable | OSError):
                log.exception("The run failed.")
            self.failure = LastRun(started_at=request.now, faults=faults_of(error))
        finally:
            self.step = None

    def _reach(self, stage: str) -> None:
        if stage in _STEPS:
            number = max(list(_STEPS).index(stage), self.step.number if self.step else 0)
            self.step = Step(_STEPS[stage], number)


class _Watched(DirectRunner):
    def __init__(self, pool: Processes, reach: Callable[[str], None], forecasts: Remembered) -> None:
        super().__init__(pool)
        self._reach, self._forecasts, self.validator = reach, forecasts, Postponed(self.beside)

    def stage(self, work: Callable[P, R]) -> Callable[P, R]:
        self._reach(work.__name__)
        if work.__name__ == "allocate" and isinstance(self.validator, Postponed):
            self.validator.start()
        return self._forecasts.stage(work)
