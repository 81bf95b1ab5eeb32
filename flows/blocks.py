"""Reads a source's secret from a Prefect block."""

from typing import Any

import httpx
from prefect.blocks.system import Secret

from data_contracts.workspace import Unreachable
from flows.server import prefect_api
from planner.errors import Refused


def read_secret(name: str) -> str:
    """`name` is "secret/NAME". Outside a flow, and with no API configured, a server is started for it."""
    with prefect_api():
        try:
            block: Secret[Any] = Secret.load(name.removeprefix("secret/"))  # type: ignore[assignment]
        except ValueError:
            raise Refused(
                f"There is no Prefect block {name}. Add it in the UI, under Blocks, as a Secret."
            ) from None
        except httpx.HTTPError as error:
            raise Unreachable(f"Prefect did not give the block {name} ({type(error).__name__}).") from None
    if not isinstance(value := block.get(), str | int) or value == "":
        raise Refused(f"The Prefect block {name} holds no text. Save the password or token alone in it.")
    return str(value)
