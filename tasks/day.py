"""What every stage is given, and what it hands back."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from data_contracts.settings import Settings
from planner.records import Check, Solve, Tables

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Day:
    """The day to plan, with every input table as it was known that morning."""

    date: dt.date
    settings: Settings
    inputs: Tables


@dataclass(frozen=True)
class Output(Generic[T_co]):
    """A stage's result for the next stage, and what it adds to the published version."""

    value: T_co
    tables: Tables = field(default_factory=dict)
    checks: Sequence[Check] = ()
    solves: Sequence[Solve] = ()
