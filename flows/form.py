"""Makes a function a flow. Its parameters are flat, and its docstring labels the run form."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, ParamSpec

from prefect import Flow, State, flow
from prefect.runtime import flow_run
from pydantic import StringConstraints

from flows.notify import on_failure
from planner.errors import Refused
from tasks.report.briefing import Briefing
from tasks.request import Request

P = ParamSpec("P")
Ended = State[Briefing]
Name = Annotated[str, StringConstraints(strip_whitespace=True)]
"""In the run form, the Enter key adds a line break to a name."""

_SHARED_LABELS = {
    "workspace": "The full path of the workspace folder.",
    "warehouse": "Where plans are kept. By default, the workspace's own warehouse folder.",
    "overrides": "Settings for this run, each such as plan.policy=urgency.",
    "by": "Your name, to keep with the entry.",
    "note": "A remark to keep with the entry.",
}


def with_form(work: Callable[P, Ended]) -> Flow[P, Ended]:
    summary, _, labels = (inspect.getdoc(work) or "").partition("\n\nArgs:")
    parameters = inspect.signature(work).parameters
    shared = "".join(f"\n    {name}: {label}" for name, label in _SHARED_LABELS.items() if name in parameters)
    work.__doc__ = f"{summary}\n\nArgs:{labels}{shared}\n"
    return flow(
        name=f"epirelief-{work.__name__}",
        flow_run_name=lambda: _run_name(work.__name__),
        description=summary,
        persist_result=False,
        on_failure=[on_failure],
        on_crashed=[on_failure],
    )(work)


def _run_name(name: str) -> str:
    """Such as "daily 2026-03-01": the days that the run is about, or else the day on which it is due."""
    given, due = flow_run.parameters, flow_run.scheduled_start_time
    if days := [str(given[key]) for key in ("date", "first", "last") if given.get(key)]:
        return f"{name} {' to '.join(days)}"
    request = Request(Path(given["workspace"]), None, given.get("overrides") or (), due)
    try:
        return f"{name} {request.plan_date(None)}"
    except Refused:  # The run itself says why.
        return f"{name} {due:%Y-%m-%d}"
