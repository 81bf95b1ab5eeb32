"""Finding a site, and the page of each."""

import pandas as pd
from starlette.exceptions import HTTPException
from starlette.responses import Response

from data_contracts.ledger.journal import Journal
from data_contracts.ledger.use import with_use
from data_contracts.wording import shown
from epirelief.desk.charts import use_chart
from epirelief.desk.finding import Leaf, matching
from epirelief.desk.plan import OpenPlan
from epirelief.desk.web import Visit
from planner.inventory.orders import OPEN


def search(visit: Visit, title: str = "Sites", leads_to: str = "/site") -> Response:
    plan, fields = visit.desk.required_plan(), visit.fields
    found = matching(plan.directory, fields.text("q"), {"site": plan.sites, "area": {}, "kind": {}})
    leaf = Leaf.of(found, fields.whole("page"))
    return visit.render("sites.html", plan=plan, leaf=leaf, title=title, leads_to=leads_to)


def named(visit: Visit, plan: OpenPlan) -> str:
    if (site := visit.fields.text("site")) not in plan.sites:
        raise HTTPException(404, f"The plan has no site {shown(site)}. If it is new, replan first.")
    return site


def show(visit: Visit) -> Response:
    plan, journal = visit.desk.required_plan(), visit.desk.warehouse.journal()
    site = named(visit, plan)
    shelves = plan.shelves[plan.shelves["site"] == site].query("stock > 0 or use > 0")
    usage = with_use(plan.of_site("usage", site), journal, pd.Timestamp.max).query("site == @site")
    forecasts, balances = plan.of_site("demand_forecasts", site), plan.of_site("balances", site)
    charts = {
        item: use_chart(
            plan.day, durable, *(rows[rows["item"] == item] for rows in (usage, forecasts, balances))
        )
        for item, durable in zip(shelves["item"], shelves["durable"], strict=True)
    }
    return visit.render(
        "site.html",
        plan=plan,
        site=plan.directory[plan.directory["site"] == site],
        shelves=shelves.sort_values(["short_from", "cover"]),
        charts=charts,
        lots=plan.of_site("lots", site).sort_values(["item", "expires"]),
        expiries=plan.of_site("expiries", site).query("basis != 'past'"),
        sends=((plan.tables["shipments"]["origin"] == site) & plan.tables["shipments"]["firm"]).any(),
        coming=_coming(plan, journal, site),
    )


def _coming(plan: OpenPlan, journal: Journal, site: str) -> pd.DataFrame:
    """Orders and firm lines, and after them what the plan only projects."""
    lines, later = plan.lines(journal), plan.tables["shipments"]
    lines = lines[(lines["destination"] == site) & lines["status"].isin(["proposed", "late", *OPEN])]
    lines = lines.assign(quantity=lines["quantity"] - lines["settled"])
    later = later[(later["destination"] == site) & ~later["firm"] & later["order"].isna()]
    later = later.groupby(["origin", "item"], as_index=False).agg({"arrives": "min", "quantity": "sum"})
    later = later.assign(status="projected", quantity=later["quantity"].round())
    rows = pd.concat([part.sort_values(["arrives", "item"]) for part in (lines, later)])
    return rows[rows["quantity"] > 0]
