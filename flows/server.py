"""The Prefect API that a command uses: the configured one, or one started on loopback for a while."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

import httpx
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from data_contracts.reader.remote.address import UNUSABLE_PROXY
from planner.errors import Failure, Refused
from tasks.runner import log

LOOPBACK = "127.0.0.1"
_START_SECONDS = 180


@dataclass(frozen=True)
class Child:
    role: str
    process: subprocess.Popen[bytes]
    output: IO[bytes]

    def require_running(self) -> None:
        if self.process.poll() is not None:
            self.output.seek(0)
            said = self.output.read().decode(errors="replace")[-2000:]
            status = self.process.returncode
            raise Failure(f"The Prefect {self.role} stopped with status {status}.\n{said}".strip())


@contextmanager
def child(role: str, *options: str, env: Mapping[str, str], quiet: bool = False) -> Iterator[Child]:
    """`prefect ROLE start` in a process of its own, which is stopped on leaving with all that it started."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.child", "--no-prompt", role, "start", *options],
            stdin=subprocess.PIPE,
            stdout=output if quiet else None,
            stderr=subprocess.STDOUT,
            env={**os.environ, **env},
            start_new_session=True,  # Ctrl-C reaches only us, and we stop the children in order.
        )
        try:
            yield Child(role, process, output)
        finally:
            process.communicate()
            if sys.platform != "win32":
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def prefect_api(
    ui_port: int | None = None, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[tuple[str, Child | None]]:
    """The API's address, and its process if it is ours. Ours has a UI and schedules only if given a port."""
    if configured := get_current_settings().api.url:
        _require_answer()
        yield configured, None
        return

    port = free_port(ui_port or 0)
    origin = f"http://{LOOPBACK}:{port}"
    url = f"{origin}/api"
    for name in "NO_PROXY", "no_proxy":  # A site's proxy cannot reach this machine's loopback.
        os.environ[name] = ",".join(filter(None, [os.getenv(name) or os.getenv(name.swapcase()), LOOPBACK]))
    env = {
        "PREFECT_API_URL": url,
        "PREFECT_SERVER_UI_API_URL": "/api",  # So the UI also works through a tunnel from another port.
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # By default the UI is unpacked inside the installation, which may be read-only.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(get_current_settings().home / "ui"),
        # By default any web page that the operator opens may call the API.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origin,
    }
    options = ["--ui"] if ui_port else ["--no-ui", "--no-scheduler", "--no-late-runs"]
    log.info("Starting a Prefect server on %s. The first start takes longest.", LOOPBACK)
    with child("server", "--host", LOOPBACK, "--port", str(port), *options, env=env, quiet=True) as server:
        meanwhile()
        _wait_until_up(url, server)
        with temporary_settings({PREFECT_API_URL: url}):
            _require_answer()
            yield url, server


def free_port(port: int) -> int:
    """The port, if it is free. Port 0 means any."""
    try:
        with socket.create_server((LOOPBACK, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise Refused(f"Port {port} cannot be used: {reason}. Choose another with --port.") from None


def _require_answer() -> None:
    from prefect import get_client  # Slow to import, and a server of ours should start first.

    try:
        client = get_client(sync_client=True)
    except ValueError:
        raise Refused(UNUSABLE_PROXY) from None
    with client:
        try:
            if error := client.api_healthcheck():
                raise error
            client.read_flows(limit=1)  # The health check needs no password, and so passes with a wrong one.
        except Exception as error:
            if isinstance(error, httpx.HTTPStatusError) and error.response.status_code in (401, 403):
                raise Failure(
                    "The Prefect API refuses the password or key. Set PREFECT_API_AUTH_STRING to its "
                    "user:password, or PREFECT_API_KEY for Prefect Cloud, or run with --direct."
                ) from None
            raise Failure(
                f"The Prefect API that PREFECT_API_URL names does not answer ({type(error).__name__}). "
                "Start it, unset PREFECT_API_URL, or run with --direct."
            ) from None


def _wait_until_up(url: str, server: Child) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while time.monotonic() < deadline:
            server.require_running()
            with suppress(httpx.TransportError):
                if client.get(f"{url}/health").is_success:
                    return
            time.sleep(0.1)
    raise Failure(
        f"The Prefect server did not start in {_START_SECONDS} seconds. Run with --direct to plan without it."
    )
