"""Runs the desk in a thread of this process."""

import ipaddress
import socket
import ssl
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from epirelief.desk.app import application
from epirelief.desk.passwords import Passwords
from planner.errors import Refused
from tasks.request import Request

LOOPBACK = "127.0.0.1"


@contextmanager
def serving(
    request: Request,
    port: int,
    host: str = LOOPBACK,
    names: Sequence[str] = (),
    certificate: Path | None = None,
) -> Iterator[str]:
    """Yields the desk's address. Port 0 means any. `names` are those by which other computers reach it."""
    shared = bool(names) or not is_loopback(host)
    if shared and not Passwords(request.workspace).hashes():
        raise Refused(
            "Other computers could reach this desk, so each person needs a password. "
            f"Set one with `epirelief password {request.workspace} NAME`."
        )
    app = application(request, [host, *names], shared)
    config = uvicorn.Config(
        app,
        log_config=None,
        log_level="warning",
        ws="none",
        ssl_certfile=certificate,
        timeout_graceful_shutdown=60,
    )
    try:
        config.load()
    except ssl.SSLError:
        raise Refused(f"{certificate} must hold a certificate and its private key, in PEM form.") from None
    server = uvicorn.Server(config)
    with _listening(host, port) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        name = names[0] if names else {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        name = f"[{name}]" if ":" in name else name
        try:
            yield f"{'https' if certificate else 'http'}://{name}:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise Refused(
            f"Port {port} cannot be used on {host}: {reason}. Choose another with --port."
        ) from None
