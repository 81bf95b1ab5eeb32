"""The plan's own record: what changed, what was found, and how its solves ended."""

from dataclasses import dataclass

import pandas as pd

from tasks.report.briefing import Listing
from tasks.report.goods import Goods
from tasks.report.names import Names, day
from warehouse import Draft

_MOST_MOVES = 15
_MOVES = {"purchases": "bought", "shipments": "sent", "balances": "short"}
_ENDINGS = Names(
    optimal="proved best",
    within_gap="close to the proved bound",
    time_limit="stopped at the time limit",
    rounded="rounded to whole loads",
    heuristic="found by search, not proved",
)


@dataclass(frozen=True)
class Changes:
    previous: str
    causes: list[str]
    """The inputs and settings that differ."""
    moves: Listing


def changes(plan: Draft, names: Names) -> Changes | None:
    rows = plan.tables["changes"]
    if rows.empty:
        return None
    moved = rows["table"].isin(_MOVES)
    moves = rows.assign(projected=rows["date"].isna(), size=-(rows["after"] - rows["before"]).abs())[moved]
    moves = moves.sort_values(["projected", "size"], kind="stable")
    moves = Goods.of(plan.inputs).counted(moves.round({"before": 1, "after": 1}), "before", "after")
    table = pd.DataFrame(
        {
            "where": [_place(subject, names) for subject in moves["subject"]],
            "what": [f"{item} {_MOVES[table]}" for item, table in moves[["item", "table"]].to_numpy()],
            "when": ["later days" if pd.isna(date) else day(date) for date in moves["date"]],
            "was": moves["before"],
            "now": moves["after"],
        }
    )
    causes = rows["message"][~moved].tolist()
    return Changes(rows["previous_version"].iloc[0], causes, Listing.of("Moves", table, _MOST_MOVES))


def _place(subject: str, names: Names) -> str:
    """A site, or a lane written "origin → destination by mode"."""
    origin, arrow, rest = subject.partition(" → ")
    if subject in names or not arrow:
        return names[subject]
    destination, _, mode = rest.rpartition(" by ")
    return f"{names[origin]} → {names[destination]} by {mode}"


def findings(plan: Draft, severity: str, names: Names) -> list[str]:
    """Those about the inputs keep their ids, which the reader will look for in the files."""
    checks = plan.tables["checks"]
    checks = checks[checks["severity"] == severity]
    return [
        message if stage == "validate" else names.within(message)
        for stage, message in zip(checks["stage"], checks["message"], strict=True)
    ]


def solves(plan: Draft) -> Listing:
    """Without the seconds taken, so that planning a day again gives the same page."""
    rows = plan.tables["solves"]
    rows = rows.assign(
        ended=rows["status"].map(_ENDINGS), gap=rows["gap"].map("{:.2%}".format, na_action="ignore")
    )
    rows = rows.rename(columns={"goal": "minimised", "objective": "reached"})
    return Listing.of("Solves", rows[["stage", "minimised", "ended", "reached", "bound", "gap"]], 40)
