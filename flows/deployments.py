"""The deployments of prefect.yaml for one workspace, and the work pool that they run in."""

import pkgutil
import shlex
import sys
from contextlib import suppress
from pathlib import Path

import yaml
from prefect import State, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.client.schemas.objects import ConcurrencyLimitConfig, StateType
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType
from prefect.workers.process import ProcessWorker

from data_contracts.settings import Settings
from flows.notify import on_failure
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import log


def require_schedule(settings: Settings) -> None:
    try:
        CronSchedule(cron=settings.schedule.cron, timezone=settings.plan.timezone)
    except ValueError:
        raise Refused(
            f'schedule.cron: {settings.schedule.cron!r} is not a schedule. "0 6 * * *" is 06:00 every day.'
        ) from None


def deploy(request: Request, name: str, pool: str) -> None:
    """Without `prefect deploy`, which would read {{ }} in a path as a template."""
    settings, here = request.settings(), Path(__file__).parent
    # A wheel carries the file beside this one; a checkout has it at its root.
    file = next(path for path in (here / "prefect.yaml", here.parent / "prefect.yaml") if path.exists())
    parameters = {
        "workspace": str(request.workspace),
        "warehouse": str(request.warehouse_folder or ""),
        "overrides": list(request.overrides),
    }
    create_pool(pool)
    for entry in yaml.safe_load(file.read_text("utf-8"))["deployments"]:
        flow = pkgutil.resolve_name(entry["entrypoint"])
        paused = _paused_schedules(f"{flow.name}/{name}")
        schedules = [
            Cron(settings.schedule.cron, settings.plan.timezone, slug=slug, active=slug not in paused)
            for slug in (schedule["slug"] for schedule in entry.get("schedules", ()))
        ]
        if paused:
            log.warning("The schedule is switched off. Switch it on in the UI, under Deployments.")
        flow.to_deployment(
            name,
            parameters={key: value for key, value in parameters.items() if value},
            schedules=schedules,
            tags=entry["tags"],
            concurrency_limit=ConcurrencyLimitConfig(**entry["concurrency_limit"]),
            work_pool_name=pool,
            # With a command of its own the worker prepares no environment, and the run is its direct child.
            job_variables={"command": shlex.join([sys.executable, "-m", "prefect.engine"])},
            entrypoint_type=EntrypointType.MODULE_PATH,
        ).apply()


def end_abandoned_runs(pool: str) -> None:
    """For when the pool has no worker. Its runs would read Running, and hold their slots, for ever."""
    begun = filters.FlowRunFilterStateType(any_=[StateType.PENDING, StateType.RUNNING, StateType.CANCELLING])
    crashed: State[object] = Crashed(message="`epirelief serve` was stopped during this run. Retry it.")
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(
            work_pool_filter=filters.WorkPoolFilter(name=filters.WorkPoolFilterName(any_=[pool])),
            flow_run_filter=filters.FlowRunFilter(state=filters.FlowRunFilterState(type=begun)),
        ):
            log.warning("Run %s was cut short, and is marked as crashed.", run.name)
            client.set_flow_run_state(run.id, crashed, force=True)
            for task in client.read_task_runs(
                flow_run_filter=filters.FlowRunFilter(id=filters.FlowRunFilterId(any_=[run.id])),
                task_run_filter=filters.TaskRunFilter(end_time=filters.TaskRunFilterEndTime(is_null_=True)),
            ):
                client.set_task_run_state(task.id, crashed, force=True)
            on_failure(None, run, crashed)


def create_pool(name: str) -> None:
    """Directly, since `prefect work-pool create` makes the server fetch a list from the internet."""
    pool = WorkPoolCreate(
        name=name, type="process", base_job_template=ProcessWorker.get_default_base_job_template()
    )
    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_work_pool(pool)


def _paused_schedules(deployment: str) -> set[str | None]:
    """A restart must not undo an operator's pause."""
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        return {each.slug for each in client.read_deployment_by_name(deployment).schedules if not each.active}
    return set()
