"""Fetches replies from one web server, whole or not at all."""

import datetime as dt
import json
import logging
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import httpx
from socksio import SOCKSError

from data_contracts import limits
from data_contracts.reader.packing import CutShort, gunzip
from data_contracts.reader.remote.address import UNUSABLE_PROXY, Unreachable, public
from data_contracts.secrets import Secrets
from data_contracts.source import Source
from planner.errors import Refused

PAUSES_SECONDS = (1.0, 3.0)
LONGEST_PAUSE_SECONDS = 300.0
SILENCE_SECONDS = 30.0
TOTAL_SECONDS = 600.0

_PASSING_STATUSES = (202, 408, 425, 429)  # With 202 the server is still preparing the file.


@dataclass(frozen=True)
class Reply:
    url: httpx.URL
    body: bytes
    next_link: str | None
    """That of the Link header."""


class WebServer:
    """The server that a source's `path` names. No other is sent its `headers`."""

    def __init__(self, client: httpx.Client, source: Source, secrets: Secrets) -> None:
        assert source.path
        self._client, self._name = client, public(source.path)
        self._headers = secrets.headers(source.headers)
        address = secrets.address(source.path)
        if not address.lower().startswith(("http://", "https://")):
            raise Refused(
                "Only http and https URLs can be read. For a database, also give `sql`. "
                "Copy any other file into the workspace."
            )
        with self._in_our_words():
            self.url = httpx.URL(address)
        client.event_hooks = {"request": [self._sign]}

    def get(self, url: httpx.URL) -> Reply:
        for pause in PAUSES_SECONDS:
            try:
                return self._attempt(url)
            except Unreachable as error:
                if error.retry_after_seconds > LONGEST_PAUSE_SECONDS:
                    raise
                time.sleep(max(pause, error.retry_after_seconds))
        return self._attempt(url)

    def _sign(self, request: httpx.Request) -> None:
        """Called for each step of a redirect too, where httpx would pass on all but Authorization."""
        ours, theirs = self.url, request.url
        same_port = theirs.port == ours.port and theirs.scheme in (ours.scheme, "https")
        for name, value in self._headers.items():
            request.headers.pop(name, None)
            if theirs.host == ours.host and same_port:
                request.headers[name] = value

    def _attempt(self, url: httpx.URL) -> Reply:
        with self._in_our_words(), self._client.stream("GET", url) as response:
            status = response.status_code
            answer = f"{status} {httpx.codes.get_reason_phrase(status)}".strip()
            if response.is_server_error or status in _PASSING_STATUSES:
                wait = _retry_after(response.headers)
                when = f"in {wait:,.0f} seconds, as it asks" if wait else "later"
                raise Unreachable(f"{self._name} answered {answer}. Try again {when}.", wait)
            if status != httpx.codes.OK:
                remedy = (
                    "the password, or the token in `headers`"
                    if status == 401
                    else "the address and your access to it"
                )
                raise Refused(f"The server answered {answer}{self._explanation(response)}. Check {remedy}.")
            return Reply(response.url, self._body(response), response.links.get("next", {}).get("url"))

    def _body(self, response: httpx.Response) -> bytes:
        deadline = time.monotonic() + TOTAL_SECONDS
        announced = int(response.headers.get("content-length", 0))
        body = bytearray()
        # httpx's own decoder stops without a word where a gzip stream is cut short, or its first member ends.
        for chunk in response.iter_raw():
            body += chunk
            limits.check_bytes(max(announced, len(body)))
            if time.monotonic() > deadline:
                raise Unreachable(f"{self._name} took more than {TOTAL_SECONDS:g} seconds. Try again later.")
        try:
            return _decoded(bytes(body), response.headers.get("content-encoding", "").lower())
        except CutShort:
            raise Unreachable(
                f"The reply of {self._name} was damaged or cut short. Try again later."
            ) from None

    def _explanation(self, response: httpx.Response) -> str:
        """What DHIS2 and many others say of a request that they refuse."""
        with suppress(ValueError, KeyError, TypeError, Unreachable, Refused):
            return f" ({' '.join(json.loads(self._body(response))['message'].split()[:40])})"
        return ""

    @contextmanager
    def _in_our_words(self) -> Iterator[None]:
        """httpx's own messages may quote the whole URL, so only their kind is passed on."""
        try:
            yield
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects, UnicodeError) as error:
            raise Refused(f"The address leads to no file ({type(error).__name__}). Correct `path`.") from None
        except (httpx.HTTPError, SOCKSError) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise Refused(
                    "Its certificate is not trusted. Name your authority's in SSL_CERT_FILE."
                ) from None
            raise Unreachable(
                f"{self._name} did not answer ({type(error).__name__}). Try again later."
            ) from None


@contextmanager
def web_server(source: Source, secrets: Secrets) -> Iterator[WebServer]:
    try:
        client = httpx.Client(
            timeout=SILENCE_SECONDS, follow_redirects=True, headers={"Accept-Encoding": "gzip"}
        )
    except (ValueError, httpx.InvalidURL):
        raise Refused(UNUSABLE_PROXY) from None

    def without_secrets(record: logging.LogRecord) -> bool:
        record.msg, record.args = secrets.hidden(record.getMessage()), None
        return True

    log = logging.getLogger("httpx")  # It logs each URL in full.
    log.addFilter(without_secrets)
    try:
        with client:
            yield WebServer(client, source, secrets)
    finally:
        log.removeFilter(without_secrets)


def _decoded(body: bytes, encoding: str) -> bytes:
    if encoding in ("gzip", "x-gzip"):
        return gunzip(body)
    if encoding == "deflate":
        inflater = zlib.decompressobj(zlib.MAX_WBITS if body.startswith(b"\x78") else -zlib.MAX_WBITS)
        with suppress(zlib.error):
            body = inflater.decompress(body, limits.MAX_BYTES + 1)
        limits.check_bytes(len(body))
        if not inflater.eof:
            raise CutShort
    if encoding in ("br", "zstd"):
        raise Refused(f"The server packed its reply as {encoding}. Ask it for gzip, or for no packing.")
    return body


def _retry_after(headers: Mapping[str, str]) -> float:
    """The seconds that the server asks for, as a number or as the time when they end."""
    asked = headers.get("retry-after", "").strip()
    with suppress(ValueError, TypeError):
        if asked.isdigit():
            return float(asked)
        return max(0.0, (parsedate_to_datetime(asked) - dt.datetime.now(dt.UTC)).total_seconds())
    return 0.0
