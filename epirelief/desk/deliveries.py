"""Receiving what has come, and changing an order."""

from dataclasses import replace

import pandas as pd
from starlette.responses import Response

from epirelief.desk.finding import Leaf, matching_lines
from epirelief.desk.plan import records
from epirelief.desk.state import Desk, FormAnswer
from epirelief.desk.web import Visit
from epirelief.desk.wording import exact
from planner.errors import Refused
from tasks.runs import decisions

_MOVED = "Someone has recorded something of this since you opened the page. Look at what is now outstanding."


def show(visit: Visit) -> Response:
    desk, fields = visit.desk, visit.fields
    plan, orders = desk.required_plan(), _outstanding(desk)
    if site := fields.text("site"):
        orders = orders[orders["destination"] == site]
    orders = matching_lines(orders, fields.text("q"), plan)
    leaf = Leaf.of(orders.sort_values(["soonest", "destination", "arrives", "item"]), fields.whole("page"))
    by_site = [records(rows) for _, rows in leaf.rows.groupby("destination", sort=False)]
    return visit.render(
        "receive.html", plan=plan, leaf=leaf, by_site=by_site, today=pd.Timestamp(desk.today())
    )


def _outstanding(desk: Desk) -> pd.DataFrame:
    """With the units still `due`, and in `due_here` how many of its site's orders can be received at once."""
    orders = desk.outstanding()
    settled, site = orders["received"] + orders["lost"], orders["destination"]
    whole = (orders["arrives"] <= pd.Timestamp(desk.today())) & (orders["status"] != "late") & (settled == 0)
    return orders.assign(
        due=orders["approved"] - settled,
        due_here=whole.groupby(site).transform("sum"),
        soonest=orders["arrives"].groupby(site).transform("min"),
    )


def receive(visit: Visit) -> FormAnswer:
    """The form says what its page showed as due, so two people cannot both record one delivery."""
    fields, request, orders = visit.fields, visit.desk.request, _outstanding(visit.desk)
    signature, shown = visit.signature(fields.date("date")), fields.text("due")
    if site := fields.text("site"):
        if shown not in map(exact, orders["due_here"][orders["destination"] == site]):
            raise Refused(_MOVED)
        return FormAnswer.of(
            "The deliveries are recorded.", decisions.receive_due(request, [site], None, signature)
        )
    order, item = fields.text("order"), fields.text("item")
    orders = orders[(orders["order"] == order) & (orders["item"] == item)]
    if shown not in map(exact, orders["due"]):
        raise Refused(_MOVED)
    if (orders["due"] < orders["approved"]).any() and not signature.note:
        # Or the ledger would take a second load of the same size for the first, given twice.
        signature = replace(signature, note=f"{shown} were outstanding")
    came, lost = fields.quantity(), fields.number("lost") or 0.0
    delivery = decisions.Delivery(came, lost, fields.text("batch") or None, fields.date("expires"))
    return FormAnswer.of(
        "The delivery is recorded.", decisions.receive(request, [order], item, delivery, signature)
    )


def change(visit: Visit) -> FormAnswer:
    fields, desk = visit.fields, visit.desk
    desk.replanner.require_idle()
    quantity = 0.0 if fields.text("verdict") == "reject" else fields.number("quantity")
    order, item, arrives = fields.text("order"), fields.text("item"), fields.date("arrives")
    recorded = decisions.change(desk.request, [order], item, quantity, arrives, visit.signature())
    return FormAnswer.of(f"The order is {'rejected' if quantity == 0 else 'changed'}.", recorded)
