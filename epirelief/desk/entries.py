"""The ledger's latest entries, and undoing one."""

from starlette.responses import Response

from epirelief.desk.finding import Leaf
from epirelief.desk.state import FormAnswer
from epirelief.desk.web import Visit
from tasks.runs import decisions

_MOST = 300


def show(visit: Visit) -> Response:
    desk = visit.desk
    leaf = Leaf.of(decisions.latest_entries(desk.request, _MOST).iloc[::-1], visit.fields.whole("page"))
    return visit.render("ledger.html", plan=desk.required_plan(), leaf=leaf)


def undo(visit: Visit) -> FormAnswer:
    visit.desk.replanner.require_idle()
    entry = visit.fields.whole("entry") or 0
    recorded = decisions.undo(visit.desk.request, entry, visit.signature())
    return FormAnswer(f"Entry {entry} is undone.", recorded.remarks)
