"""A source's URL as messages and file names show it: never with its credentials or query."""

import re
from urllib.parse import unquote

from planner.errors import Failure

UNUSABLE_PROXY = (
    "The proxy in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY cannot be used. "
    "Begin it with http://, https:// or socks5://."
)


class Unreachable(Failure):
    """A server failed for a reason that may pass, so the run is worth trying again later."""

    def __init__(self, message: str, retry_after_seconds: float = 0) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


def is_url(path: str) -> bool:
    """A path that begins with a secret is taken for one, since files need none."""
    return re.match(r"[a-z][a-z0-9+]+://|\$\{", path, re.IGNORECASE) is not None


def public(url: str) -> str:
    """The URL without its user, password, query and fragment."""
    # The second pattern is for a password that holds a character which should have been escaped.
    anonymous = re.sub(r"(?<=://)([^/?]*@|[^/?:]*:(?!\d+/).*@)", "", url, count=1)
    return re.split(r"[?#;]", anonymous)[0]


def stored_name(table: str, url: str, page: int = 1) -> str:
    last = re.sub(r"[^A-Za-z0-9.-]+", "_", unquote(public(url).rpartition("/")[2]))[-80:]
    return f"{table}{f'-page-{page}' if page > 1 else ''}-{last}".rstrip("-.")
