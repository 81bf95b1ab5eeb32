import os
import signal
import sys
import threading

import numpy as np
import pytest

from planner.dispatch.program import IntegerProgram


def test_a_limit_that_highs_refuses_is_not_left_out():
    program = IntegerProgram()
    program.require({program.variable(10): 1e16}, at_least=1e16)
    with pytest.raises(ArithmeticError, match="far too large"):
        program.minimise({0: 1.0})


@pytest.mark.skipif(sys.platform == "win32", reason="sends itself a signal")
def test_ctrl_c_ends_a_search_that_would_take_days():
    # Cornuéjols and Dawande's market split problem. If Ctrl-C waited for HiGHS, the test would hang.
    program, weights = IntegerProgram(), np.random.default_rng(0).integers(0, 100, (7, 60))
    chosen = [program.variable(1, whole=True) for _ in range(60)]
    for row in weights.tolist():
        program.require(dict(zip(chosen, row, strict=True)), sum(row) // 2, sum(row) // 2)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            program.minimise({0: 1.0})
    finally:
        signal.signal(signal.SIGINT, usual)
