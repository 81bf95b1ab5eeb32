"""Signing in with a password or, where there are none, giving one's name."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from epirelief.desk.passwords import SESSION_SECONDS
from epirelief.desk.web import Visit
from planner.errors import Refused

_YEAR = 365 * 24 * 3600


def form(visit: Visit) -> Response:
    return visit.render("sign_in.html", refusal=None, fields=visit.fields)


async def sign_in(request: Request) -> Response:
    async with request.form() as given:
        return await run_in_threadpool(_sign_in, Visit(request, given))


def _sign_in(visit: Visit) -> Response:
    request, sessions, fields = visit.http, visit.desk.sessions, visit.fields
    address = request.client.host if request.client else ""
    try:
        ticket = sessions.begin(fields.text("name"), fields.raw("password"), address)
    except Refused as refusal:
        return visit.render("sign_in.html", 403, refusal=str(refusal), fields=fields)
    response = RedirectResponse(fields.back, 303)
    lasts = SESSION_SECONDS if sessions.required() else _YEAR
    secure = request.url.scheme == "https"
    response.set_cookie(sessions.cookie(request), ticket, lasts, secure=secure, httponly=True)
    return response


def sign_out(request: Request) -> Response:
    sessions, response = Visit(request).desk.sessions, RedirectResponse("/sign-in", 303)
    sessions.end(request)
    response.delete_cookie(sessions.cookie(request))
    return response
