"""Great Expectations beside the planning. It takes longer to load than a small plan takes to make."""

import gc
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache, partial
from typing import TYPE_CHECKING

from tasks.processes import Processes

if TYPE_CHECKING:
    from data_contracts.trials import Trial

Suites = Sequence[Sequence["Trial"]]


class Validator:
    """A process that gives one verdict. It starts to load at once, so make it before any heavy import."""

    def __init__(self) -> None:
        self._pool = Processes(1)
        self._pool.begin(_load, None)

    def begin(self, suites: Suites) -> Callable[[], bool]:
        """The function that it returns waits, and says whether every trial passed."""
        arriving = self._pool.begin(_all_pass, suites)

        def verdict() -> bool:
            with closing(self):  # At once, since a long run needs the memory.
                return arriving()

        thread = ThreadPoolExecutor(1)
        future = thread.submit(verdict)
        thread.shutdown(wait=False)
        return future.result

    def close(self) -> None:
        self._pool.close()


class Postponed:
    """The same on a thread, where it is loaded already. Started while HiGHS solves, it costs no time."""

    def __init__(self, beside: Callable[[Callable[[], bool]], Callable[[], bool]]) -> None:
        self._suites: Suites = []
        self.start = cache(lambda: beside(partial(_all_pass, self._suites)))

    def begin(self, suites: Suites) -> Callable[[], bool]:
        self._suites = suites
        return lambda: self.start()()

    def close(self) -> None:
        """It holds nothing."""


def _load(_: None) -> None:
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # Its own is a semaphore, which ending this process would leak.
    gc.disable()  # The process is short-lived, and collecting would take a third of its time.
    _all_pass([])


def _all_pass(suites: Suites) -> bool:
    from data_contracts.trials import failing_rows

    return not any(len(rows) for suite in failing_rows(suites) for rows in suite)
