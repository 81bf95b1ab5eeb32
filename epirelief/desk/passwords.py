"""Who may use the desk, and who is using it now."""

import hashlib
import hmac
import json
import os
import secrets
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from starlette.requests import Request

from planner.errors import Refused

SHORTEST = 10
SESSION_SECONDS = 12 * 3600
_TRIES, _PAUSE_SECONDS = 5, 60
_LONGEST_NAME = 60


class Passwords:
    """Salted scrypt hashes by name, in a file of the workspace that only its owner can read."""

    def __init__(self, workspace: Path) -> None:
        self.file = workspace / "desk-passwords.json"

    def hashes(self) -> dict[str, str]:
        try:
            return {name: str(kept) for name, kept in json.loads(self.file.read_bytes()).items()}
        except FileNotFoundError:
            return {}
        except (ValueError, AttributeError):
            raise Refused(f"{self.file} is damaged. Delete it, and set the passwords again.") from None

    def set(self, name: str, password: str) -> None:
        if len(password) < SHORTEST:
            raise Refused(f"A password needs at least {SHORTEST} characters. A few words will do.")
        self._save({**self.hashes(), tidy_name(name): _hashed(password, secrets.token_hex(16))})

    def remove(self, name: str) -> None:
        if (hashes := self.hashes()).pop(name, None) is None:
            raise Refused(f"{name} has no password. These have one: {', '.join(hashes) or 'no one'}.")
        self._save(hashes)

    def _save(self, hashes: dict[str, str]) -> None:
        handle, draft = tempfile.mkstemp(dir=self.file.parent, prefix=".")
        with os.fdopen(handle, "w") as file:
            json.dump(hashes, file, indent=2)
        Path(draft).replace(self.file)


def tidy_name(name: str) -> str:
    name = " ".join(name.split())
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise Refused(f"A name has from 1 to {_LONGEST_NAME} characters.")
    return name


def _hashed(password: str, salt: str) -> str:
    key = hashlib.scrypt(password.encode(), salt=salt.encode(), n=2**15, r=8, p=3, maxmem=2**26)
    return f"{salt}:{key.hex()}"


@dataclass(frozen=True)
class _Session:
    name: str
    password_hash: str
    ends: float


class Sessions:
    """A session ends when its password is changed or removed, and when the desk stops."""

    def __init__(self, passwords: Passwords, shared: bool) -> None:
        self._passwords, self._shared = passwords, shared
        self._open: dict[str, _Session] = {}
        self._misses: list[tuple[float, str]] = []
        self._turn = threading.Lock()

    def required(self) -> bool:
        return self._shared or bool(self._passwords.hashes())

    def person(self, request: Request) -> str | None:
        """Without passwords, it is the name that this browser gave, if any."""
        ticket = request.cookies.get(self.cookie(request), "")
        if not self.required():
            return unquote(ticket) or None
        session = self._open.get(ticket)
        if session and time.time() < session.ends:
            return (
                session.name if self._passwords.hashes().get(session.name) == session.password_hash else None
            )
        return None

    def cookie(self, request: Request) -> str:
        """Its name. Browsers share cookies between ports, and so between desks."""
        return f"epirelief-{'session' if self.required() else 'name'}-{request.url.port or ''}"

    def begin(self, name: str, password: str, address: str) -> str:
        """The cookie's value. Guesses are tried one at a time, and only a few a minute from one address."""
        name = tidy_name(name)
        if not self.required():
            return quote(name)
        with self._turn:
            now, kept = time.time(), self._passwords.hashes().get(name, "")
            self._misses = [miss for miss in self._misses if now - miss[0] < _PAUSE_SECONDS]
            if sum(source == address for _, source in self._misses) >= _TRIES:
                raise Refused("There have been too many wrong passwords. Wait a minute, and try again.")
            if not hmac.compare_digest(_hashed(password, kept.partition(":")[0]).encode(), kept.encode()):
                self._misses.append((now, address))
                raise Refused("The name or the password is wrong.")
            self._open[ticket := secrets.token_urlsafe()] = _Session(name, kept, now + SESSION_SECONDS)
        return ticket

    def end(self, request: Request) -> None:
        self._open.pop(request.cookies.get(self.cookie(request), ""), None)
