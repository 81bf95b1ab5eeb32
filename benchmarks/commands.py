"""Times whole commands, from start to exit."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

Command = Sequence[str | Path]

EPIRELIEF: Command = (sys.executable, "-m", "epirelief")


class Cost(NamedTuple):
    seconds: float
    gib: float
    """The most that the process and its workers held at once."""


def measure(*command: str | Path) -> Cost:
    with tempfile.TemporaryFile("w+") as said:
        started, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=said, stderr=said)
        while process.poll() is None:
            peak = max(peak, memory(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)  # Looking more often would take time from the command.
        seconds = time.perf_counter() - started
        if process.returncode:
            said.seek(0)
            raise SystemExit(f"{said.read()}\n{' '.join(map(str, command))}: status {process.returncode}")
    return Cost(seconds, peak / 2**30)


def memory(pid: int) -> int:
    """The bytes that a process and its workers hold now."""
    try:
        process = psutil.Process(pid)
        return sum(part.memory_info().rss for part in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def direct(epirelief: Command, *arguments: str | Path) -> Cost:
    """With a new warehouse, so that nothing is reused."""
    with tempfile.TemporaryDirectory() as warehouse:
        return measure(*epirelief, *arguments, "--direct", "--warehouse", warehouse)


def chosen(names: Sequence[str]) -> list[str]:
    """The rows that the command line names, or all."""
    if unknown := set(sys.argv[1:]) - set(names):
        raise SystemExit(f"There is no row {min(unknown)}. Choose from {', '.join(names)}.")
    return [name for name in names if name in (sys.argv[1:] or names)]
