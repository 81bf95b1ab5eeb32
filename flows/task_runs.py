"""The runner that makes each stage a Prefect task, and each piece of spread work a mapped one.

Arguments and results pass beside Prefect, which would walk through every row of them.
"""

import errno
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

import httpx
from prefect import State, Task, get_client
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRun
from prefect.exceptions import ObjectNotFound
from prefect.runtime import task_run
from prefect.task_runners import ThreadPoolTaskRunner

from data_contracts.reader.remote.download import LONGEST_PAUSE_SECONDS
from data_contracts.workspace import Unreachable
from tasks.runner import DirectRunner, Pool, log

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R")

_RECORDING_SECONDS = 10
_RETRY_SECONDS = [10.0, 60.0, 300.0]
_PASSING_FAULTS = (errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE, errno.ETIMEDOUT)
"""Of a disk or a network share. A full disk or a missing permission is no better a minute later."""


class PrefectRunner(DirectRunner):
    def __init__(self, pool: Pool) -> None:
        super().__init__(pool)
        self._before: list[State[None]] = []
        """What ended last, which the run's graph shows as leading to the next stage."""
        self._last_ended: str | None = None

    def __exit__(self, *_: object) -> None:
        """Tasks reach the server's database late and in order, and are lost if it stops before they do."""
        super().__exit__()
        deadline = time.monotonic() + _RECORDING_SECONDS
        with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
            while self._last_ended and time.monotonic() < deadline:
                with suppress(ObjectNotFound):
                    if client.read_task_run(UUID(self._last_ended)).end_time:
                        return
                time.sleep(0.05)

    def stage(self, work: Callable[P, R]) -> Callable[P, R]:
        timed = super().stage(work)

        def as_task(*args: P.args, **kwargs: P.kwargs) -> R:
            results: list[R] = []

            def attempt() -> None:
                try:
                    results.append(timed(*args, **kwargs))
                finally:
                    self._last_ended = task_run.id

            task = Task(
                attempt,
                name=work.__name__,
                task_run_name=work.__name__,
                cache_policy=NO_CACHE,
                persist_result=False,
                retries=len(_RETRY_SECONDS),
                retry_delay_seconds=_RETRY_SECONDS,
                retry_condition_fn=_may_pass,
            )
            state = task(return_state=True, wait_for=self._before)
            state.result()
            self._before = [state]
            return results[0]

        return as_task

    def spread(self, work: Callable[[T], R], pieces: Sequence[T], /) -> list[R]:
        if not self._pool.gains_on(len(pieces)):
            return super().spread(work, pieces)
        results: dict[int, R] = {}

        # The task stays here and waits for the pool, so its record is kept even if its worker is lost.
        def piece(number: int) -> None:
            try:
                results[number] = self._pool.run(work, pieces[number - 1])
            finally:
                self._last_ended = task_run.id

        name = getattr(work, "func", work).__name__.strip("_")
        task = Task(
            piece,
            name=name,
            task_run_name=f"{name} {{number}} of {len(pieces)}",
            cache_policy=NO_CACHE,
            persist_result=False,
        )
        threads: ThreadPoolTaskRunner[None] = ThreadPoolTaskRunner(self._pool.open())
        with threads:
            futures = threads.map(task, {"number": range(1, len(pieces) + 1)})
            self._collect((future.result() for future in futures), len(pieces))
        return [results[number] for number in sorted(results)]


def _may_pass(_: Task[..., Any], run: TaskRun, state: State[Any]) -> bool:
    error = state.data
    passing = isinstance(error, Unreachable) or (
        isinstance(error, OSError) and error.errno in _PASSING_FAULTS
    )
    asked = error.retry_after_seconds if isinstance(error, Unreachable) else 0
    if not passing or asked > LONGEST_PAUSE_SECONDS:
        return False
    usual = _RETRY_SECONDS[run.run_count - 1]
    log.warning("%s Trying again in %.0f s.", error, max(usual, asked))
    time.sleep(max(0, asked - usual))  # Prefect then waits the usual time.
    return True
