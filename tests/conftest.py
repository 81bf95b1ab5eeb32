import gc
import os
import signal
from pathlib import Path

import pytest

import flows  # noqa: F401  Turns Prefect's telemetry off before anything imports it.

# A shell starts background jobs with Ctrl-C ignored, which the processes that tests interrupt would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

_LONGEST = ("served", "test_morning", "test_thirty_days", "test_daily", "test_faults", "test_decisions")


def pytest_collection_modifyitems(items):
    """A worker takes a whole file, or all that share the Prefect server. The longest start first."""

    def group(item):
        return "served" if item.path.parent.name == "served" else item.path.stem

    for item in items:
        item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}/{group(item)}"))
    items.sort(key=lambda item: (*_LONGEST, group(item)).index(group(item)))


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
