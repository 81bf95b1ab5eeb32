"""The report's sections, put into its template."""

from planner import __version__
from tasks.report import record
from tasks.report.fans import fans
from tasks.report.flow_map import flow_map
from tasks.report.loads import loads
from tasks.report.names import Names
from tasks.report.shortages import shortages
from tasks.report.stocks import stocks
from tasks.report.templating import TEMPLATES, as_published
from tasks.report.timeline import timeline
from tasks.report.today import today
from tasks.report.use import use
from warehouse import Draft


def page(plan: Draft) -> str:
    plan = as_published(plan)
    tables = plan.tables
    sites, areas = Names.of(plan.inputs["sites"], "site"), Names.of(plan.inputs["areas"], "area")
    supplied = not tables["balances"].empty
    return TEMPLATES.get_template("report.html").render(
        fans=fans(plan, areas),
        use=use(plan, sites),
        map=supplied and flow_map(plan, sites, areas),
        stocks=supplied and stocks(plan),
        loads=loads(plan),
        timeline=timeline(plan, sites),
        plan=plan,
        totals=tables["plans"].iloc[0],
        today=supplied and today(plan, sites),
        shortages=supplied and shortages(plan, sites),
        changes=record.changes(plan, sites),
        warnings=record.findings(plan, "warning", sites),
        notes=record.findings(plan, "info", sites),
        solves=record.solves(plan),
        release=__version__,
    )
