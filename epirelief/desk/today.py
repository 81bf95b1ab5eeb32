"""The Today page: what to order and to send, and the decisions on it."""

from dataclasses import asdict

import pandas as pd
from starlette.responses import JSONResponse, Response

from data_contracts.wording import counted
from epirelief.desk.finding import Leaf, matching_lines
from epirelief.desk.plan import OpenPlan, records
from epirelief.desk.standing import standing
from epirelief.desk.state import FormAnswer
from epirelief.desk.web import Visit
from planner.errors import Refused
from tasks.report.record import findings
from tasks.report.summary import to_get
from tasks.runs import decisions

_TRIP = ["departs", "origin", "destination"]


def show(visit: Visit) -> Response:
    desk, fields = visit.desk, visit.fields
    step, plan, journal = desk.replanner.step, desk.plan(), desk.warehouse.journal()
    heading = {"standing": standing(desk, plan, journal), "step": step, "today": desk.today()}
    if plan is None:
        return visit.render("today.html", **heading)
    lines = plan.lines(journal)
    lines = lines[lines["departs"] >= plan.day]
    found = matching_lines(lines, fields.text("q"), plan)
    undecided = found[found["status"] == "proposed"]
    leaf = Leaf.of(_in_order(undecided if fields.text("open") else found), fields.whole("page"))
    trips = [records(rows) for _, rows in leaf.rows.groupby(_TRIP, dropna=False, sort=False)]
    return visit.render(
        "today.html",
        **heading,
        plan=plan,
        warnings=findings(plan.draft, "warning", plan.sites),
        short=plan.directory.dropna(subset="short_from"),
        to_get=to_get(plan.tables["shortfalls"], plan.goods),
        later=_later_purchases(plan),
        leaf=leaf,
        purchases=[trip for trip in trips if trip[0]["origin"] is None],
        shipments=[trip for trip in trips if trip[0]["origin"] is not None],
        total=len(lines),
        to_print=bool((lines["origin"].notna() & (lines["quantity"] > 0)).any()),
        waiting=int((lines["status"] == "proposed").sum()),
        undecided=len(undecided),
        every_line=_as_ranges(undecided["line"]),
    )


def _in_order(lines: pd.DataFrame) -> pd.DataFrame:
    """Purchases first; then trip by trip, from the one whose receiver has the least cover."""
    lines = lines.assign(
        sent=lines["origin"].notna(),
        least=lines.groupby(_TRIP, dropna=False)["cover_before"].transform("min"),
    )
    return lines.sort_values(["sent", "departs", "least", "origin", "destination", "item"])


def _later_purchases(plan: OpenPlan) -> pd.DataFrame:
    """For each item, the next day on which the plan means to order it, and how much then and in all."""
    rows = plan.tables["purchases"]
    firm_until = plan.day + pd.Timedelta(days=plan.draft.settings.plan.firm_days)
    rows = rows[rows["order"].isna() & (rows["date"] >= firm_until) & (rows["quantity"] >= 0.5)]
    daily = rows.groupby(["date", "item"], as_index=False)[["quantity"]].sum().round({"quantity": 0})
    by_item = daily.groupby("item", as_index=False, sort=False)
    return by_item.agg(date=("date", "first"), quantity=("quantity", "first"), total=("quantity", "sum"))


def _as_ranges(lines: "pd.Series[int]") -> str:
    """Such as "1-40 42-42". A form names the lines that its reader saw, however many they are."""
    lines = lines.astype(int).sort_values()
    return " ".join(f"{run.min()}-{run.max()}" for _, run in lines.groupby((lines.diff() != 1).cumsum()))


def _from_ranges(words: str, most: int) -> set[int]:
    try:
        ends = [(int(word.partition("-")[0]), int(word.rpartition("-")[2])) for word in words.split()]
    except ValueError:
        raise Refused("The form names no lines that can be read. Open the page again.") from None
    return {line for first, last in ends for line in range(first, min(last, most) + 1)}


def decide(visit: Visit) -> FormAnswer:
    """It decides only lines that are still open, so it never overrules a colleague unseen."""
    desk, fields = visit.desk, visit.fields
    desk.replanner.require_idle()
    plan = desk.opened(desk.warehouse.resolve(fields.text("version")))
    lines = plan.lines(desk.warehouse.journal())
    named = lines[lines["line"].isin(_from_ranges(fields.text("lines"), len(lines)))]
    chosen = named["line"][named["status"] == "proposed"].astype(int).tolist()
    if not chosen:
        raise Refused("That has been decided already, so nothing was recorded. This is how it stands now.")
    quantities = dict.fromkeys(chosen, fields.quantity()) if "quantity" in fields.typed else {}
    if (verdict := fields.text("verdict")) not in ("approve", "reject"):
        raise Refused("Choose whether to approve or to reject.")
    record = decisions.approve if verdict == "approve" else decisions.reject
    choice = decisions.Choice(chosen, quantities=quantities)
    recorded = record(desk.request, plan.version, choice, visit.signature())
    done = "Approved" if recorded.rows["quantity"].sum() else "Rejected"
    left = len(named) - len(chosen)
    others = f" {counted(left, 'line')} had been decided already, and stayed so." if left else ""
    return FormAnswer.of(f"{done} {counted(len(chosen), 'line')}.{others}", recorded)


def replan(visit: Visit) -> FormAnswer:
    desk = visit.desk
    desk.replanner.start(desk.request, visit.fields.date("date") or desk.today())
    return FormAnswer("", to="/")


def progress(visit: Visit) -> Response:
    step = visit.desk.replanner.step
    return JSONResponse(asdict(step) if step else None)
