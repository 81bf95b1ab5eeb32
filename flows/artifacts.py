"""A briefing as Prefect artifacts."""

import html
import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact

from planner.errors import Refused
from tasks.report.briefing import Briefing

REPORTS_URL = "EPIRELIEF_REPORTS_URL"
"""The variable that says where a version's files are served, as URL/VERSION/report.html."""


def publish(flow: str, briefing: Briefing) -> None:
    create_markdown_artifact(markdown(briefing), f"epirelief-{flow}", _escaped(briefing.title))
    for listing in briefing.listings:
        # The UI shows the cells of a table artifact as plain text, so escapes would show too.
        rows = [dict(zip(listing.columns, row, strict=True)) for row in listing.rows]
        more = f", and {listing.left_out:,} more rows" if listing.left_out else ""
        create_table_artifact(rows, _key(flow, listing.heading), listing.heading + more)
    for file in briefing.files:
        about = f"The file is {_escaped(str(file))}"
        create_link_artifact(link(briefing, file), f"Open {file.name}", _key(flow, file.stem), about)


def publish_refusal(flow: str, refusal: Refused) -> None:
    lines = "\n\n".join(map(_escaped, str(refusal).splitlines()))
    text = f"# The run was refused\n\n{lines}\n\nMend this, then retry the run."
    create_markdown_artifact(text, f"epirelief-{flow}-refused", "What to mend before running again")


def link(briefing: Briefing, file: Path) -> str:
    served = os.environ.get(REPORTS_URL)
    return f"{served.rstrip('/')}/{briefing.version}/{quote(file.name)}" if served else file.as_uri()


def markdown(briefing: Briefing) -> str:
    blocks = [f"# {_escaped(briefing.title)}", *map(_escaped, briefing.lines)]
    blocks += [f"[Open {file.name}]({link(briefing, file)})" for file in briefing.files]
    for listing in briefing.listings:
        rows = [_row(listing.columns), "|" + "---|" * len(listing.columns), *map(_row, listing.rows)]
        blocks += [f"## {listing.heading}", "\n".join(rows)]
        if listing.left_out:
            blocks.append(f"… and {listing.left_out:,} more.")
    return "\n\n".join(blocks)


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"


def _escaped(text: str) -> str:
    """Text that Markdown shows as it is. An underscore within a word needs no escape."""
    text = re.sub(r"[\\`*\[\]|~#$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text.strip())
    text = re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+](?: |-|$)))", r"\1\\", text)  # Or a list would begin.
    return html.escape(text, quote=False)


def _key(flow: str, name: str) -> str:
    return f"epirelief-{flow}-{re.sub('[^a-z0-9]+', '-', name.lower())}"
