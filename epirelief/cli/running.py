"""What the commands share: starting an operation, and printing its briefing."""

import sys
from contextlib import ExitStack, closing
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, TypedDict, cast

if TYPE_CHECKING:
    from tasks.report.briefing import Briefing
    from tasks.request import Request


class Where(TypedDict):
    """What `workspace_options` passes to a command."""

    workspace: Path
    warehouse: Path | None
    overrides: tuple[str, ...]


def request_for(where: Where) -> "Request":
    from tasks.request import Request

    warehouse = where["warehouse"]
    return Request(
        where["workspace"].resolve(), warehouse.resolve() if warehouse else None, where["overrides"]
    )


def start(operation: str, where: Where, direct: bool, **parameters: object) -> None:
    """Runs an operation such as "planning.daily", directly or as its flow, and prints its briefing."""
    if direct:
        display(_directly(operation, where, parameters))
        return
    request = request_for(where)
    request.settings()  # A mistake in these is reported before a server is started.
    from flows.launch import launch

    folders = {"workspace": str(request.workspace), "warehouse": str(request.warehouse.root)}
    display(
        launch(operation.rpartition(".")[2], {**folders, "overrides": list(request.overrides), **parameters})
    )


def _directly(operation: str, where: Where, parameters: dict[str, object]) -> "Briefing":
    from tasks.processes import Processes
    from tasks.validator import Validator

    with ExitStack() as running:
        gains = "great_expectations" not in sys.modules and Processes().gains_on(2)
        validator = running.enter_context(closing(Validator())) if gains else None
        request = request_for(where)
        from tasks.runner import DirectRunner

        workers = request.settings().compute.workers
        if validator and workers == 1:
            validator.close()
            validator = None
        runner = running.enter_context(DirectRunner(Processes(workers), validator))
        return cast("Briefing", resolve_name(f"tasks.operations.{operation}")(request, runner, **parameters))


def display(briefing: "Briefing") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, 120)
    console.print(f"\n{briefing.title}", style="bold", soft_wrap=True)
    for line in briefing.lines:
        console.print(line, soft_wrap=True)
    for listing in briefing.listings:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for column, cells in zip(listing.columns, zip(*listing.rows, strict=True), strict=False):
            figures = all(cell.strip("+-.,%0123456789") == "" for cell in cells)
            table.add_column(column, justify="right" if figures else "left", overflow="fold")
        for row in listing.rows:
            table.add_row(*row)
        console.print(f"\n{listing.heading}", style="bold")
        console.print(table)
        if listing.left_out:
            console.print(f"… and {listing.left_out:,} more; --all on `epirelief show` or `diff` lists them.")
    if briefing.files:
        console.print()
    for file in briefing.files:
        console.print(f"{file.stem.capitalize()}: {file}", soft_wrap=True)
