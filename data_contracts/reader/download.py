"""Fetches a source's URL. Messages and file names never show its credentials or query."""

import re
import time
from urllib.parse import unquote

import httpx

from data_contracts import limits
from planner.errors import Failure, Refused

PAUSES_SECONDS = (1.0, 3.0)
SILENCE_SECONDS = 30.0
TOTAL_SECONDS = 600.0

_PASSING_STATUSES = (408, 425, 429)


class Unreachable(Failure):
    """A URL failed for a reason that may pass, so the run is worth trying again later."""


def is_url(path: str) -> bool:
    return re.match(r"[a-z][a-z0-9+]+://", path, re.IGNORECASE) is not None


def public(url: str) -> str:
    """The URL without its user, password, query and fragment."""
    # The second pattern is for a password that holds a character which should have been escaped.
    anonymous = re.sub(r"(?<=://)([^/?]*@|[^/?:]*:(?!\d+/).*@)", "", url, count=1)
    return re.split(r"[?#;]", anonymous)[0]


def stored_name(table: str, url: str) -> str:
    last = unquote(public(url).rpartition("/")[2])
    return f"{table}-{re.sub(r'[^A-Za-z0-9.-]+', '_', last)[-80:]}".rstrip("-.")


def download(url: str) -> bytes:
    if not url.lower().startswith(("http://", "https://")):
        raise Refused("Only http and https URLs can be read. Copy the file into the workspace.")
    for pause in PAUSES_SECONDS:
        try:
            return _fetch(url)
        except Unreachable:
            time.sleep(pause)
    return _fetch(url)


def _fetch(url: str) -> bytes:
    # httpx's own messages may quote the whole URL, so only their kind is passed on.
    try:
        with httpx.stream("GET", url, timeout=SILENCE_SECONDS, follow_redirects=True) as response:
            answer = f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}".strip()
            if response.is_server_error or response.status_code in _PASSING_STATUSES:
                raise Unreachable(f"{public(url)} answered {answer}. Try again later.")
            if response.status_code != httpx.codes.OK:
                raise Refused(f"The server answered {answer}. Check the address and your access to it.")
            return _body(response, url)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects, UnicodeError) as error:
        raise Refused(f"The address leads to no file ({type(error).__name__}). Correct `path`.") from None
    except httpx.HTTPError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise Refused("Its certificate is not trusted. Name your authority's in SSL_CERT_FILE.") from None
        raise Unreachable(
            f"{public(url)} did not answer ({type(error).__name__}). Try again later."
        ) from None


def _body(response: httpx.Response, url: str) -> bytes:
    deadline = time.monotonic() + TOTAL_SECONDS
    announced = int(response.headers.get("content-length", 0))
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        limits.check_bytes(max(announced, len(body)))
        if time.monotonic() > deadline:
            raise Unreachable(f"{public(url)} took more than {TOTAL_SECONDS:g} seconds. Try again later.")
    return bytes(body)
