"""How a function becomes a page or the action of a form."""

import datetime as dt
import hashlib
import secrets
from collections.abc import Callable
from urllib.parse import parse_qsl, urlsplit

import jinja2
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from data_contracts.wording import counted
from data_contracts.workspace import Unreachable
from epirelief.desk import wording
from epirelief.desk.fields import Fields
from epirelief.desk.plan import records
from epirelief.desk.state import Desk, FormAnswer
from planner.errors import Failure, Refused, faults_of
from tasks.report.briefing import text
from tasks.report.names import day
from tasks.runs.decisions import Signature

_EXPECTED = (Refused, Failure, Unreachable, OSError)

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("epirelief.desk"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters.update(text=text, counted=counted, day=day, records=records, exact=wording.exact)
TEMPLATES.filters.update(long_day=wording.long_day, days=wording.days, for_the_desk=wording.for_the_desk)
TEMPLATES.filters.update(short_days=wording.short_days, with_code=wording.with_code)
TEMPLATES.globals.update(link=wording.link)


class Visit:
    """One request from a browser."""

    def __init__(self, http: Request, form: FormData | None = None) -> None:
        self.http, self.fields = http, Fields(http.query_params if form is None else form)
        self.desk: Desk = http.app.state.desk
        self.person = self.desk.sessions.person(http)

    def signature(self, date: dt.date | None = None) -> Signature:
        return Signature(self.person, self.fields.text("note") or None, date)

    def render(self, template: str, status: int = 200, /, **values: object) -> Response:
        query = dict(self.http.query_params)
        answer = self.desk.answers.get(query.pop("answer", ""))
        locked = self.desk.sessions.required()
        page = TEMPLATES.get_template(template).render(
            {"plan": None, **values},
            path=self.http.url.path,
            query=query,
            here=wording.link(self.http.url.path, **query),
            answer=answer if self.person or not locked else None,
            once=secrets.token_hex(8),
            person=self.person,
            signed=Signature(self.person).name,
            locked=locked,
            workspace=self.desk.request.workspace.name,
        )
        return HTMLResponse(page, status, background=BackgroundTask(self.desk.warm_up))


def page(path: str, show: Callable[[Visit], Response]) -> Route:
    def endpoint(request: Request) -> Response:
        try:
            return show(Visit(request))
        except _EXPECTED as error:
            return Visit(request).render("problem.html", 409, faults=faults_of(error))

    return Route(path, endpoint)


def action(path: str, act: Callable[[Visit], FormAnswer]) -> Route:
    """The browser is sent on to a page that shows the answer, so reloading that page repeats nothing."""

    async def endpoint(request: Request) -> Response:
        async with request.form(max_files=1, max_fields=5000) as form:
            return await run_in_threadpool(_once, act, Visit(request, form), repr(form))

    return Route(path, endpoint, methods=["POST"])


def _once(act: Callable[[Visit], FormAnswer], visit: Visit, form: str) -> Response:
    """Each page marks its forms anew. The same form from the same page is a double click.

    One that recorded nothing, and so has no title or was refused, may be tried again.
    """
    desk, fields = visit.desk, visit.fields
    mark = fields.text("once") or secrets.token_hex()
    key = hashlib.sha256(f"{visit.http.url.path} {mark} {form}".encode()).hexdigest()[:16]
    with desk.turn:
        if (answer := desk.answers.get(key)) is None or answer.refused or not answer.title:
            try:
                answer = act(visit)
            except _EXPECTED as error:
                title, *remarks = str(error).split("\n- ")
                answer = FormAnswer(title, remarks, refused={"form": "", **fields.typed})
            desk.keep(key, answer)
    to = urlsplit(answer.to or fields.back)
    query = {**dict(parse_qsl(to.query)), "answer": answer.title and key}
    return RedirectResponse(f"{wording.link(to.path, **query)}#{to.fragment}".rstrip("#"), 303)


def problem(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return Visit(request).render("problem.html", error.status_code, faults=[error.detail])
    said = "The desk met a fault of its own. The window in which it was started has the details."
    return Visit(request).render("problem.html", 500, faults=[said])
