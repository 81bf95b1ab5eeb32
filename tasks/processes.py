"""A pool of worker processes on this machine. It is quick to import."""

import logging
import pickle
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar, cast

import loky
from loky.backend import get_context
from loky.process_executor import ShutdownExecutorError

from planner.errors import Failure
from tasks import worker

T = TypeVar("T")
R = TypeVar("R")

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ENVIRONMENT = {
    **dict.fromkeys(_BLAS_THREADS, "1"),
    "PYTHONSAFEPATH": "1",  # A file in the current folder must not stand in for a module.
    # The GNU C library would give up each large array's memory at once, and fetch it again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # A large piece after a small one is no leak.
}


class Processes:
    """Loky's workers can be stopped at once, and never import the caller's main module."""

    def __init__(self, workers: int | None = None) -> None:
        self._size: int = workers or loky.cpu_count()
        self._executor: Any = None
        self._running = ExitStack()
        self._closed = False
        self._turn = threading.Lock()

    def gains_on(self, pieces: int) -> bool:
        return min(pieces, self._size) > 1

    def open(self) -> int:
        self._closed = False
        return self._size

    def run(self, work: Callable[[T], R], piece: T) -> R:
        return self.begin(work, piece)()

    def begin(self, work: Callable[[T], R], piece: T) -> Callable[[], R]:
        """The function that it returns waits for the result."""
        job = pickle.dumps((work, piece))
        with _explaining_the_end(), self._turn:
            if self._closed:
                raise CancelledError
            self._executor = self._executor or self._start()
            future = self._executor.submit(worker.perform, job)

        def result() -> R:
            with _explaining_the_end():
                performed = future.result()
            return cast(R, worker.outcome(performed))

        return result

    def close(self) -> None:
        with self._turn:
            self._closed, self._executor = True, None
            self._running.close()

    def _start(self) -> Any:
        """One pipe brings the workers' log, and by closing tells them that this process has ended."""
        context = get_context("loky")
        ours, theirs = context.Pipe()
        relay = threading.Thread(target=_relay, args=[ours], daemon=True)
        relay.start()
        executor = loky.ProcessPoolExecutor(
            self._size,
            context=context,
            initializer=worker.start,
            initargs=(theirs, context.Lock()),
            env=_ENVIRONMENT,
        )
        for last_step in ours.close, relay.join, theirs.close:
            self._running.callback(last_step)
        self._running.callback(executor.shutdown, kill_workers=True)
        return executor


@contextmanager
def _explaining_the_end() -> Iterator[None]:
    try:
        yield
    except (CancelledError, ShutdownExecutorError):
        raise Failure("The run was stopped.") from None
    except loky.BrokenProcessPool:
        raise Failure(
            "A worker process ended in mid-work. If memory ran out, lower compute.workers."
        ) from None


def _relay(workers: "Connection[Any, Any]") -> None:
    with suppress(EOFError, OSError):
        while True:
            logging.getLogger("epirelief").log(*workers.recv())
