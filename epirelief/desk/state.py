"""What the desk keeps between requests. Nothing here is a record: those are in the warehouse."""

import datetime as dt
import shutil
import tempfile
import threading
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from data_contracts.trials import failing_rows
from data_contracts.workspace import Unreachable
from epirelief.desk.inputs import changed_at
from epirelief.desk.passwords import Passwords, Sessions
from epirelief.desk.plan import OpenPlan
from epirelief.desk.replanning import Replanner
from planner.errors import Failure, Refused
from tasks.request import Request
from tasks.runs.decisions import Recorded, open_orders, working_day

_ANSWERS_KEPT = 500


@dataclass(frozen=True)
class FormAnswer:
    """What the next page says about a form that was sent."""

    title: str
    remarks: Sequence[str] = ()
    entry: int | None = None
    """The ledger's entry, which can be undone."""
    to: str | None = None
    """The next page, if not the one that the form was on."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """If the form was refused, what was typed, so that it need not be typed again."""

    @classmethod
    def of(cls, title: str, recorded: Recorded) -> "FormAnswer":
        return cls(title if recorded.entry else "Nothing new was recorded.", recorded.remarks, recorded.entry)


class Desk:
    def __init__(self, request: Request, shared: bool) -> None:
        self._request, self._warm = request, False
        self.warehouse = request.warehouse
        self.sessions = Sessions(Passwords(request.workspace), shared)
        self.replanner = Replanner()
        self.answers: dict[str, FormAnswer] = {}
        self.turn = threading.Lock()
        """Forms are carried out one at a time."""
        self.scratch = Path(tempfile.mkdtemp(prefix="epirelief-desk-"))
        """Holds the uploads that wait to be put in place."""
        weakref.finalize(self, shutil.rmtree, self.scratch, ignore_errors=True)
        self._reading = threading.Lock()
        """A page that comes during the warm-up waits for it, and does not do the same work again."""
        self._open_orders = lru_cache(maxsize=1)(lambda _state: open_orders(self.request))
        self.opened = lru_cache(maxsize=3)(lambda version: OpenPlan(self.warehouse.recall(version)))

    @property
    def request(self) -> Request:
        """As of this moment, since a desk stays open for many days."""
        return replace(self._request, now=dt.datetime.now(dt.UTC))

    def today(self) -> dt.date:
        """The ledger's day. While the settings cannot be read, it is the calendar's."""
        try:
            return working_day(self.request).date()
        except Refused:
            return dt.date.today()

    def plan(self) -> OpenPlan | None:
        """The plan in force. Tomorrow's plan, made early, does not replace today's."""
        if (current := self.warehouse.current()) is None:
            return None
        plan, today = self.opened(current), self.today()
        return self.opened(self.warehouse.in_force_on(today) or current) if plan.date > today else plan

    def required_plan(self) -> OpenPlan:
        if (plan := self.plan()) is None:
            raise Refused("There is no plan yet. Make one on the Today page.")
        return plan

    def outstanding(self) -> pd.DataFrame:
        """The open orders. They are read anew after any change here, and a source elsewhere every minute."""
        request = self.request
        elsewhere = any(source.path for source in request.settings().sources.values())
        minute = elsewhere and request.now.replace(second=0, microsecond=0)
        state = len(self.warehouse.journal().entries), self.today(), *changed_at(request).items(), minute
        with self._reading:
            return self._open_orders(state)

    def warm_up(self) -> None:
        """The first check of the user's files takes seconds, so it is made while the first page is read."""
        if not self._warm:
            self._warm = True
            with suppress(Refused, Unreachable):
                self.outstanding()
                self.replanner.warm_up(self.request)
            failing_rows([])  # It loads the checker, which the first changed file will need.
            with suppress(Refused, Failure):
                if version := self.warehouse.in_force_on(self.today()):
                    self.replanner.look_ahead(self.request, self.warehouse.recall(version))

    def keep(self, key: str, answer: FormAnswer) -> None:
        self.answers[key] = answer
        if len(self.answers) > _ANSWERS_KEPT:
            del self.answers[next(iter(self.answers))]
