"""Replays invented districts under the default policy and under min-max at its best levels."""

import sys
import tempfile
from pathlib import Path

from benchmarks.districts import CASES, DATES
from epirelief.cli.running import display
from tasks.operations.comparisons import replay
from tasks.request import Request
from tasks.runner import Runner

if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            frames = {table: rows for table, rows in CASES[name]().items() if len(rows)}
            request = Request(Path(folder), frames=frames)
            briefing = replay(request, Runner(), DATES[0], DATES[-1], ["balanced", "min_max"])
        print(f"### {name} (simulated)\n")
        display(briefing)
