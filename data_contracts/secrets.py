"""Passwords and tokens, which the settings name and do not hold: ${VARIABLE}, or ${secret/BLOCK}."""

import json
import os
import re
from collections.abc import Callable, Mapping
from urllib.parse import parse_qsl, quote, quote_plus, unquote

from planner.errors import Refused

STORES: dict[str, Callable[[str], str]] = {}
"""Where a secret named as KIND/NAME is looked up. The layer that knows Prefect adds its blocks."""

_REFERENCE = re.compile(r"\$\{([\w./-]+)\}")
_SECRET_NAME = re.compile("key|token|secret|pass|pwd|sig|auth|cookie", re.IGNORECASE)
_HIDDEN = "***"


class Secrets:
    """Fills in one source's secrets, and remembers them so that it can strike them from what is kept."""

    def __init__(self) -> None:
        self._looked_up: dict[str, str] = {}
        self._values: set[str] = set()

    def address(self, written: str) -> str:
        """A password may hold any character, so it is escaped where an address needs that."""

        def filled(reference: re.Match[str]) -> str:
            before, after = written[: reference.start()], written[reference.end() :]
            in_login = "://" in before and "/" not in before.partition("://")[2] and re.match("[^/]*@", after)
            value = self._look_up(reference[1])
            return quote(value, safe="") if in_login or "?" in before else value

        url = _REFERENCE.sub(filled, written)
        if login := re.search(r"://[^/:@]*:(.*)@", url):
            self._values.add(unquote(login[1]))
        query = parse_qsl(url.partition("?")[2])
        self._values.update(value for name, value in query if _SECRET_NAME.search(name))
        return url

    def headers(self, written: Mapping[str, str]) -> dict[str, str]:
        headers = {
            name: _REFERENCE.sub(lambda reference: self._look_up(reference[1]), value).strip()
            for name, value in written.items()
        }
        for name, value in headers.items():
            if not re.fullmatch(r"[\w-]+: [ -~]+", f"{name}: {value}", re.ASCII):
                raise Refused(
                    "A header is empty, or holds a line break or a letter beyond ASCII. Correct `headers`."
                )
            if _SECRET_NAME.search(name):
                self._values.add(value.split()[-1])
        return headers

    def hidden(self, text: str) -> str:
        for spelling in self._spellings():
            text = text.replace(spelling, _HIDDEN)
        return text

    def hidden_in(self, data: bytes) -> bytes:
        for spelling in self._spellings():
            data = data.replace(spelling.encode(), _HIDDEN.encode())
        return data

    def _spellings(self) -> list[str]:
        """As a server may repeat them in a link or a message, the longest first."""
        spellings = {
            spelling
            for value in filter(None, self._values)
            for spelling in (
                value,
                quote(value),
                quote(value, safe=""),
                quote_plus(value),
                json.dumps(value)[1:-1],
            )
        }
        return sorted(spellings, key=len, reverse=True)

    def _look_up(self, name: str) -> str:
        if name not in self._looked_up:
            self._looked_up[name] = _stored(name).strip("\r\n")
            self._values.add(self._looked_up[name])
        return self._looked_up[name]


def _stored(name: str) -> str:
    kind, slash, _ = name.partition("/")
    if slash:
        if kind not in STORES:
            raise Refused(
                f"${{{name}}} cannot be looked up. Write ${{VARIABLE}}. "
                "A Prefect block is named as ${secret/NAME}, and only commands and flows can read one."
            )
        return STORES[kind](name)
    if not (value := os.environ.get(name)):
        raise Refused(
            f"The environment variable {name} is not set. Set it where epirelief, or its worker, starts."
        )
    return value
