"""The release that speed is measured against, in an environment of its own with its own pinned libraries."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

from benchmarks.commands import Command

COMMIT = "23ebce8"
ROOT = Path(__file__).parent.parent
_FOLDER = ROOT / ".bench" / COMMIT


def installed() -> Command:
    """Its `epirelief` command. The first call installs it from this repository's history."""
    source, programs = _FOLDER / "source", _FOLDER / "venv" / "bin"
    if not (programs / "epirelief").exists():
        print(f"Installing {COMMIT} into {_FOLDER}", file=sys.stderr)
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
        subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
        install = [programs / "python", "-I", "-m", "pip", "install", "--quiet"]
        subprocess.run([*install, "--require-hashes", "-r", source / "requirements.txt"], check=True)
        subprocess.run([*install, "--no-deps", source], check=True)
    # Isolated, or today's packages of the same names could stand in for its own.
    return programs / "python", "-I", programs / "epirelief"


if __name__ == "__main__":
    installed()
