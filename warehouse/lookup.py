"""Finding the version that a person means."""

import datetime as dt
import difflib
import re

from planner.errors import Refused
from warehouse.log import History

_LISTED = 5
_HINT = "`epirelief plans` lists the versions."


def look_up(history: History, text: str) -> str:
    """The version meant by an id, the start of one, a plan date or "current". Some version must exist."""
    text = text.strip().lower()
    if text == "current":
        if history.current is None:
            raise Refused("No plan is in force: there are only scenarios. Make one with `epirelief run`.")
        return history.current
    date = _as_date(text)
    if date is not None and date in history.by_date:
        return history.by_date[date]

    start = text if date is None else f"{date:%Y%m%d}"
    matches = [version for version in history.versions if start and version.startswith(start)]
    if len(matches) == 1 and date is None:
        return matches[0]
    if matches:
        listed = ", ".join(matches[-_LISTED:])
        problem = (
            f"{text!r} fits {len(matches)} versions" if date is None else f"No plan is in force for {date}"
        )
        raise Refused(f"{problem}. Name one by its id, such as {listed}.")
    if date is not None:
        nearest = min(history.versions.values(), key=lambda plan: abs(plan.plan_date - date))
        raise Refused(f"There is no plan for {date}. The nearest is for {nearest.plan_date}. {_HINT}")
    if text in history.pruned:
        raise Refused(f"Version {text} was pruned. {_HINT}")
    [nearest_id] = difflib.get_close_matches(text, [*history.versions, "current"], n=1, cutoff=0)
    raise Refused(f"There is no version {text!r}. The nearest is {nearest_id}. {_HINT}")


def _as_date(text: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text) if re.fullmatch(r"\d{4}-?\d\d-?\d\d", text) else None
    except ValueError:
        return None
