"""The workspace's input files, and when each was changed."""

import glob
from contextlib import suppress
from pathlib import Path

import pandas as pd

from data_contracts.reader.remote.address import is_url
from data_contracts.workspace import SETTINGS_FILE
from planner.errors import Refused
from tasks.request import Request


def input_files(request: Request) -> list[Path]:
    """Those in inputs/, and those elsewhere in the workspace that the settings name."""
    patterns, root = ["inputs/*"], request.workspace
    with suppress(Refused):
        sources = request.settings().sources.values()
        patterns += [one.path for one in sources if one.path and not (one.sql or is_url(one.path))]
    found = {Path(file) for one in patterns for file in glob.glob(one, root_dir=root, recursive=True)}  # noqa: PTH207
    return sorted(
        file
        for file in found
        if (root / file).is_file() and not (file.is_absolute() or ".." in file.parts or file.name[:2] == "~$")
    )


def changed_at(request: Request) -> dict[str, pd.Timestamp]:
    """For the settings and each input file."""
    paths = {
        file.as_posix(): request.workspace / file for file in (Path(SETTINGS_FILE), *input_files(request))
    }
    return {
        name: pd.Timestamp(path.stat().st_mtime_ns, tz="UTC") for name, path in paths.items() if path.exists()
    }
