"""Reads the `date` of a table whose rows cover several days: weeks, months, quarters and ranges."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from data_contracts.reader.dates import NOT_A_DATE, DateReader, in_calendar, month_end
from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import fold, is_placeholder
from data_contracts.reader.values import Unreadable
from data_contracts.source import Source

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# DHIS2 writes 2024SunW1 for a week that starts on Sunday, and 2024BiW1 for a fortnight.
_MARK = rf"(?P<mark>(?P<kind>{'|'.join(_WEEKDAYS)}|bi)?(?:w|wk|ew|kw|week|epi ?week))"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})(?:[ /_-]*{_MARK}[ -]*|[ /_-]+|(?=\d\d$))(?P<number>\d\d?)"),
    re.compile(rf"{_MARK}[ -]*(?P<number>\d\d?)[ ,/_-]+(?P<year>\d{{4}})"),
)
_MONTHS_TOGETHER = {
    2: re.compile(r"(?P<year>\d{4})(?P<number>0[1-6])b"),
    3: re.compile(r"(?=.*q(?P<number>[1-4]))(q\d[ /-])?(?P<year>\d{4})([ -]?q\d)?"),
    6: re.compile(r"(?P<year>\d{4})s(?P<number>[12])"),
}
_FINANCIAL_YEAR = re.compile(r"\d{4}(April|July|Sep|Oct|Nov)")
_BETWEEN = re.compile(r" (?:-|to|au|al|bis) | ?[–—~至] ?|\.\.|--|(?<=\d-\d\d)/(?=\d{4}-)")
_RANGE_LABEL = re.compile(r"^[a-z -]*w(eek)? ?\d\d?:? (- |\()?(?=\d{4}-)|\)$")
_FEWEST_MONTHS = 3


class Period(NamedTuple):
    last: dt.date
    days: int | None = None
    """None if only a day is written, which says nothing of how many are counted."""


class PeriodReader:
    """Reads one column. A cell that names its own kind of period needs no `period` in the source."""

    def __init__(self, source: Source, cells: Iterable[Cell], beside: Iterable[Cell] = ()) -> None:
        own = list(cells)
        ends = [end for cell in own for end in _ends(cell)]
        self._source = source
        self._dates = DateReader(source, ends, beside)
        self.period = source.period
        numbered = [match for cell in own if (match := _numbered(fold(cell)))]
        self.months_inferred = not self.period and _are_months(numbered)
        if not self.period and any(match["mark"] for match in numbered):
            self.period = "week"
        elif self.months_inferred:
            self.period = "month"

    def __call__(self, cell: Cell) -> Period | None:
        if is_placeholder(cell):
            return None
        with in_calendar():
            if period := self._range(cell) or _several_months(cell) or self._week(cell) or self._month(cell):
                return self._as_declared(period)
            day = self._dates.day(cell)
            if self.period == "month":
                return _whole_month(day)
            if self.period in (None, "day"):
                return Period(day)
            return Period(day + dt.timedelta(6 if self.period == "week_starting" else 0), 7)

    def last_day(self, cell: Cell) -> dt.date | None:
        return period.last if (period := self(cell)) else None

    def days(self, cell: Cell) -> int | None:
        return period.days if (period := self(cell)) else None

    def _as_declared(self, period: Period) -> Period:
        declared = self._source.period
        fits = {None: True, "day": period.days == 1, "month": period.days != 7}
        if not fits.get(declared, period.days != period.last.day or period.days < 28):
            raise Unreadable(f'covers {period.days} days, but period = "{declared}". Correct one of them.')
        return period

    def _range(self, cell: Cell) -> Period | None:
        """Both ends are counted."""
        if len(ends := _ends(cell)) != 2:
            return None
        try:
            last = self._dates.month(ends[1]) or self._dates.day(ends[1])
            first = self._start(ends[0], last)
        except Unreadable as problem:
            if str(problem) == NOT_A_DATE:
                return None
            raise
        if first > last:
            raise Unreadable("ends before it starts. Correct it.")
        return Period(last, (last - first).days + 1)

    def _start(self, cell: Cell, last: dt.date) -> dt.date:
        """A start may leave out what it shares with the end, as in 4 - 10 March 2024."""
        if str(cell).isdigit() and len(str(cell)) <= 2:
            return last.replace(day=int(str(cell)))
        dates = self._dates.in_year(last.year)
        month = dates.month(cell)
        first = month.replace(day=1) if month else dates.day(cell)
        year_before = first > last and not re.search(r"\d{4}|\d+\D\d+\D\d+", str(cell))
        return first.replace(year=last.year - 1) if year_before else first

    def _week(self, cell: Cell) -> Period | None:
        text = fold(cell)
        if self._source.year and re.fullmatch(rf"{_MARK}? ?\d\d?", text) and self.period != "month":
            text = f"{self._source.year}-{text}"
        if not (match := _numbered(text)) or (self.period == "month" and not match["mark"]):
            return None
        if not match["mark"] and self.period in (None, "day"):
            if self._source.date_format and self._dates.month(cell):
                return None
            raise Unreadable(
                'may be a week or a month. Say which in the source: period = "week" (ISO), "mmwr_week" '
                'or "month". Otherwise write the day.'
            )
        year, number, kind = int(match["year"]), int(match["number"]), match["kind"]
        if kind == "bi":
            return Period(_week_end(year, 2 * number - 1, "mon") + dt.timedelta(7), 14)
        return Period(_week_end(year, number, kind or ("sun" if self.period == "mmwr_week" else "mon")), 7)

    def _month(self, cell: Cell) -> Period | None:
        if self.period != "month" and _FINANCIAL_YEAR.fullmatch(str(cell)):
            raise Unreadable(
                "is how DHIS2 writes a financial year. Export weeks or months instead. "
                'If it is one month, give the source period = "month".'
            )
        last = self._dates.month(cell, short=self.period == "month")
        return _whole_month(last) if last else None


def looks_like_date(cell: Cell, source: Source) -> bool:
    """Whether a header is meant as a date, though perhaps one that is in doubt or wrong."""
    try:
        return PeriodReader(source, [cell])(cell) is not None
    except Unreadable as problem:
        return str(problem) != NOT_A_DATE


def _numbered(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _WEEKS)), None)


def _are_months(numbered: list[re.Match[str]]) -> bool:
    """Whether 202401, 202402 and 202403 are months. This year's first weeks would be months yet to come."""
    if len(numbered) < _FEWEST_MONTHS or any(match["mark"] for match in numbered):
        return False
    with contextlib.suppress(ValueError):
        return max(dt.date(int(m["year"]), int(m["number"]), 1) for m in numbered) <= dt.date.today()
    return False


def _week_end(year: int, number: int, starts: str) -> dt.date:
    """ISO, MMWR and DHIS2 agree that the first week is the one that holds the fourth of January."""
    fourth = dt.date(year, 1, 4)
    last = fourth + dt.timedelta((_WEEKDAYS.index(starts) - 1 - fourth.weekday()) % 7 + 7 * (number - 1))
    if (last - dt.timedelta(3)).year == year:
        return last
    if number == 53 and starts == "mon":
        with contextlib.suppress(ValueError):
            _week_end(year, number, "sun")
            raise Unreadable(
                f"is no ISO week, since {year} has 52. It is a week of the MMWR calendar, from Sunday to "
                'Saturday. If the file uses that, give the source period = "mmwr_week".'
            )
    raise ValueError(number)


def _several_months(cell: Cell) -> Period | None:
    """A quarter, or DHIS2's two or six months."""
    for months, pattern in _MONTHS_TOGETHER.items():
        if match := pattern.fullmatch(fold(cell)):
            last = month_end(int(match["year"]), months * int(match["number"]))
            return Period(last, (last - dt.date(last.year, last.month - months + 1, 1)).days + 1)
    return None


def _whole_month(day: dt.date) -> Period:
    last = month_end(day.year, day.month)
    return Period(last, last.day)


def _ends(cell: Cell) -> list[Cell]:
    """The two ends of a range, or else the cell itself."""
    ends = _BETWEEN.split(_RANGE_LABEL.sub("", fold(cell))) if isinstance(cell, str) else []
    if len(ends) != 2 or re.fullmatch(r"[\d:.]+:\d\d.*|\D*\d{0,2}", ends[1]):  # A time, or a week's number.
        return [cell]
    return [*ends]
