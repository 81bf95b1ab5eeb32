"""Kills, full disks and other processes. None may lose or tear a plan, or need cleaning up after."""

import errno
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from tests.builders import slow
from tests.warehouse import jobs
from tests.warehouse.drafts import SHIPMENTS, connect, counts, make_draft, publish, query
from warehouse import Warehouse, pruning

PATIENCE = 120
"""Seconds after which a process counts as hung."""


def start(processes, job, *args):
    process = processes.Process(target=job, args=args, daemon=True)
    process.start()
    return process


def finish(process):
    process.join(PATIENCE)
    return process.exitcode


def seen(store):
    """What a dashboard sees, having checked that it is whole and that the commands agree."""
    with connect(store.catalog) as connection:
        [(current,)] = connection.execute("SELECT version FROM current_plans").fetchall()
        rows = dict(connection.execute("SELECT version, count(*) FROM shipments GROUP BY 1").fetchall())
        cases = connection.execute("SELECT new_cases FROM observed_cases ORDER BY date").fetchall()
    assert current == store.current()
    assert rows == dict.fromkeys(store.plans()["version"], SHIPMENTS)
    return current, sorted(rows), cases


def names(store):
    return sorted(str(path.relative_to(store.root)) for path in store.root.rglob("*") if path.is_file())


@pytest.mark.parametrize(("fault", "status"), [("kill", -signal.SIGKILL), ("full disk", jobs.FAILED)])
@pytest.mark.parametrize("job", ["publish", "rollback", *slow(["ingest", "prune"])])
def test_a_fault_at_any_step_leaves_the_state_before_or_after(
    store, tmp_path, processes, monkeypatch, job, fault, status
):
    monkeypatch.setattr(pruning, "GRACE_SECONDS", 0)
    store.store_inputs(make_draft().inputs, counts(4), {})
    publish(store, 1)
    publish(store, 2)
    pristine = shutil.copytree(store.root, tmp_path / "pristine")
    before = seen(store)
    jobs.JOBS[job](store)
    after, files_after = seen(store), names(store)
    assert before != after

    faults = 0
    for step in count(1):
        shutil.rmtree(store.root)
        shutil.copytree(pristine, store.root)
        ended = finish(start(processes, jobs.run_with_fault, store.root, job, fault, step))
        if ended == jobs.NO_FAULT:
            break
        assert ended == status
        faults += 1
        assert seen(store) in (before, after), f"step {step}"
        jobs.JOBS[job](store)
        assert (seen(store), names(store)) == (after, files_after), f"step {step}"
    assert faults >= 2 and seen(store) == after


def test_a_kill_while_the_warehouse_is_created_needs_no_cleaning_up(tmp_path, processes):
    # The first steps write the format and the log. The many that follow each add a blank table.
    for step in (1, 2, 3, 4, 20):
        store = Warehouse(tmp_path / str(step))
        ended = finish(start(processes, jobs.run_with_fault, store.root, "create", "kill", step))
        assert ended == -signal.SIGKILL
        version = publish(store)
        assert seen(store) == (version, [version], [])


def test_a_write_cut_short_by_the_system_publishes_nothing(store, processes):
    publish(store, 2)
    before, files_before = seen(store), names(store)
    assert finish(start(processes, jobs.publish_with_small_files_only, store.root, 1000)) == errno.EFBIG
    assert (seen(store), names(store)) == (before, files_before)


def test_a_second_writer_waits_saying_so_until_the_first_is_killed(store, processes):
    holding, waiting = processes.Queue(), processes.Event()
    first = start(processes, jobs.hold_lock, store.root, holding)
    worker = holding.get(timeout=PATIENCE)
    try:
        second = start(processes, jobs.publish_saying_when_waiting, store.root, waiting)
        assert waiting.wait(PATIENCE)
        assert store.current() is None
        first.kill()
        assert finish(second) == 0
    finally:
        os.kill(worker, signal.SIGKILL)
    assert store.current() == make_draft(3).version


def test_two_runs_at_once_on_a_new_warehouse_publish_each_version_once(tmp_path, processes):
    store = Warehouse(tmp_path)
    together = processes.Barrier(2)
    runs = [start(processes, jobs.publish_together, store.root, together, days) for days in ((1, 2), (1, 3))]
    assert [finish(run) for run in runs] == [0, 0]
    versions = [make_draft(number).version for number in (1, 2, 3)]
    assert seen(store) == (versions[-1], versions, [])
    assert query(store.catalog, "SELECT entry FROM publications ORDER BY 1") == [(1,), (2,), (3,)]


def test_threads_of_the_holder_may_write(store):
    with store.writing(), ThreadPoolExecutor(3) as threads:
        versions = list(threads.map(lambda number: publish(Warehouse(store.root), number), (1, 2, 3)))
    assert seen(store) == (versions[-1], versions, [])


def test_a_looping_dashboard_blocks_nothing_and_sees_only_whole_plans(store, processes):
    publish(store, 1)
    ready, stop, report = processes.Event(), processes.Event(), processes.Queue()
    dashboard = start(processes, jobs.watch_dashboard, store.catalog, ready, stop, report)
    assert ready.wait(PATIENCE)
    for number in range(2, 10):
        publish(store, number)
    store.rollback()
    assert len(store.prune()) == 7
    store.rebuild_catalog()
    last = publish(store, 10)
    stop.set()
    versions, wrong = report.get(timeout=PATIENCE)
    assert finish(dashboard) == 0
    assert wrong == []
    assert last in versions and len(versions) > 1
