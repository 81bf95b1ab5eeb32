"""The deployments of prefect.yaml for one workspace, and the work pool that they run in."""

import hashlib
import pkgutil
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import yaml
from prefect import State, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.actions import DeploymentScheduleCreate, DeploymentUpdate, WorkPoolCreate
from prefect.client.schemas.objects import ConcurrencyLimitConfig, StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.context import SyncClientContext
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType
from prefect.variables import Variable
from prefect.workers.process import ProcessWorker

from data_contracts.settings import Settings
from flows.notify import on_failure
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import log

_JOB = {"command": shlex.join([sys.executable, "-m", "prefect.engine"])}
"""With a command of its own the worker prepares no environment, and the run is its direct child."""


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
    given = {
        "workspace": str(request.workspace),
        "warehouse": str(request.warehouse_folder or ""),
        "overrides": list(request.overrides),
    }
    parameters = {key: value for key, value in given.items() if value}
    cron = CronSchedule(cron=settings.schedule.cron, timezone=settings.plan.timezone)
    # Which parameters the last start gave, so that all others are known to be an operator's.
    record = f"epirelief-served-with-{hashlib.sha256(name.encode()).hexdigest()[:12]}"
    with SyncClientContext.get_or_create() as shared:  # Or every call would make a client, which is slow.
        client, earlier = shared.client, cast(dict[str, Any], Variable.get(record, default={}))
        create_pool(pool)
        for entry in yaml.safe_load(file.read_text("utf-8"))["deployments"]:
            flow = pkgutil.resolve_name(entry["entrypoint"])
            try:
                deployment = client.read_deployment_by_name(f"{flow.name}/{name}")
            except ObjectNotFound:
                new = flow.to_deployment(
                    name,
                    tags=entry["tags"],
                    concurrency_limit=ConcurrencyLimitConfig(**entry["concurrency_limit"]),
                    work_pool_name=pool,
                    entrypoint_type=EntrypointType.MODULE_PATH,
                )
                deployment = client.read_deployment(new.apply())
            # Applying it again would delete what an operator has added in the UI.
            update = DeploymentUpdate(
                parameters=_with_operators(parameters, earlier, deployment),
                parameter_openapi_schema=flow.parameters.model_dump_for_openapi(),
                description=flow.description,
                work_pool_name=pool,
                job_variables=deployment.job_variables | _JOB,
            )
            client.update_deployment(deployment.id, update)
            for schedule in entry.get("schedules", ()):
                _schedule(client, deployment, schedule["slug"], cron)
        Variable.set(record, cast(Any, parameters), tags=["epirelief"], overwrite=True)


def _with_operators(
    ours: dict[str, Any], earlier: dict[str, Any], deployment: DeploymentResponse
) -> dict[str, Any]:
    """Our parameters, and those that were set in the UI. Where both give one, ours wins."""
    theirs = {
        key: value for key, value in deployment.parameters.items() if value and value != earlier.get(key)
    }
    served = [*earlier.get("overrides", ()), *ours.get("overrides", ())]
    added = [override for override in theirs.pop("overrides", ()) if override not in served]
    if kept := [
        *(key for key in theirs if key not in ours),
        *(override.partition("=")[0] for override in added),
    ]:
        log.warning("%s keeps what was set in the UI: %s.", deployment.entrypoint, ", ".join(kept))
    return theirs | ours | ({"overrides": [*added, *ours.get("overrides", ())]} if added else {})


def _schedule(
    client: SyncPrefectClient, deployment: DeploymentResponse, slug: str, cron: CronSchedule
) -> None:
    """Sets the time of our own schedule. Other schedules stay, and so does a pause."""
    ours = next((schedule for schedule in deployment.schedules if schedule.slug == slug), None)
    if ours is None:
        client.create_deployment_schedules(
            deployment.id, [DeploymentScheduleCreate(schedule=cron, slug=slug)]
        )
        return
    if ours.schedule != cron:
        client.update_deployment_schedule(deployment.id, ours.id, schedule=cron)
    if not ours.active or deployment.paused:
        log.warning("The schedule is switched off. Switch it on in the UI, under Deployments.")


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
