"""Runs a Prefect command that ends when the process which started it does, however that ends."""

import os
import runpy
import signal
import sys
import threading
import time

GRACE_SECONDS = 15


def _stop_when_closed(pipe: int) -> None:
    os.read(pipe, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    # On Windows, importing SciPy hangs while a thread waits on standard input, which runs would inherit.
    from_parent = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_stop_when_closed, args=[from_parent], daemon=True).start()
    runpy.run_module("prefect", run_name="__main__")
