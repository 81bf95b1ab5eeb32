"""The ledger's entries, and undoing one."""

from starlette.responses import Response

from epirelief.desk.finding import Leaf, matching_lines
from epirelief.desk.state import FormAnswer
from epirelief.desk.web import Visit
from tasks.runs import decisions


def show(visit: Visit) -> Response:
    plan, rows = visit.desk.required_plan(), decisions.told_rows(visit.desk.request)
    found = matching_lines(rows, visit.fields.text("q"), plan, "recorded_by", "action")
    leaf = Leaf.of(found.drop_duplicates("entry").iloc[::-1], visit.fields.whole("page"))
    entries = decisions.summed_up(rows[rows["entry"].isin(leaf.rows["entry"])], plan.sites, plan.goods)
    return visit.render("ledger.html", plan=plan, leaf=leaf, entries=entries.iloc[::-1])


def undo(visit: Visit) -> FormAnswer:
    visit.desk.replanner.require_idle()
    entry = visit.fields.whole("entry") or 0
    recorded = decisions.undo(visit.desk.request, entry, visit.signature())
    return FormAnswer(f"Entry {entry} is undone.", recorded.remarks)
