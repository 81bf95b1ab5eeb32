"""One workspace's Prefect server, deployments, worker and desk, until told to stop."""

import os
import re
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

import httpx
from filelock import FileLock, Timeout
from prefect.settings import get_current_settings

from flows.artifacts import REPORTS_URL
from flows.deployments import deploy, end_abandoned_runs, require_schedule
from flows.server import child, prefect_api
from planner.errors import Refused
from tasks.request import Request


def serve(
    request: Request,
    port: int,
    name: str | None,
    desk: AbstractContextManager[str],
    say: Callable[[str], None],
) -> None:
    """`desk` serves the desk and the reports, and yields their address."""
    name = re.sub(r"[^\w-]+", "-", name or request.workspace.name).strip("-") or "workspace"
    pool, settings = f"epirelief-{name}", request.settings()
    require_schedule(settings)
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.default_int_handler)

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.enter_context(_alone_in(pool))
        reports = stack.enter_context(desk)
        url, server = stack.enter_context(prefect_api(port))
        deploy(request, name, pool)
        end_abandoned_runs(pool)  # Those of a predecessor that was killed.
        stack.callback(_tidy_up, pool)
        env = {"PREFECT_API_URL": url, REPORTS_URL: os.getenv(REPORTS_URL, reports)}
        options = "--pool", pool, "--type", "process", "--install-policy", "never"
        worker = stack.enter_context(child("worker", *options, env=env))
        stack.callback(say, "Stopping.")
        say(f"Desk: {reports}/")
        say(f"Prefect UI: {url.removesuffix('/api') if server else 'that of PREFECT_API_URL'}")
        say(f"Latest report: {reports}/current/report.html")
        say(f"Replanning at '{settings.schedule.cron}' in {settings.plan.timezone}. Ctrl-C stops.")
        if settings.plan.date:
            say(f"Scheduled runs all plan {settings.plan.date}. Remove plan.date to follow the calendar.")
        while True:
            for process in filter(None, (server, worker)):
                process.require_running()
            time.sleep(0.5)


def _tidy_up(pool: str) -> None:
    with suppress(httpx.HTTPError):  # If the server has gone, the next start does it.
        end_abandoned_runs(pool)


@contextmanager
def _alone_in(pool: str) -> Iterator[None]:
    """A second `serve` of the same name would take over the first one's deployments, and end its runs."""
    lock = FileLock(get_current_settings().home / f"{pool}.lock")
    try:
        held = lock.acquire(blocking=False)
    except Timeout:
        raise Refused(f"{pool} is being served already. Stop that, or choose another --name.") from None
    with held:
        yield
