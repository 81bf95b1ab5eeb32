"""How stages are run, and independent work is spread. The flows have a runner that adds Prefect tasks."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial, wraps
from typing import TYPE_CHECKING, ParamSpec, Protocol, Self, TypeVar

from planner.records import in_turn
from tasks.worker import give_back_memory

if TYPE_CHECKING:
    from tasks.validator import Postponed, Validator

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger("epirelief")

_QUIET_SECONDS = 10


class Pool(Protocol):
    """Other processes that do pieces of work. They start when they are first needed."""

    def gains_on(self, pieces: int) -> bool:
        """Whether so many pieces are better done in the pool than in this process."""

    def open(self) -> int:
        """Gets ready for `run`, also after `close`, and says how many threads may call it at once."""

    def run(self, work: Callable[[T], R], piece: T) -> R:
        """Returns, raises and logs what `work(piece)` would in this process."""

    def close(self) -> None:
        """Gives up all work, so that calls of `run` end at once."""


class Runner:
    """Runs everything in this process, and says nothing."""

    validator: "Validator | Postponed | None" = None
    """Validates the first inputs beside the planning."""

    def stage(self, work: Callable[P, R]) -> Callable[P, R]:
        return work

    def spread(self, work: Callable[[T], R], pieces: Sequence[T], /) -> list[R]:
        return in_turn(work, pieces)

    def beside(self, work: Callable[[], R]) -> Callable[[], R]:
        """May begin the work now, while the caller does other things. What it returns gives the result."""
        return work

    def elsewhere(self, work: Callable[[T], R], piece: T, /) -> Callable[[], R]:
        """The same for work that needs a process of its own."""
        return partial(work, piece)


class DirectRunner(Runner):
    """Logs each stage, and spreads independent work over one pool, which it closes on leaving."""

    def __init__(self, pool: Pool, validator: "Validator | None" = None) -> None:
        self._pool, self.validator = pool, validator

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    def stage(self, work: Callable[P, R]) -> Callable[P, R]:
        @wraps(work)
        def timed(*args: P.args, **kwargs: P.kwargs) -> R:
            started = time.perf_counter()
            result = work(*args, **kwargs)
            give_back_memory()
            log.info("%-9s done in %.1f s", work.__name__, time.perf_counter() - started)
            return result

        return timed

    def spread(self, work: Callable[[T], R], pieces: Sequence[T], /) -> list[R]:
        if not self._pool.gains_on(len(pieces)):
            return in_turn(work, pieces)
        with ThreadPoolExecutor(self._pool.open()) as threads:
            return self._collect(threads.map(partial(self._pool.run, work), pieces), len(pieces))

    def beside(self, work: Callable[[], R]) -> Callable[[], R]:
        """On a thread, which gains only while HiGHS or the pool works. Ctrl-C does not wait for it."""
        future: Future[R] = Future()

        def do() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=do, daemon=True).start()
        return future.result

    def elsewhere(self, work: Callable[[T], R], piece: T, /) -> Callable[[], R]:
        if not self._pool.gains_on(2):
            return super().elsewhere(work, piece)
        self._pool.open()
        return self.beside(partial(self._pool.run, work, piece))

    def _collect(self, arriving: Iterable[R], expected: int) -> list[R]:
        results, reported = [], time.perf_counter()
        try:
            for result in arriving:
                results.append(result)
                if time.perf_counter() - reported > _QUIET_SECONDS:
                    reported = time.perf_counter()
                    log.info("%d of %d pieces done", len(results), expected)
        except BaseException:
            self._pool.close()  # Or an error, or Ctrl-C, would wait for the other pieces.
            raise
        return results
