"""Runs the benchmarks named, or all, each in its own process. `daily:hubei,desk` runs only those rows."""

import subprocess
import sys

NAMES = "daily growth network simulation catalog immune dispatch replay forecast demand"

for asked in sys.argv[1:] or NAMES.split():
    name, *rows = asked.replace(":", ",").split(",")
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *rows], check=True)
