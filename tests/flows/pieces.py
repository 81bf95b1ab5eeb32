"""Work for the pools. It stands apart so that a worker can import it without pytest."""

import os
import time
from pathlib import Path

from planner.errors import Refused
from tasks.runner import log


def square(number):
    log.info("Squaring %d, 100%% sure", number)
    print("A solver's chatter")
    return number**2


def whereabouts(_):
    time.sleep(0.2)
    return os.getpid(), os.environ["OPENBLAS_NUM_THREADS"]


def obey(order):
    if order == "refuse":
        raise Refused("Row 3 is wrong.")
    if order == "die":
        os._exit(1)
    if order == "stay":
        log.info("Staying")
        time.sleep(3600)
    return 1 / order


def die_once(mark: Path):
    """Ends its process if the mark is there, having removed it."""
    if mark.exists():
        mark.unlink()
        os._exit(1)
    return mark.name
