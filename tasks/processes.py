"""A pool of worker processes on this machine, and how any worker does a piece of work."""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, TypeVar, cast

from planner.errors import Failure, Refused
from tasks.runner import log

T = TypeVar("T")
R = TypeVar("R")


_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Processes:
    """The pool on this machine.

    Unlike the workers of multiprocessing's pools, these can be stopped at once, end when this process is
    killed, and load BLAS with one thread each whatever the main module imports.
    """

    def __init__(self, workers: int | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._size = workers or cores or 1
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._closed = False
        self._turn = threading.Lock()

    def gains_on(self, pieces: int) -> bool:
        return min(pieces, self._size) > 1

    def open(self) -> int:
        if self._closed:
            self._idle, self._closed = [], False
        return self._size

    def run(self, work: Callable[[T], R], piece: T) -> R:
        job, worker = pickle.dumps((work, piece)), self._take()
        assert worker.stdin and worker.stdout
        try:
            _send(worker.stdin, job)
            while isinstance(answer := pickle.load(worker.stdout), tuple):
                log.log(*answer)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise Failure(
                "The run was stopped."
                if self._closed
                else "A worker process ended in mid-work. If memory ran out, lower compute.workers."
            ) from None
        self._idle.append(worker)
        return cast(R, outcome(answer))

    def close(self) -> None:
        with self._turn:
            self._closed = True
        while self._started:
            with suppress(BrokenPipeError), self._started.pop() as worker:
                worker.kill()

    def _take(self) -> subprocess.Popen[bytes]:
        with self._turn:
            if self._closed:
                raise Failure("The run was stopped.")
            if self._idle:
                return self._idle.pop()
            env = {"PYTHONPATH": os.pathsep.join(sys.path), **dict.fromkeys(_BLAS_THREADS, "1")}
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **env},
                start_new_session=True,  # Ctrl-C is for this process to handle.
            )
            self._started.append(worker)
            return worker


def perform(job: bytes, report: Callable[[tuple[int, str]], None]) -> bytes:
    """In a worker, does a pickled `(work, piece)` and reports the level and text of what it logs."""
    thread = threading.get_ident()

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                report((record.levelno, record.getMessage()))

    log.setLevel(logging.INFO)
    log.addHandler(relay := Relay())
    try:
        work, piece = pickle.loads(job)
        return pickle.dumps(work(piece))
    except Exception as error:
        if not isinstance(error, Refused | Failure):
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return pickle.dumps(error)
    finally:
        log.removeHandler(relay)


def outcome(performed: bytes) -> Any:
    """Returns the result that `perform` gave, or raises its error."""
    if isinstance(result := pickle.loads(performed), Exception):
        raise result
    return result


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _work_for_parent() -> None:
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    answer = partial(_send, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # What a solver prints must not get among the answers.

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        answer(perform(jobs.get(), answer))


if __name__ == "__main__":
    _work_for_parent()
