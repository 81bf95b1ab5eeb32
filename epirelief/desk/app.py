"""Every address that the desk answers."""

from collections.abc import Sequence

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from epirelief.desk import deliveries, entries, reports, shelves, signing, sites, today, uploads, versions
from epirelief.desk.guard import Guard
from epirelief.desk.state import Desk
from epirelief.desk.web import action, page, problem
from tasks.request import Request


def application(request: Request, names: Sequence[str] = (), shared: bool = False) -> Starlette:
    """`names` are its hosts besides loopback. A `shared` desk always asks for passwords."""
    routes = [
        page("/", today.show),
        action("/decide", today.decide),
        action("/replan", today.replan),
        page("/progress", today.progress),
        page("/receive", deliveries.show),
        action("/receive", deliveries.receive),
        action("/change", deliveries.change),
        page("/count", shelves.count_form),
        action("/count", shelves.count),
        page("/use", shelves.use_form),
        action("/use", shelves.use),
        page("/sites", sites.search),
        page("/site", sites.show),
        page("/ledger", entries.show),
        action("/undo", entries.undo),
        page("/versions", versions.show),
        page("/compare", versions.compare),
        action("/rollback", versions.rollback),
        page("/files", uploads.show),
        page("/file", uploads.download),
        action("/upload", uploads.check),
        page("/upload", uploads.verdict),
        action("/replace", uploads.put_in_place),
        page("/sign-in", signing.form),
        Route("/sign-in", signing.sign_in, methods=["POST"]),
        Route("/sign-out", signing.sign_out, methods=["POST"]),
        page("/print", reports.papers),
        Mount("/static", StaticFiles(packages=[("epirelief.desk", "static")])),
        page("/{version}", reports.stored),
        page("/{version}/{name:path}", reports.stored),
    ]
    desk = Desk(request, shared)
    app = Starlette(
        routes=routes,
        middleware=[Middleware(Guard, desk.sessions, names)],
        exception_handlers={HTTPException: problem, Exception: problem},
    )
    app.state.desk = desk
    return app
