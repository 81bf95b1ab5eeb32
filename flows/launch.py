"""Runs a flow from the command line, and waits for its end."""

import logging
from importlib import import_module
from typing import cast

from flows.server import prefect_api
from planner.errors import Failure, Refused
from tasks.report.briefing import Briefing


def launch(name: str, parameters: dict[str, object]) -> Briefing:
    with prefect_api(meanwhile=_import_the_rest):
        from prefect.events.worker import EventsWorker
        from prefect.exceptions import FailedRun
        from prefect.logging.handlers import APILogWorker

        from flows import definitions
        from flows.orchestration import REFUSED

        _keep_prefect_off_the_console()
        try:
            state = getattr(definitions, name)(**parameters, return_state=True)
        finally:
            for sender in EventsWorker, APILogWorker:
                sender.drain_all(timeout=10)  # While a server of ours is still there.
    if state.name == REFUSED:
        raise Refused(state.message)
    try:
        return cast(Briefing, state.result().unquote())
    except FailedRun:  # Any other error is a fault of ours, and keeps its traceback.
        raise Failure(state.message) from None


def _import_the_rest() -> None:
    """This takes about as long as a server takes to start."""
    for module in "flows.definitions", "prefect.flow_engine", "prefect.task_engine", "great_expectations":
        import_module(module)


def _keep_prefect_off_the_console() -> None:
    """Its lines stay in the run's log. The console reads as it does with `--direct`."""
    from prefect.logging.configuration import ensure_logging_setup

    ensure_logging_setup()
    log = logging.getLogger("prefect")
    log.handlers, log.propagate = [logging.NullHandler()], False
