"""A version's report and papers, with a warning on top if they should no longer be acted on."""

import re

from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, Response

from epirelief.desk.standing import entries_since
from epirelief.desk.state import Desk
from epirelief.desk.web import TEMPLATES, Visit
from planner.errors import Refused
from tasks.report.sheets import waybills


def stored(visit: Visit) -> Response:
    """Answers /VERSION/NAME, where VERSION may also be a plan date or `current`."""
    warehouse, path = visit.desk.warehouse, visit.http.path_params
    try:
        version = warehouse.resolve(path["version"])
        file = warehouse.file(version, path.get("name") or "report.html")
    except Refused as refusal:
        raise HTTPException(404, str(refusal)) from None
    return _with_warning(file.read_text("utf-8"), visit.desk, version)


def papers(visit: Visit) -> Response:
    plan = visit.desk.required_plan()
    return _with_warning(waybills(plan.draft, visit.fields.text("site") or None), visit.desk, plan.version)


def _with_warning(page: str, desk: Desk, version: str) -> Response:
    plan, in_force = desk.opened(version), desk.plan()
    stands = version == desk.warehouse.current() or (in_force and version == in_force.version)
    entries = entries_since(desk, plan, desk.warehouse.journal())
    if stands and not entries:
        return HTMLResponse(page)
    warning = TEMPLATES.get_template("superseded.html").render(plan=plan, in_force=in_force, stands=stands)
    return HTMLResponse(re.sub(r"<body[^>]*>", lambda body: body[0] + warning, page, count=1))
