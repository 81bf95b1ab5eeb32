"""Tells someone of a failed run or a large shortage, if `[notify]` names a Prefect notification block."""

import asyncio
import tomllib
from pathlib import Path

import httpx
from prefect import State
from prefect.blocks.abstract import NotificationBlock, NotificationError
from prefect.blocks.core import Block
from prefect.client.schemas.objects import FlowRun

from data_contracts.settings import NotifySettings
from data_contracts.workspace import SETTINGS_FILE, load_settings
from planner.errors import Refused
from tasks.report.briefing import Briefing
from tasks.runner import log


def on_shortage(settings: NotifySettings, briefing: Briefing) -> None:
    level = settings.shortage_share_above
    if level is not None and briefing.unmet_share > level:
        body = f"Version {briefing.version} leaves {briefing.unmet_share:.0%} of an item's demand unmet."
        _send(
            settings.block,
            f"{briefing.title}: shortage above {level:.0%}",
            " ".join([body, *briefing.lines[1:]]),
        )


def on_failure(flow: object, flow_run: FlowRun, state: State[object]) -> None:
    workspace = Path(flow_run.parameters["workspace"])
    try:
        block = load_settings(workspace, flow_run.parameters.get("overrides") or ()).notify.block
    except Refused:
        block = _block_in_faulty_settings(workspace)
    _send(block, f"epirelief: run {flow_run.name} ended as {state.name}", f"{workspace}: {state.message}")


def _block_in_faulty_settings(workspace: Path) -> str | None:
    """A mistake in another setting is just the kind of failure that someone should hear of."""
    try:
        return str(tomllib.loads((workspace / SETTINGS_FILE).read_text("utf-8-sig"))["notify"]["block"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _send(name: str | None, subject: str, body: str) -> None:
    if not name:
        return
    try:
        block = Block.load(name)
        if not isinstance(block, NotificationBlock):
            raise TypeError("it is not a notification block")
        with block.raise_on_failure():  # Without it, Slack's and other Apprise blocks fail in silence.
            if (sending := block.notify(body, subject)) is not None:  # Some kinds of block are only async.
                asyncio.run(sending)
    except NotificationError:
        log.warning("Could not notify through notify.block %r: the service did not take the message.", name)
    except Exception as error:  # A plan that is published must not read as failed for want of a message.
        # A webhook's address is a secret, and httpx quotes it.
        reason = type(error).__name__ if isinstance(error, httpx.HTTPError) else error
        log.warning("Could not notify through notify.block %r: %s", name, reason)
