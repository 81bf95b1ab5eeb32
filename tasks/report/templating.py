"""What the report's and the waybills' templates share."""

import re
from dataclasses import replace

import jinja2

from data_contracts.tables import PUBLISHED
from data_contracts.wording import counted, listed
from tasks.report.briefing import text
from tasks.report.goods import figure
from tasks.report.names import day
from warehouse import Draft


def _css_letters(words: str) -> str:
    """For a string in a style sheet, where HTML's escapes mean nothing."""
    return "".join(f"\\{ord(letter):06x}" for letter in text(words))


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tasks.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters.update(text=text, counted=counted, listed=listed, day=day, figure=figure, css=_css_letters)
# A list of goods may break after a comma, but not between a quantity and its item.
TEMPLATES.filters["phrases"] = re.compile("(?<=,) ").split


def as_published(plan: Draft) -> Draft:
    """With every table and column, as the warehouse would give it back."""
    tables = {name: table.conform(plan.tables.get(name, ())) for name, table in PUBLISHED.items()}
    return replace(plan, tables=tables)
