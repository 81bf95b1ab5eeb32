"""The one-writer lock. The operating system holds it, so it dies with its process."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

logger = logging.getLogger(__name__)
_registry = threading.Lock()


class WriterLock:
    """Held by a process, not a thread: a flow takes it, and its tasks write from threads of their own."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = FileLock(path, thread_local=False)
        self._holders = 0
        self._prepared: Future[None] = Future()
        self.turn = threading.RLock()
        """Threads of the holding process take turns with this to change the warehouse."""

    @contextmanager
    def held(self, prepare: Callable[[], None], meanwhile: Callable[[], None]) -> Iterator[None]:
        """Calls both only when the process takes the lock, not when it enters again.

        `meanwhile` runs in a thread, while the holder reads and plans.
        """
        with self.turn:
            if not self._holders:
                self._acquire()
                try:
                    prepare()
                    thread = ThreadPoolExecutor(1)
                    self._prepared = thread.submit(meanwhile)
                    thread.shutdown(wait=False)
                except BaseException:
                    self._file.release()
                    raise
            self._holders += 1
        try:
            yield
            self.wait_until_ready()
        finally:
            with self.turn:
                self._leave()

    def wait_until_ready(self) -> None:
        """For `meanwhile` to end. It raises what that raised."""
        self._prepared.result()

    def _acquire(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._file.acquire(blocking=False)
        except Timeout:
            logger.warning("Another run is writing to %s. Waiting for it to end.", self._path.parent)
            self._file.acquire()

    def _leave(self) -> None:
        self._holders -= 1
        if not self._holders:
            try:
                wait([self._prepared])
            finally:
                self._file.release()


_shared = cache(WriterLock)


def writer_lock(path: Path) -> WriterLock:
    """This process's one lock for the path."""
    with _registry:
        return _shared(path)
