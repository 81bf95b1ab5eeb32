"""HiGHS as every model here uses it: quiet, on one thread, checked, and quick to answer Ctrl-C."""

import threading
from concurrent.futures import ThreadPoolExecutor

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
    """Python sees a signal only between calls, so the main thread waits while another one solves."""
    if threading.current_thread() is not threading.main_thread():
        highs.run()
        return
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        except BaseException:
            # Unlike a callback, this costs the solves that are not interrupted nothing.
            highs.setOptionValue("time_limit", 0.0)
            raise
