"""How a worker, on this machine or a cluster, does a piece of work. It is quick to import."""

import ctypes
import gc
import logging
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.synchronize import Lock
from typing import Any

from planner.errors import Failure, Refused

Report = Callable[[tuple[int, str]], None]
"""Is given the level and text of each line that the work logs."""

_IDLE_SECONDS = 0.5
_to_parent: Report
_at_work = threading.Event()


def collect_seldom() -> None:
    """Imports and models make many objects that last, and Python would spend seconds looking at them."""
    gc.set_threshold(50_000, 20)


def give_back_memory() -> None:
    """The GNU C library keeps what was freed among what is still in use, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def start(parent: "Connection[Any, Any]", turn: Lock) -> None:
    """Makes this process a worker that ends with its parent, however that ends. Loky's own would go on."""
    global _to_parent

    def report(line: tuple[int, str]) -> None:
        with turn:
            parent.send(line)

    def watch() -> None:
        # Not on standard input: on Windows, a thread that waits there makes the import of SciPy hang.
        with suppress(EOFError, OSError):
            while not parent.poll(_IDLE_SECONDS):
                if not _at_work.is_set():  # Between two pieces it would only have to be fetched again.
                    give_back_memory()
        os._exit(0)

    _to_parent = report
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    os.dup2(2, 1)  # What a solver prints must not get into a command's output.
    threading.Thread(target=watch, daemon=True).start()


def perform(job: bytes, report: Report | None = None) -> bytes:
    """Does a pickled `(work, piece)`. By default, what it logs goes to the parent."""
    log, thread = logging.getLogger("epirelief"), threading.get_ident()

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                (report or _to_parent)((record.levelno, record.getMessage()))

    _at_work.set()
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
        gc.collect(1)  # A model refers to itself, and its few objects are large.
        _at_work.clear()


def outcome(performed: bytes) -> Any:
    """Returns the result that `perform` gave, or raises its error."""
    if isinstance(result := pickle.loads(performed), Exception):
        raise result
    return result
