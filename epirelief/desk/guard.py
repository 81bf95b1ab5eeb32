"""What every request must pass before a page sees it."""

from collections.abc import Sequence
from urllib.parse import urlencode

from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp

from epirelief.desk.passwords import Sessions
from planner.errors import Refused

MOST_UPLOADED = 50_000_000
_MOST_POSTED = 1_000_000
_HEADERS = {
    # Reports carry their styles and pictures within them. No page runs a script that it carries.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' "
    "data:; style-src 'self' 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard(BaseHTTPMiddleware):
    def __init__(self, app: ASGIApp, sessions: Sessions, names: Sequence[str]) -> None:
        super().__init__(app)
        self._sessions = sessions
        self._names = {"127.0.0.1", "::1", "localhost", *map(str.lower, names)} - {"0.0.0.0", "::"}

    async def dispatch(self, request: Request, call_next: RequestResponseEndpoint) -> Response:
        try:
            response = self._refusal(request) or await call_next(request)
        except Refused as refusal:  # The passwords cannot be read, so no one is let in.
            response = PlainTextResponse(str(refusal), 503)
        response.headers.update(_HEADERS)
        return response

    def _refusal(self, request: Request) -> Response | None:
        if not self._knows_host(request):
            return PlainTextResponse("The desk does not answer to this name. Start it with --name.", 403)
        path, posted = request.scope["path"], request.method not in ("GET", "HEAD")
        if posted and not _from_own_page(request):
            return PlainTextResponse("This form came from another site, so nothing was recorded.", 403)
        open_to_all = path == "/sign-in" or path.startswith("/static/")
        if not open_to_all and self._sessions.required() and not self._sessions.person(request):
            wanted = "/" if posted else f"{path}?{request.url.query}".rstrip("?")
            return RedirectResponse(f"/sign-in?{urlencode({'back': wanted, 'lost': int(posted)})}", 303)
        return _too_long(request, MOST_UPLOADED if path == "/upload" else _MOST_POSTED) if posted else None

    def _knows_host(self, request: Request) -> bool:
        """Or a foreign page could point its own name at this computer, and read the desk."""
        host = request.headers.get("host", "").lower()
        name, colon, port = host.rpartition(":")
        name = name if colon and port.isdecimal() else host
        reached_at, _ = request.scope.get("server") or (None, None)
        return name.strip("[]") in {*self._names, reached_at}


def _from_own_page(request: Request) -> bool:
    """A browser always says where a form came from. Only a browser can be misled by a foreign page."""
    headers = request.headers
    if headers.get("sec-fetch-site", "same-origin") != "same-origin":
        return False
    source = headers.get("origin", headers.get("referer"))
    return source is None or source.partition("://")[2].partition("/")[0].lower() == headers["host"].lower()


def _too_long(request: Request, most: int) -> Response | None:
    """The server reads no more than the stated length."""
    length = request.headers.get("content-length", "")
    if "transfer-encoding" in request.headers or not length.isdecimal():
        return PlainTextResponse("The request must state its length.", 411)
    if int(length) > most:
        return PlainTextResponse(f"This is more than {most / 1e6:g} MB, so nothing was changed.", 413)
    return None
