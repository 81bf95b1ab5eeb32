"""HiGHS as every model here uses it: quiet, on one thread, checked, and quick to answer Ctrl-C."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache

import highspy


def solver() -> highspy.Highs:
    """Work is spread over processes, so more threads would only compete."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def accepted(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS leaves out what it refuses, and would then solve another problem."""
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError(f"HiGHS refused {what}. Look for an input figure that is far too large.")


def run(highs: highspy.Highs) -> None:
    """Python sees a signal only between calls, so a thread that heeds one waits while another solves."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        highs.run()
        return
    solving = _helper(os.getpid()).submit(highs.run)
    try:
        solving.result()
    except BaseException:
        # Unlike a callback, this costs the solves that are not interrupted nothing.
        highs.setOptionValue("time_limit", 0.0)
        wait([solving])
        raise


@cache
def _helper(_process: int) -> ThreadPoolExecutor:
    """A new thread for each solve would cost a sixth of the time. A forked process needs its own."""
    return ThreadPoolExecutor(1)
