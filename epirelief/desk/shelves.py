"""Entering a count and a day's use."""

from starlette.responses import Response

from epirelief.desk import sites
from epirelief.desk.state import FormAnswer
from epirelief.desk.web import Visit
from planner.errors import Refused
from tasks.runs import decisions


def count_form(visit: Visit) -> Response:
    return _form(visit, "count", "Count stock")


def use_form(visit: Visit) -> Response:
    return _form(visit, "use", "Enter use")


def _form(visit: Visit, kind: str, title: str) -> Response:
    """With no site, it asks for one, unless there is only one."""
    plan, today = visit.desk.required_plan(), visit.desk.today()
    if visit.fields.text("site"):
        site = sites.named(visit, plan)
    elif len(plan.sites) == 1:
        [site] = plan.sites
    else:
        return sites.search(visit, title, f"/{kind}")
    entered = visit.desk.warehouse.journal().live(kind)
    entered = entered[(entered["destination"] == site) & (entered["counted_on"].dt.date == today)]
    return visit.render(
        f"{kind}.html",
        plan=plan,
        site=site,
        today=today,
        items=plan.inputs["items"],
        lots=plan.of_site("lots", site),
        entered=entered.drop_duplicates(["item", "batch", "expires", "on_hold"], keep="last"),
    )


def count(visit: Visit) -> FormAnswer:
    fields, goods = visit.fields, visit.desk.required_plan().goods
    tally = decisions.Tally(
        fields.text("site"),
        fields.text("item"),
        fields.quantity(),
        fields.text("batch") or None,
        fields.date("expires"),
        fields.number("pack_size"),
        bool(fields.text("on_hold")),
    )
    recorded = decisions.count(visit.desk.request, tally, visit.signature(fields.date("date")))
    units = goods.amount(tally.item, tally.quantity * (tally.pack_size or 1))
    title = f"Counted {goods.name(tally.item)}: {units}."
    for expected in recorded.rows["planned_quantity"].dropna().head(1):
        title += f" The plan expected {goods.amount(tally.item, round(expected, 1))}."
    return FormAnswer.of(title, recorded)


def use(visit: Visit) -> FormAnswer:
    """An item that is left blank is not reported, which is not the same as 0."""
    fields, used = visit.fields, []
    for number in (name.removeprefix("item-") for name in fields.typed if name.startswith("item-")):
        item, quantity = fields.text(f"item-{number}"), fields.number(f"used-{number}")
        out = fields.number(f"out-{number}") or 0.0
        if quantity is None and 0 < out < 1:
            name = visit.desk.required_plan().goods.name(item)
            raise Refused(f"Give the quantity of {name} that was used before it ran out.")
        if quantity is not None or out:
            used.append(decisions.Used(item, quantity or 0.0, out))
    signature = visit.signature(fields.date("date"))
    return FormAnswer.of(
        "The use is recorded.", decisions.report_use(visit.desk.request, fields.text("site"), used, signature)
    )
