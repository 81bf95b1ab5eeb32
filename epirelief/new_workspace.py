"""Makes a workspace from a bundled example."""

import re
import shutil
from pathlib import Path

from data_contracts.reference import settings_template
from data_contracts.workspace import SETTINGS_FILE
from epirelief import examples
from planner.errors import Refused


def create(folder: Path, example: str) -> None:
    for taken in (folder / SETTINGS_FILE, folder / "inputs"):
        if taken.exists():
            raise Refused(f"{taken} exists already, and nothing is overwritten. Choose a new folder.")
    source = examples.FOLDER / example
    (folder / "inputs").mkdir(parents=True)
    for file in (source / "inputs").iterdir():
        shutil.copyfile(file, folder / "inputs" / file.name)
    settings = (source / SETTINGS_FILE).read_text("utf-8")
    (folder / SETTINGS_FILE).write_text(_within_template(settings), "utf-8")


def _within_template(settings: str) -> str:
    """Every setting commented out, with the example's own at the top of each section."""
    own, template = _sections(settings), _sections(settings_template())
    return "".join(
        f"{header}{own.get(header, '')}{template.get(header, '')}" for header in {**template, **own}
    )


def _sections(toml: str) -> dict[str, str]:
    """The text under each header line, and under "" the text before the first."""
    parts = ["", *re.split(r"^(\[.+\]\n)", toml, flags=re.MULTILINE)]
    return dict(zip(parts[::2], parts[1::2], strict=True))
