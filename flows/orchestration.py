"""Runs an operation inside a Prefect flow: its log as the run's, its briefing as artifacts."""

import contextvars
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Concatenate, ParamSpec

from prefect import State, get_run_logger
from prefect.exceptions import FailedRun
from prefect.runtime import flow_run
from prefect.states import Completed, Failed
from prefect.utilities.annotations import quote

from flows import LOGGERS, artifacts, notify
from flows.cluster import Cluster
from flows.task_runs import PrefectRunner
from planner.errors import Failure, Refused
from tasks.processes import Processes
from tasks.report.briefing import Briefing
from tasks.request import Request
from tasks.runner import Runner, log

P = ParamSpec("P")

REFUSED = "Refused"
"""The name of the failed state in which a run ends when its input cannot be used."""


def orchestrate(
    operation: Callable[Concatenate[Request, Runner, P], Briefing],
    workspace: str,
    warehouse: str,
    overrides: Sequence[str],
    /,
    *args: P.args,
    **kwargs: P.kwargs,
) -> State[Briefing]:
    # A worker starts a run in a temporary folder, where a relative warehouse would be lost.
    folder = Path(workspace).absolute()
    request = Request(
        folder, folder / warehouse if warehouse else None, overrides, flow_run.scheduled_start_time
    )
    with _logging_to_the_run():
        try:
            settings = request.settings()
            scheduler, workers = settings.compute.dask_scheduler, settings.compute.workers
            with PrefectRunner(Cluster(scheduler) if scheduler else Processes(workers)) as runner:
                briefing = operation(request, runner, *args, **kwargs)
        except Refused as refusal:
            with _as_an_extra():
                artifacts.publish_refusal(operation.__name__, refusal)
            return Failed(name=REFUSED, message=str(refusal))
        except (Failure, OSError) as failure:
            return Failed(message=str(failure))
        with _as_an_extra():
            artifacts.publish(operation.__name__, briefing)
        notify.on_shortage(settings.notify, briefing)
    return Completed(message=" ".join([f"{briefing.title}.", *briefing.lines[:1]]), data=quote(briefing))


@contextmanager
def _as_an_extra() -> Iterator[None]:
    """A plan that is in force must not read as failed for want of its page in the UI."""
    try:
        yield
    except Exception as error:
        log.warning(
            "The result could not be shown in Prefect (%s). It stands all the same.", type(error).__name__
        )


@contextmanager
def _logging_to_the_run() -> Iterator[None]:
    run_log, context = get_run_logger(), contextvars.copy_context()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            # Prefect finds its API in the context, which a thread of Dask's lacks.
            context.copy().run(run_log.log, record.levelno, record.getMessage())

    forward = Forward()
    for name in "prefect.task_runs", "prefect.flow_runs":
        logging.getLogger(name).addFilter(_without_needless_traceback)  # It stays for the engine's last line.
    for ours in LOGGERS:
        ours.setLevel(logging.INFO)
        ours.addHandler(forward)
        ours.propagate = False
    try:
        yield
    finally:
        for ours in LOGGERS:
            ours.removeHandler(forward)
            ours.propagate = not ours.handlers


def _without_needless_traceback(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, FailedRun):  # Under a worker, the engine calls every failed state unexpected.
        record.msg, record.args = str(error), None
    if isinstance(error, Refused | Failure | OSError | FailedRun):
        record.exc_info = None
    return True
