"""How the pages write days, figures and the messages that were worded for the command line."""

import datetime as dt
import re
from urllib.parse import urlencode

from markupsafe import Markup, escape

from tasks.report.names import day

_PAGES = {
    "approve": "the Today page",
    "change": "the Receive page",
    "receive": "the Receive page",
    "ledger": "the Ledger page",
    "diff": "the Versions page",
    "plans": "the Versions page",
    "run": "the Today page",
}


def long_day(date: dt.date) -> str:
    return f"{date:%A} {date.day} {date:%B %Y}"


def short_days(sentence: str) -> str:
    """For the days of the horizon, which need no year."""
    return re.sub(r"(?<=on )\d{4}-\d\d-\d\d\b", lambda date: day(dt.date.fromisoformat(date[0])), sentence)


def days(cover: float) -> str:
    """Rounded down, so that a shelf never seems to last longer than it will."""
    if cover >= 100:
        return "over 99 days"
    figure = int(cover + 1e-6) if cover >= 10 else int(cover * 10 + 1e-6) / 10
    return f"{figure:g} {'day' if figure == 1 else 'days'}"


def exact(quantity: float | None) -> str:
    """For a field of a form."""
    return "" if quantity is None else f"{quantity:.12g}"


def for_the_desk(message: str) -> str:
    """Names the page in place of the command."""

    def page(command: re.Match[str]) -> str:
        words = _PAGES.get(command[2], command[0])
        begins = command[1] is not None and command[2] in _PAGES
        return f"{command[1]}T{words[1:]}" if begins else words

    message = message.replace(" with `epirelief ", " on `epirelief ")
    message = re.sub(r"(^|\. )?`epirelief (\w+)`(?: alone)?", page, message)
    return message.replace("Run again", "Replan")


def with_code(message: str) -> Markup:
    """What a message sets between backticks, such as a column's name, is shown as code."""
    # As a plain string, or the substitution would escape the tags too.
    escaped = str(escape(for_the_desk(message)))
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", escaped))


def link(path: str, /, **query: object) -> str:
    """Ids go into the query, where any text is safe."""
    return f"{path}?{urlencode({name: value for name, value in query.items() if value})}".rstrip("?")
