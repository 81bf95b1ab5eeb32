"""Listing and comparing the versions, and putting an earlier one in force."""

from starlette.responses import Response

from epirelief.desk.finding import Leaf
from epirelief.desk.state import FormAnswer
from epirelief.desk.web import Visit
from tasks.operations import decisions, inspections


def show(visit: Visit) -> Response:
    desk = visit.desk
    plan, rows = desk.required_plan(), desk.warehouse.plans().iloc[::-1]
    leaf = Leaf.of(rows, visit.fields.whole("page"))
    return visit.render("versions.html", plan=plan, leaf=leaf, every=rows, current=desk.warehouse.current())


def compare(visit: Visit) -> Response:
    desk, fields = visit.desk, visit.fields
    before, after = fields.text("before") or None, fields.text("after") or "current"
    briefing = inspections.diff(desk.warehouse, before, after, bool(fields.text("all")), named=True)
    return visit.render("compare.html", plan=desk.required_plan(), briefing=briefing)


def rollback(visit: Visit) -> FormAnswer:
    visit.desk.replanner.require_idle()
    briefing = decisions.rollback(visit.desk.request, visit.fields.text("version"))
    return FormAnswer(f"{briefing.title}.", briefing.lines)
