"""Whole runs of the `epirelief` command: the real workspaces, and how time and memory grow."""

import datetime as dt
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.country import country

DATE = dt.date(2020, 6, 25)
COMMAND = [sys.executable, "-m", "epirelief"]


def measure(*command: str | Path) -> tuple[float, float]:
    """The seconds, and the most GiB that the process and its workers held at once."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(
                peak, sum(part.memory_info().rss for part in (process, *process.children(recursive=True)))
            )
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} ended with status {process.returncode}")
    return time.perf_counter() - started, peak / 2**30


def run(workspace: Path, date: object) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as warehouse:
        return measure(*COMMAND, "run", workspace, "--date", str(date), "--direct", "--warehouse", warehouse)


def run_invented(sites: int, history: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "epirelief.toml").touch()
        Path(folder, "inputs").mkdir()
        for name, rows in country(sites, 5, 14, DATE, history=history).items():
            if len(rows):
                rows.dropna(axis=1, how="all").to_csv(Path(folder, "inputs", f"{name}.csv"), index=False)
        return run(Path(folder), DATE)


def main() -> None:
    print("| Work | Seconds | GiB | Baseline |\n|---|---|---|---|")
    python, (seconds, memory) = measure(sys.executable, "-c", "")[0], measure(*COMMAND, "--help")
    print(f"| `epirelief --help` | {seconds:.2f} | {memory:.2f} | Python alone starts in {python:.2f} s |")
    if shared := os.environ.get("EPIRELIEF_SHARED"):
        for name, date in ("hubei", "2020-02-14"), ("us_counties", DATE):
            seconds, memory = run(Path(shared, "cases", name), date)
            print(f"| {name}, {date} | {seconds:.0f} | {memory:.2f} | |", flush=True)
    base = run_invented(300, 100)
    print(f"| Invented: 300 sites, 100 days of history | {base[0]:.0f} | {base[1]:.2f} | |", flush=True)
    for label, size in ("Ten times the sites", (3000, 100)), ("Ten times the history", (300, 1000)):
        seconds, memory = run_invented(*size)
        ratios = f"{seconds / base[0]:.1f} times the time, {memory / base[1]:.1f} times the memory"
        print(f"| {label} | {seconds:.0f} | {memory:.2f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
