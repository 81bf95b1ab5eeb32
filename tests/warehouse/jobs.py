"""What the tests run in other processes."""

import errno
import logging
import os
import resource
import signal
import sys
from pathlib import Path

from tests.warehouse.drafts import SHIPMENTS, connect, counts, make_draft, publish
from warehouse import Warehouse, pruning

JOBS = {
    "create": lambda store: store.rebuild_catalog(),
    "ingest": lambda store: store.store_inputs(make_draft(3, 7).inputs, counts(5, 6), {"cases.csv": b"5,6"}),
    "publish": lambda store: publish(store, 3),
    "rollback": lambda store: store.rollback(make_draft(1).version),
    "prune": lambda store: store.prune(),
}
NO_FAULT = 0
FAILED = 3


def run_with_fault(root, job, fault, step):
    pruning.GRACE_SECONDS = 0  # No one is reading.
    with_fault(root, lambda: JOBS[job](Warehouse(root)), fault, step)


def with_fault(root, work, fault, step):
    """Does the work, and is killed or finds the disk full just before its `step`th change under `root`.

    Python's audit events announce each change, so the product needs no hooks. A run of changes of one
    kind in one folder, such as writing a version's tables, counts only its first two.
    """
    steps, recent = 0, [None, None]

    def watch(event, args):
        nonlocal steps, recent
        writes = event == "open" and isinstance(args[0], str | Path) and args[2] & os.O_WRONLY
        if not (writes or event in ("os.rename", "shutil.rmtree")) or not str(args[0]).startswith(str(root)):
            return
        kind = (event, Path(args[0]).parent)
        steps += recent != [kind, kind]
        recent = [recent[1], kind]
        if steps == step and fault == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if steps >= step and event != "shutil.rmtree":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sys.addaudithook(watch)
    try:
        work()
    except OSError:
        os._exit(FAILED)
    os._exit(NO_FAULT)


def publish_with_small_files_only(root, limit):
    """The operating system cuts a write short part way through a file."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    try:
        publish(Warehouse(root), 3)
    except OSError as error:
        os._exit(error.errno)


def hold_lock(root, holding):
    """Holds the lock, with a forked worker that outlives it, as a killed run's pool may."""
    with Warehouse(root).writing():
        if worker := os.fork():
            holding.put(worker)
        signal.pause()


def publish_saying_when_waiting(root, waiting):
    logging.getLogger("warehouse.lock").addFilter(lambda note: "Waiting" in note.msg and waiting.set())
    publish(Warehouse(root), 3)


def publish_together(root, start, numbers):
    start.wait()
    for number in numbers:
        publish(Warehouse(root), number)


def watch_dashboard(catalog, ready, stop, report):
    """Queries until told to stop, and reports the versions seen and whatever was wrong."""
    seen, wrong = set(), []
    questions = {
        "SELECT any_value(version), count(*) FROM current_shipments": SHIPMENTS,
        "SELECT any_value(version), count(*) FROM todays_shipments WHERE unit = 'box'": 1,
    }
    with connect(catalog, read_only=False) as connection:  # As careless tools do, which locks the file.
        ready.set()
        last = False
        while not last:
            last = stop.is_set()
            for sql, expected in questions.items():
                try:
                    [(version, rows)] = connection.execute(sql).fetchall()
                except Exception as error:
                    wrong.append(repr(error))
                    continue
                seen.add(version)
                if rows != expected:
                    wrong.append(f"{rows} rows from {sql}")
    report.put((seen, wrong))
