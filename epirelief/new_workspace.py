"""Makes a workspace from a bundled example, or a blank one."""

import re
import shutil
from pathlib import Path
from typing import cast, get_args

from data_contracts.presets import DiseaseName, preset_of
from data_contracts.reference import settings_template
from data_contracts.wording import listed, shown, suggestion
from data_contracts.workspace import SETTINGS_FILE
from epirelief import examples
from planner.errors import Refused

WORKBOOK = Path("inputs", "response.xlsx")

_BLANK_SETTINGS = """\
# The settings that most responses change. The manual's page "Settings" has all the others.
{disease}

[plan]
timezone = "UTC"        # Where "today" is read, such as "Africa/Lusaka".
horizon_days = 14       # How far each plan looks ahead.
currency = ""           # The label beside costs.

[travel]                # Used for the sites that the lanes and roads sheets do not reach.
estimate = true         # Work out travel from the sites' coordinates.
speed_kmh = 40          # The average speed by road.
capacity_kg = 3500      # What one vehicle carries.

[dispatch]
shift_starts = "08:00"  # When vehicles leave. The times on waybills count from it.
"""


def create(folder: Path, example: str) -> None:
    _begin(folder)
    source = examples.FOLDER / example
    for file in (source / "inputs").iterdir():
        shutil.copyfile(file, folder / "inputs" / file.name)
    settings = (source / SETTINGS_FILE).read_text("utf-8")
    (folder / SETTINGS_FILE).write_text(_within_template(settings), "utf-8")


def create_blank(folder: Path, disease: str | None) -> None:
    from epirelief.blank_workbook import write_workbook  # openpyxl is slow to import.

    known = get_args(DiseaseName)
    if disease not in (None, *known):
        raise Refused(
            f"There is no preset for {shown(disease)}.{suggestion(str(disease), known)} "
            f"The presets are {listed(known, len(known))}. For another disease, leave out --disease."
        )
    _begin(folder)
    write_workbook(folder / WORKBOOK, preset_of(cast(DiseaseName, disease)) if disease else None)
    line = (
        f'disease = "{disease}"  # Brings published figures for the illness, and for what patients need.'
        if disease
        else "# Give your disease's periods under [epidemic], and what patients need in the items sheet."
    )
    (folder / SETTINGS_FILE).write_text(_BLANK_SETTINGS.format(disease=line), "utf-8")


def _begin(folder: Path) -> None:
    for taken in (folder / SETTINGS_FILE, folder / "inputs"):
        if taken.exists():
            raise Refused(f"{taken} exists already, and nothing is overwritten. Choose a new folder.")
    (folder / "inputs").mkdir(parents=True)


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
