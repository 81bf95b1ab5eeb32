import logging
import subprocess
import sys

import psutil
import pytest

from planner.errors import Failure, Refused
from tasks.processes import Processes
from tasks.runner import DirectRunner
from tests.flows import pieces
from tests.flows.watching import eventually, has_ended


@pytest.fixture
def runner():
    with DirectRunner(Processes(2)) as runner:
        yield runner


def test_one_pool_starts_when_needed_serves_the_whole_run_and_ends_with_it(monkeypatch, caplog):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    caplog.set_level(logging.INFO, "epirelief")
    before = set(psutil.Process().children())
    with DirectRunner(Processes(2)) as runner:
        assert runner.spread(pieces.square, [3]) == [9]
        assert set(psutil.Process().children()) == before

        assert runner.spread(pieces.square, range(6)) == [0, 1, 4, 9, 16, 25]
        workers = {each for each in psutil.Process().children() if "LokyProcess" in " ".join(each.cmdline())}
        assert set(runner.spread(pieces.whereabouts, range(4))) <= {(each.pid, "1") for each in workers}
    assert "Squaring 5, 100% sure" in caplog.messages
    assert len(workers) == 2 and all(map(has_ended, workers))


@pytest.mark.parametrize(
    ("order", "error", "words"),
    [
        ("refuse", Refused, "^Row 3 is wrong.$"),
        ("die", Failure, "compute.workers"),
        (0, ZeroDivisionError, "obey"),
    ],
)
def test_an_error_in_a_worker_ends_the_other_pieces_and_reaches_the_caller(runner, order, error, words):
    with pytest.raises(error, match=words):
        runner.spread(pieces.obey, [order, "stay", "stay"])
    assert runner.spread(pieces.obey, [1, 2]) == [1, 0.5]


def test_busy_workers_end_when_their_parent_is_killed():
    program = (
        "import logging; logging.basicConfig(level='INFO')\n"
        "from tasks.processes import *; from tasks.runner import *; from tests.flows.pieces import obey\n"
        "DirectRunner(Processes(2)).spread(obey, ['stay'] * 2)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as parent:
        assert b"Staying" in parent.stderr.readline()
        workers = psutil.Process(parent.pid).children()
        parent.kill()
    assert workers and eventually(lambda: all(map(has_ended, workers)))
