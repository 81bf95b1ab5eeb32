"""What a run tells its reader, in a form that a terminal and a Prefect artifact can both show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Listing:
    """A small table of finished text."""

    heading: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    left_out: int = 0

    @classmethod
    def of(cls, heading: str, rows: pd.DataFrame, most: int = 20) -> "Listing":
        shown = [[text(value) for value in row] for row in rows.head(most).itertuples(index=False)]
        return cls(heading, list(rows.columns), shown, len(rows) - len(shown))


@dataclass(frozen=True)
class Briefing:
    title: str
    lines: Sequence[str] = ()
    listings: Sequence[Listing] = ()
    version: str | None = None
    files: Sequence[Path] = field(default_factory=tuple)
    """The version's report and driver sheets."""
    unmet_share: float = 0.0
    """In a plan that was just put in force, the largest share of any item's demand left unmet."""


def text(value: object) -> str:
    """A value as a listing shows it: on one line, with no more digits than a reader needs."""
    if value is None or value is pd.NaT or value is pd.NA or value != value:
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}" if abs(value) >= 0.001 else "0"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def percent(shares: "pd.Series[float]") -> "pd.Series[str]":
    """Only what is complete reads 100%."""
    nearly = shares.between(0.995, 1 - 1e-9)
    return shares.mask(nearly, 0.99).map("{:.0%}".format, na_action="ignore")
