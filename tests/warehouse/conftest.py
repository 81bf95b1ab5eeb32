import multiprocessing
import shutil

import pytest

from warehouse import Warehouse


@pytest.fixture(scope="session")
def empty(tmp_path_factory):
    """A path for warehouses, and a copy of an empty one made there, as a catalog is slow to build."""
    folder = tmp_path_factory.mktemp("store")
    with Warehouse(folder / "warehouse").writing():
        return folder / "warehouse", shutil.copytree(folder / "warehouse", folder / "copy")


@pytest.fixture
def store(empty):
    root, copy = empty
    shutil.rmtree(root, ignore_errors=True)
    return Warehouse(shutil.copytree(copy, root))


@pytest.fixture(scope="session")
def processes():
    """Starts real processes from one that has the libraries loaded, which saves a second each."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        pytest.skip("these tests kill processes the POSIX way")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tasks.runs.decisions", "pytest"])
    return context
