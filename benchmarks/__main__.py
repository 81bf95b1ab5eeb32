"""Runs the benchmarks named, or all, each in a process of its own."""

import subprocess
import sys

NAMES = ("daily", "network", "simulation", "catalog", "immune", "dispatch", "replay", "forecast", "demand")

for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
