"""What to say of the columns that a file has and its table does not read."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import fold
from data_contracts.table import Table
from data_contracts.wording import listed, nearest, shown
from planner.records import Check

FEEDS = ("cases", "migration", "case_forecasts")
"""Tables that others publish, with rows and columns of no concern to the plan."""

# Stock systems' words for our columns.
_LIKELY = {
    "on_hold": r"hold|quarantin|blocked|recall|locked",
    "pack_size": r"pack|per (box|carton|case)|\buom\b",
    "lead_time_days": r"lead ?time",
    "min_order": r"\bmoq\b|minimum order",
    "expires": r"expir|\bexp\b|best before|use by",
    "batch": r"\blot\b|batch",
    "stockout_days": r"stock ?out|out of stock",
    "cold": r"cold|refrigerat|fridge",
}
_TELLING = re.compile(r"\b(units?|status|condition|classification|result|reserved|damaged|blocked|held)\b")
"""Words that keep a column from passing as harmless. A line list may hold cases that were ruled out."""
_UNUSABLE = re.compile(r"on hold|quarantin|recall|damaged|expired|blocked|do not (use|issue)", re.IGNORECASE)
_DESCRIPTIVE = re.compile(
    r"(.* )?(names?|description|notes?|comments?|remarks?|address|phone|email|contact|manufacturer|by"
    r"|city|district|province|region|country)|id|no\.?|#|row|index|uuid"
)


def unread_columns(
    table: Table, file: str, columns: Mapping[str, Iterable[Cell]], absent: Sequence[str], rows: int
) -> Iterator[Check]:
    """A warning, unless a column is plainly harmless: a hold or a unit may have any name in any language.

    `absent` are our columns that the file lacks.
    """
    doubtful, harmless = [], []
    for header, cells in columns.items():
        words = " ".join(re.split(r"[\s_.-]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", header)))).strip()
        likely = (name for name in absent if name in _LIKELY and re.search(_LIKELY[name], words))
        if match := nearest(header, absent, 0.7) or next(likely, None):
            message = (
                f"{file}: the column {shown(header)} is not read. Did you mean {shown(match)}? If so, give "
                f"[sources.{table.name}] columns = {{ {match} = {shown(header)} }}. If it does not matter "
                f"to the plan, give ignore = [{shown(header)}]."
            )
            yield Check(table.name, "unknown_column", "warning", rows, message)
        elif _is_harmless(table, words, cells):
            harmless.append(shown(header))
        else:
            doubtful.append(shown(header))
    if doubtful:
        message = (
            f"{file}: the plan takes no account of {listed(doubtful, 12)}. If it should, use `columns`, "
            f"`where` or `scale` under [sources.{table.name}]. If not, give ignore = [{', '.join(doubtful)}]."
        )
        yield Check(table.name, "unread_columns", "warning", rows, message)
    if harmless:
        message = f"{file}: `{table.name}` has no use for {listed(harmless, 12)}."
        yield Check(table.name, "unused_columns", "info", rows, message)


def _is_harmless(table: Table, words: str, cells: Iterable[Cell]) -> bool:
    """`words` are those of the header. A remark is no longer harmless once it says "recalled"."""
    if _TELLING.search(words):
        return False
    if table.name in FEEDS:
        return True
    return bool(_DESCRIPTIVE.fullmatch(words)) and not any(_UNUSABLE.search(str(cell)) for cell in {*cells})
