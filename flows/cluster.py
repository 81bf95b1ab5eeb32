"""A Dask cluster as the pool that work is spread over."""

import logging
import pickle
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar, cast

from planner.errors import Failure, Refused
from tasks.runner import log
from tasks.worker import outcome, perform

T = TypeVar("T")
R = TypeVar("R")

_ANSWER_SECONDS = 10
_WORKERLESS_SECONDS = 120


class Cluster:
    """Pieces travel with their data, so its workers need neither the workspace nor the Prefect API."""

    def __init__(self, scheduler: str) -> None:
        try:
            import distributed
        except ImportError:
            raise Refused(
                "compute.dask_scheduler is set, but Dask is not installed. "
                "Install epirelief with its extra, as epirelief[dask], or remove the setting."
            ) from None
        self._dask: Any = distributed
        self._client: Any = None
        self._scheduler = scheduler
        self._topic = f"epirelief-{uuid.uuid4()}"

    def gains_on(self, pieces: int) -> bool:
        return pieces > 1

    def open(self) -> int:
        if not self._connected():
            self._connect()
        self._require_workers()
        ours = version("epirelief")
        for worker, theirs in self._client.run(version, "epirelief", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):  # A worker may be lost as we ask.
                raise Failure(f"The Dask worker {worker} does not have epirelief {ours}. Install it there.")
        return max(1, sum(self._client.nthreads().values()))

    def run(self, work: Callable[[T], R], piece: T) -> R:
        if not self._connected():
            raise Failure("The run was stopped, or has lost its Dask scheduler.")
        # Dask neither hashes nor walks bytes. If a worker is lost, it gives the piece to another.
        future = self._client.submit(_perform, pickle.dumps((work, piece)), self._topic, pure=False)
        try:
            while not future.done():
                try:
                    future.exception(_ANSWER_SECONDS)
                except TimeoutError:
                    self._require_workers()
            performed = future.result()
        except (self._dask.KilledWorker, CancelledError, OSError) as error:
            raise Failure(f"The Dask cluster did not finish a piece of work. {error}") from None
        return cast(R, outcome(performed))

    def close(self) -> None:
        if self._client is not None:
            self._client.close()

    def _connected(self) -> bool:
        return self._client is not None and self._client.status == "running"

    def _connect(self) -> None:
        # Big pieces are meant, and a lost scheduler is reported in our own words.
        warnings.filterwarnings("ignore", "Sending large graph")
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = self._dask.Client(self._scheduler, timeout=_ANSWER_SECONDS, set_as_default=False)
        except ValueError as error:
            raise Refused(
                f"compute.dask_scheduler is not an address ({error}). Write tcp://HOST:PORT."
            ) from None
        except OSError:
            raise Failure(
                f"The Dask scheduler at {self._scheduler} does not answer. "
                "Start it, remove compute.dask_scheduler, or run with --direct."
            ) from None
        self._client.subscribe_topic(self._topic, lambda event: log.log(*event[1]))

    def _require_workers(self) -> None:
        """Dask itself would wait for ever."""
        if self._client.nthreads():
            return
        log.warning("The Dask cluster has no worker. Waiting %d s for one.", _WORKERLESS_SECONDS)
        try:
            self._client.wait_for_workers(1, _WORKERLESS_SECONDS)
        except TimeoutError:
            raise Failure(f"The Dask cluster at {self._scheduler} has no worker. Start one.") from None


def _perform(job: bytes, topic: str) -> bytes:
    from distributed import get_worker

    return perform(job, partial(get_worker().log_event, topic))
