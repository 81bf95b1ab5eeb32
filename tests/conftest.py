import gc
import os
import signal
from pathlib import Path

import pytest

import flows  # noqa: F401  Turns Prefect's telemetry off before anything imports it.

# A shell starts background jobs with Ctrl-C ignored, which the processes that tests interrupt would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """The libraries hold millions of objects, which every full collection of garbage would go through."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """The folder with the real public data and the reference workspaces."""
    folder = os.environ.get("EPIRELIEF_SHARED")
    if not folder or not Path(folder, "cases").is_dir():
        pytest.skip("EPIRELIEF_SHARED does not name the folder of reference data")
    return Path(folder).resolve()
