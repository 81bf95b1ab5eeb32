"""The report's sections, put into its template."""

import re
from dataclasses import replace

import jinja2

from data_contracts.tables import PUBLISHED
from data_contracts.wording import counted
from planner import __version__
from tasks.report import record
from tasks.report.briefing import text
from tasks.report.canvas import drawing
from tasks.report.fans import fans
from tasks.report.flow_map import flow_map
from tasks.report.loads import loads
from tasks.report.names import Names, day
from tasks.report.shortages import shortages
from tasks.report.stocks import stocks
from tasks.report.timeline import timeline
from tasks.report.today import today
from tasks.report.use import use
from warehouse import Draft


def _css_letters(words: str) -> str:
    """For a string in a style sheet, where HTML's escapes mean nothing."""
    return "".join(f"\\{ord(letter):06x}" for letter in text(words))


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tasks.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(text=text, counted=counted, day=day, css=_css_letters)
# A list of goods may break after a comma, but not between a quantity and its item.
_TEMPLATES.filters["phrases"] = re.compile("(?<=,) ").split


def page(plan: Draft) -> str:
    tables = {name: table.conform(plan.tables.get(name, ())) for name, table in PUBLISHED.items()}
    plan = replace(plan, tables=tables)
    sites, areas = Names.of(plan.inputs["sites"], "site"), Names.of(plan.inputs["areas"], "area")
    supplied = not tables["balances"].empty
    with drawing():
        sections = {
            "fans": fans(plan, areas),
            "use": use(plan, sites),
            "map": supplied and flow_map(plan, sites, areas),
            "stocks": supplied and stocks(plan),
            "loads": loads(plan),
            "timeline": timeline(plan, sites),
        }
    return _TEMPLATES.get_template("report.html").render(
        sections,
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
